#include "interpreter.h"

#include "interpreter_steps.h"
#include "naive_logic.h"

#include "syntax/parser.h"

#include <algorithm>

namespace icm::reference {
namespace {

/// One check, on the graph of the worlds that the program has for it.
class Examination {
public:
  Examination(const Declarations& program, const ast::Check& check)
      : program_(program), compared_(program.actors.size()), property_{check.question} {
    for (const ast::Formula& formula : check.formulas)
      property_.formulas.push_back(withMarksForAtoms(formula));
    for (const DeclaredChannel& channel : program.channels)
      machine_.vocabulary.channels.push_back({channel.name, channel.faults});
  }

  Verdict decide(const Setting& setting) {
    const Stepper stepper(program_, compared_);
    if (!findWorlds(stepper, setting.maxConfigurations))
      return Verdict::Unknown;
    const naive::StateSpace space = naive::explore(machine_, setting.capacity);
    if (space.configurations.size() > setting.maxConfigurations)
      return Verdict::Unknown;
    const Question question = property_.question;
    bool isFound = false;
    for (size_t node = 0; node < space.configurations.size(); ++node) {
      const World& world = *worlds_[space.configurations[node].state];
      if (question == Question::Assertions)
        isFound = isFound || stepper.hasFailed(world);
      if (question == Question::DeadlockFree)
        isFound = isFound || (space.isStuck[node] && !stepper.hasFinished(world));
    }
    if (question != Question::Assertions && question != Question::DeadlockFree)
      isFound = naive::hasSettlingRun(machine_, space, property_);
    const bool isWanted = question == Question::Reachable || question == Question::Recurs ||
                          question == Question::Ctl;
    return isFound == isWanted ? Verdict::Holds : Verdict::Fails;
  }

private:
  [[nodiscard]] size_t ownerOf(const ast::Expr& member) const {
    return std::ranges::find(program_.actors, program_.pathOf(member.operands[0]),
                             &DeclaredActor::path) -
           program_.actors.begin();
  }

  void noteCompared(const ast::Expr& expr) {
    if (expr.kind != ast::Expr::Kind::Member)
      for (const ast::Expr& operand : expr.operands)
        noteCompared(operand);
    else if (program_.actors.at(ownerOf(expr)).types.contains(expr.name.text))
      compared_[ownerOf(expr)].insert(expr.name.text);
  }

  Formula withMarksForAtoms(const ast::Formula& syntax) {
    Formula formula{syntax.connective};
    if (syntax.atom) {
      noteCompared(*syntax.atom);
      formula.mark = std::to_string(atoms_.size());
      atoms_.push_back(&*syntax.atom);
      machine_.control.marks.push_back({formula.mark});
    }
    for (const ast::Formula& operand : syntax.operands)
      formula.operands.push_back(withMarksForAtoms(operand));
    return formula;
  }

  void markAtoms(const Stepper& stepper, StateId state) {
    const Scope scope{[&](const ast::Expr& member) -> std::optional<Value> {
      if (member.kind != ast::Expr::Kind::Member)
        return std::nullopt;
      const Look look = stepper.shownBy(*worlds_[state], ownerOf(member));
      const auto variable = look.compared.find(member.name.text);
      return variable != look.compared.end() ? variable->second
                                             : Value{look.mark == member.name.text ? 1 : 0};
    }};
    for (size_t atom = 0; atom < atoms_.size(); ++atom)
      if (program_.evaluate(*atoms_[atom], scope).number != 0)
        machine_.control.marks[atom].states.push_back(state);
  }

  /// False if there are too many.
  bool findWorlds(const Stepper& stepper, size_t limit) {
    std::map<Value, MessageId> messages;
    std::vector<Edge> edges;
    numberOf(stepper.initial());
    for (StateId state = 0; state < worlds_.size() && worlds_.size() <= limit; ++state) {
      markAtoms(stepper, state);
      for (Transition& step : stepper.stepsFrom(*worlds_[state])) {
        const MessageId message = messages.emplace(step.message, messages.size()).first->second;
        edges.push_back({state,
                         numberOf(std::move(step.to)),
                         {step.action, static_cast<ChannelId>(step.channel), message}});
      }
    }
    machine_.vocabulary.alphabet.resize(messages.size());
    machine_.control.graph = Graph(worlds_.size(), 0, std::move(edges));
    return worlds_.size() <= limit;
  }

  StateId numberOf(World world) {
    const auto [entry, isNew] = numbers_.emplace(std::move(world), numbers_.size());
    if (isNew)
      worlds_.push_back(&entry->first);
    return entry->second;
  }

  const Declarations& program_;
  std::vector<std::set<std::string>> compared_;
  Property property_;
  std::vector<const ast::Expr*> atoms_;
  std::map<World, StateId> numbers_;
  std::vector<const World*> worlds_;
  Machine machine_;
};

} // namespace

std::vector<Verdict> verdictsOf(const std::string& source, const Setting& setting) {
  Sources sources;
  Diagnostics diagnostics;
  const std::optional<ast::File> parsed =
      parseFile(sources.add("reference.icm", source), diagnostics);
  const ast::File& file = present(parsed);
  const Declarations program(file);
  std::vector<Verdict> verdicts;
  verdicts.reserve(file.checks.size());
  for (const ast::Check& check : file.checks)
    verdicts.push_back(Examination(program, check).decide(setting));
  return verdicts;
}

} // namespace icm::reference
