#include "evidence/vacuity/targets.h"

#include "evidence/vacuity/switched_off.h"
#include "support/sorted.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

/// The marks that `formula` rules out, each on its own, if it is never true.
void addAlternatives(const Formula& formula, MarkNames& marks) {
  if (formula.connective == Connective::Mark)
    marks.insert(formula.mark);
  for (size_t i = 0; formula.connective == Connective::Or && i < formula.operands.size(); ++i)
    addAlternatives(formula.operands[i], marks);
}

MarkNames forbiddenBy(const Property& property) {
  MarkNames marks;
  if (property.question == Question::Never) {
    addAlternatives(property.formulas[0], marks);
  } else if (!property.formulas.empty()) {
    const Formula& always = property.formulas[0];
    if ((always.connective == Connective::Globally ||
         always.connective == Connective::AllGlobally) &&
        always.operands[0].connective == Connective::Not)
      addAlternatives(always.operands[0].operands[0], marks);
  }
  return marks;
}

} // namespace

Targets::Targets(const Model& model, std::span<const Answer> answers) : model_(model) {
  if (model.map != nullptr)
    addStatements();
  else
    addMarks();
  for (const Answer& answer : answers)
    learn(answer);
}

// A statement has a copy for each instance and each inlined call. One that is reached is enough.
void Targets::addStatementsOf(ComponentId id, const std::vector<bool>& isOff) {
  const ComponentMap& map = model_.map->components[id];
  auto& idsAt = idsAt_.emplace_back();
  for (const StatementStart& statement : map.statements) {
    if (!model_.isInRoot(statement.span.begin))
      continue;
    const auto [entry, isNew] = idOfPlace_.try_emplace(statement.span.begin, targets_.size());
    if (isNew)
      targets_.push_back({statement.span, {}, statement.previous, statement.isAlarm});
    bool& isSwitchedOff = targets_[entry->second].isSwitchedOff;
    isSwitchedOff = (isNew || isSwitchedOff) && isOff[statement.address];
    idsAt[statement.address].push_back(entry->second);
    if (statement.mark == NoId)
      continue;
    const std::string name = fmt::format("{}.{}", model_.nameOf(id), map.marks[statement.mark]);
    idsOfMark_[name].push_back(entry->second);
    if (isNew)
      targets_.back().mark = name;
  }
}

void Targets::addStatements() {
  const std::vector<std::vector<bool>> isOff = findSwitchedOff(*model_.map->system);
  for (ComponentId id = 0; id < model_.map->components.size(); ++id)
    addStatementsOf(id, isOff[id]);
  if (model_.map->program)
    for (const Procedure& procedure : model_.map->program->procedures)
      if (const Location first = procedure.body.empty() ? 0 : procedure.body[0].span.begin;
          model_.isInRoot(first) && !idOfPlace_.contains(first))
        addUncalled(procedure.body, 0);
  open_ = targets_.size();
  Ids passed;
  for (ComponentId id = 0; id < idsAt_.size(); ++id)
    for (uint32_t record = 0;
         !idsAt_[id].empty() && record < model_.map->components[id].records.size(); ++record)
      addPassed(id, record, passed);
  settleRest(Fate::Cut, passed);
}

// A procedure that nothing calls is in no automaton.
void Targets::addUncalled(const Block& block, Location previous) {
  for (const Statement& statement : block) {
    if (idOfPlace_.try_emplace(statement.span.begin, targets_.size()).second)
      targets_.push_back({statement.span, statement.mark, previous});
    previous = statement.span.begin;
    for (const Block& inner : statement.blocks)
      addUncalled(inner, previous);
  }
}

void Targets::addMarks() {
  for (ComponentId id = 0; id < model_.componentCount(); ++id)
    for (const Mark& mark : model_.automatonOf(id).marks)
      if (mark.span.begin != 0 && !mark.name.starts_with('@') &&
          idsOfMark_.try_emplace(mark.name, Ids(1, targets_.size())).second)
        targets_.push_back({mark.span, mark.name});
  open_ = targets_.size();
}

void Targets::learn(const Answer& answer) {
  const Property& property = answer.property;
  const Verdict verdict = answer.result.verdict;
  if (verdict == Verdict::Holds)
    for (const std::string_view mark : forbiddenBy(property))
      for (const uint32_t id : idsOfMark_[std::string(mark)])
        targets_[id].isForbidden = true;
  const bool isReached = (property.question == Question::Reachable && verdict == Verdict::Holds) ||
                         (property.question == Question::Never && verdict == Verdict::Fails);
  if (isReached && property.formulas[0].connective == Connective::Mark)
    if (const Ids& ids = idsOfMark_[property.formulas[0].mark]; ids.size() == 1)
      settle(ids, Fate::Reached);
}

void Targets::addPassed(ComponentId id, uint32_t record, Ids& ids) {
  if (idsAt_[id].empty())
    return;
  model_.map->components[id].readVisits(record, visits_);
  for (const Address address : visits_)
    if (const auto found = idsAt_[id].find(address); found != idsAt_[id].end())
      std::ranges::copy_if(found->second, std::back_inserter(ids),
                           [&](uint32_t target) { return targets_[target].fate == Fate::Open; });
}

void Targets::addMarked(StateId state, StepTable& table, Ids& ids) const {
  for (uint32_t id = 0; model_.map == nullptr && id < targets_.size(); ++id)
    if (targets_[id].fate == Fate::Open && table.hasMark(state, targets_[id].mark))
      ids.push_back(id);
}

Targets::Ids Targets::passedAtStart(StepTable& table) {
  Ids ids = passedBy({{}, 0, table.initial(), table.opening()}, table);
  for (ComponentId id = 0; id < idsAt_.size(); ++id)
    addPassed(id, model_.map->components[id].openingRecord, ids);
  return ids;
}

Targets::Ids Targets::passedBy(const Step& step, StepTable& table) {
  Ids ids;
  addMarked(step.to, table, ids);
  const auto addEdge = [&](ComponentId id, const Edge* edge) {
    if (model_.map != nullptr && edge != nullptr)
      addPassed(id, model_.recordOf(id, *edge), ids);
  };
  for (const Move& move : step.trail.moves) {
    addEdge(move.mover, move.edge);
    addEdge(move.partner, move.accept);
  }
  sortUnique(ids);
  return ids;
}

bool Targets::isAnyOpen(std::span<const uint32_t> ids) const {
  return std::ranges::any_of(ids, [&](uint32_t id) { return targets_[id].fate == Fate::Open; });
}

void Targets::settle(std::span<const uint32_t> ids, Fate fate) {
  for (const uint32_t id : ids)
    if (targets_[id].fate == Fate::Open) {
      targets_[id].fate = fate;
      --open_;
    }
}

void Targets::settleRest(Fate fate, std::span<const uint32_t> spared) {
  std::vector<bool> isSpared(targets_.size());
  for (const uint32_t id : spared)
    isSpared[id] = true;
  for (uint32_t id = 0; id < targets_.size(); ++id)
    if (!isSpared[id])
      settle({&id, 1}, fate);
}

std::vector<Diagnostic> Targets::warnings() const {
  // Statements come in the order of the code, so the one before each has its stretch already.
  std::vector<uint32_t> startOf(targets_.size(), NoId);
  std::vector<bool> isMeant(targets_.size());
  for (uint32_t id = 0; id < targets_.size(); ++id) {
    const Target& target = targets_[id];
    if (!isUnreached(id))
      continue;
    const auto previous = idOfPlace_.find(target.previous);
    const bool goesOn = previous != idOfPlace_.end() && startOf[previous->second] != NoId;
    startOf[id] = goesOn ? startOf[previous->second] : id;
    if (target.isAlarm || (target.isSwitchedOff && !goesOn) ||
        (target.isForbidden && target.fate != Fate::Cut))
      isMeant[startOf[id]] = true;
  }
  std::vector<Diagnostic> warnings;
  for (uint32_t id = 0; id < targets_.size(); ++id) {
    const Target& target = targets_[id];
    if (!isUnreached(id) || target.isSwitchedOff || isMeant[startOf[id]])
      continue;
    if (!target.mark.empty())
      warnings.push_back({target.span, fmt::format("no run reaches the mark '{}'", target.mark)});
    else if (startOf[id] == id)
      warnings.push_back({target.span, "no run reaches this statement"});
  }
  return warnings;
}

} // namespace icm
