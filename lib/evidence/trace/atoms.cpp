#include "evidence/trace/atoms.h"

#include "evidence/trace/phrases.h"
#include "evidence/trace/readings.h"
#include "ir/channel_atoms.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

constexpr size_t MostAtomsAllNamed = 8;

/// With `isPicky`, of an `||` that holds or an `&&` that does not, just the first operand to say
/// so.
void listMarks(const Formula& formula, const MarkNames& holding, bool isPicky,
               std::vector<std::string_view>& marks) {
  if (formula.connective == Connective::Mark)
    marks.emplace_back(formula.mark);
  const bool isOr = formula.connective == Connective::Or;
  const auto settles = [&](const Formula& operand) {
    return operand.isCondition() &&
           operand.holdsWith([&](std::string_view mark) { return holding.contains(mark); }) == isOr;
  };
  const auto first = isPicky && (isOr || formula.connective == Connective::And)
                         ? std::ranges::find_if(formula.operands, settles)
                         : formula.operands.end();
  for (const Formula& operand : formula.operands)
    if (first == formula.operands.end() || &operand == &*first)
      listMarks(operand, holding, isPicky, marks);
}

Readings readingsOfPropositions(const Model& model, const MarkNames& marks, Cells memory) {
  Readings readings(model, 0, memory);
  for (size_t index = 0; const Expr& proposition : model.schedule->propositions)
    if (marks.contains(markOfProposition(index++)))
      readings.add(proposition);
  return readings;
}

} // namespace

Atoms::Atoms(const Model& model, const Property& property)
    : model_(model), marks_(property.marks()),
      lengths_(lengthAtomsAmong(marks_, model.vocabulary)) {
  for (ComponentId id = 0; model.map != nullptr && id < model.componentCount(); ++id)
    for (const auto& [mark, watch] : model.codeOf(id).watches)
      if (marks_.contains(mark))
        addWatch(id, mark, watch);
}

void Atoms::addWatch(ComponentId owner, const std::string& mark, const Watch& watch) {
  if (const uint32_t variable = model_.idOf(owner, *watch.variable()); variable != NoId)
    compared_
        .try_emplace(std::string_view(mark).substr(0, mark.find('=')),
                     Compared{variable, watch.part.get()})
        .first->second.marks.emplace_back(mark);
}

VariableSet Atoms::variables() const {
  if (model_.schedule != nullptr)
    return readingsOfPropositions(model_, marks_, model_.schedule->initialMemory).variables;
  VariableSet all;
  for (const auto& [path, part] : compared_)
    all.insert(part.variable);
  return all;
}

MarkNames Atoms::holding(StepTable& table, StateId state, const Label& last,
                         const World& world) const {
  MarkNames names = atomsAfter(last, model_.vocabulary, marks_);
  for (const std::string_view mark : marks_)
    if (table.hasMark(state, mark))
      names.insert(mark);
  for (const LengthAtom& atom : lengths_)
    if (world.queues[atom.channel].word().size() > atom.bound)
      names.insert(atom.name);
  return names;
}

std::string_view Atoms::subjectOf(std::string_view mark) const {
  if (isLengthAtom(mark))
    return mark.substr(0, mark.find(' '));
  const std::string_view path = mark.substr(0, mark.find('='));
  return compared_.contains(path) ? path : mark;
}

std::optional<std::string> Atoms::valueOf(std::string_view subject, const MarkNames& holding,
                                          StepTable& table, StateId state,
                                          const World& world) const {
  for (const LengthAtom& atom : lengths_) {
    if (subjectOf(atom.name) != subject)
      continue;
    if (!world.isKnown || table.hasMark(state, AtomicMark))
      return std::nullopt;
    return fmt::format("{} = {}", subject, world.queues[atom.channel].word().size());
  }
  const bool holds = holding.contains(subject);
  const auto found = compared_.find(subject);
  if (found == compared_.end() && subject.find_first_of("=!?") != std::string_view::npos)
    return holds ? std::optional(std::string(subject)) : std::nullopt;
  if (found == compared_.end())
    return fmt::format("{} = {}", subject, holds);
  const auto& [id, part, marks] = found->second;
  for (const std::string_view mark : marks)
    if (holding.contains(mark))
      return fmt::format("{} = {}", subject, mark.substr(subject.size() + 1));
  const Model::Variable& variable = model_.variables[id];
  if (!world.isKnown || table.showsEarlierState(state, variable.owner))
    return std::nullopt;
  return fmt::format("{} = {}", subject,
                     spellValue(part->type(), part->valueIn(world.valueOf(variable))));
}

std::string Atoms::clause(const Formula& formula, const MarkNames& holding, StepTable& table,
                          StateId state, const World& world) const {
  if (model_.schedule != nullptr)
    return world.isKnown ? readingsOfPropositions(model_, marks_, world.memory[0]).clause() : "";
  std::vector<std::string_view> subjects;
  for (const bool isPicky : {false, true}) {
    std::vector<std::string_view> marks;
    listMarks(formula, holding, isPicky, marks);
    subjects.clear();
    for (MarkNames seen; const std::string_view mark : marks)
      if (seen.insert(subjectOf(mark)).second)
        subjects.push_back(subjectOf(mark));
    if (subjects.size() <= MostAtomsAllNamed)
      break;
  }
  std::vector<std::string> values;
  for (const std::string_view subject : subjects)
    if (std::optional<std::string> value = valueOf(subject, holding, table, state, world))
      values.push_back(std::move(*value));
  return withoutHiddenNames(Readings::withValues(std::move(values)));
}

} // namespace icm
