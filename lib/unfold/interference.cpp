#include "unfold/interference.h"

#include <algorithm>

namespace icm {
namespace {

using Op = Instruction::Kind;

bool isAssignment(const Edge& edge, std::span<const StateView> states) {
  const Op kind = states[edge.from].next->kind;
  return (kind == Op::Assign || kind == Op::Match) && states[edge.to].next->kind != Op::Failed;
}

/// Whether a branch may make an assignment and some other change up to its first channel step.
bool changesTwiceInBranch(const Component& component, const Code& code,
                          std::span<const StateView> states) {
  const Graph& graph = component.automaton.graph;
  const std::vector<uint32_t>& open = component.openChoices;
  std::vector<Edge> inBranch;
  std::vector<bool> isStep(states.size());
  for (const Edge& edge : graph.edges()) {
    if (open[edge.from] > 0 && edge.label.usesChannel())
      isStep[edge.from] = true;
    else if (open[edge.from] > 0 && open[edge.to] > 0)
      inBranch.push_back(edge);
  }
  const Graph branches(graph.stateCount(), 0, std::move(inBranch));
  const std::vector<uint32_t> toStep = distancesTo(branches, isStep);
  std::vector<bool> changes(states.size());
  for (const Edge& edge : graph.edges())
    if (toStep[edge.from] != NoId && (states[edge.from].mark != states[edge.to].mark ||
                                      states[edge.from].values != states[edge.to].values))
      changes[edge.from] = true;
  const std::vector<uint32_t> toChange = distancesTo(branches, changes);
  const bool calls = code.callsInBranch();
  return std::ranges::any_of(branches.edges(), [&](const Edge& edge) {
    return isAssignment(edge, states) &&
           (calls || toChange[edge.to] != NoId ||
            (toStep[edge.to] != NoId && states[edge.from].mark != NoId));
  });
}

bool occursNegated(const Formula& formula, std::string_view mark, bool isNegated) {
  if (formula.connective == Connective::Mark)
    return isNegated && formula.mark == mark;
  return std::ranges::any_of(formula.operands, [&](const Formula& operand) {
    const bool flips =
        formula.connective == Connective::Not ||
        (formula.connective == Connective::Implies && &operand == formula.operands.data());
    return occursNegated(operand, mark, isNegated != flips);
  });
}

/// Whether `property` asks only if some run comes to a condition that `mark` can never spoil. It
/// then does not matter if silent steps put the mark off.
bool onlySeeks(const Property& property, std::string_view mark) {
  return seeksState(property.question) && !occursNegated(property.formulas[0], mark, false);
}

std::set<const Variable*> variablesComparedBy(const Property& property, const Code& code) {
  const MarkNames seen = property.marks();
  std::set<const Variable*> compared;
  for (const auto& [name, watch] : code.watches)
    if (seen.contains(name))
      compared.insert(watch.variable());
  return compared;
}

} // namespace

Interference findInterference(const Component& component, const Code& code,
                              std::span<const StateView> states, bool servesBranches) {
  Interference found;
  for (const Edge& edge : component.automaton.graph.edges()) {
    if (!isAssignment(edge, states))
      continue;
    const StateView& after = states[edge.to];
    if (after.mark != states[edge.from].mark)
      found.delayedMarks.insert(component.name + "." + code.marks[after.mark]);
    found.delaysDeclaration = found.delaysDeclaration || after.next->isDeclaration;
  }
  found.echoesValues = servesBranches || changesTwiceInBranch(component, code, states);
  return found;
}

bool Interference::disturbs(const Property& property, const Code& code) const {
  const MarkNames seen = property.marks();
  if (seen.empty() || !comparesFewer(property, code))
    return false;
  return echoesValues || (delaysDeclaration && !variablesComparedBy(property, code).empty()) ||
         std::ranges::any_of(delayedMarks, [&](const std::string& mark) {
           return seen.contains(mark) && !onlySeeks(property, mark);
         });
}

bool comparesFewer(const Property& property, const Code& code) {
  const std::set<const Variable*> compared = variablesComparedBy(property, code);
  return std::ranges::any_of(
      code.watches, [&](const auto& entry) { return !compared.contains(entry.second.variable()); });
}

} // namespace icm
