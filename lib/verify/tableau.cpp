#include "verify/tableau.h"

#include "support/sequence_table.h"

#include <algorithm>
#include <array>

namespace icm::proof {
namespace {

constexpr size_t MaxOperators = 12;

class Guesses {
public:
  Guesses(const Formula& formula, const Automaton& control) {
    collect(formula, control);
    require(temporal.size() <= MaxOperators, "the formula has more than 12 temporal operators");
  }

  [[nodiscard]] bool holds(const Formula& formula, StateId state, uint32_t guess) const {
    if (const auto found = conditions_.find(&formula); found != conditions_.end())
      return found->second[state];
    const size_t bit = std::ranges::find(temporal, &formula) - temporal.begin();
    return valueOf(
        formula, [&](size_t index) { return holds(formula.operands[index], state, guess); },
        ((guess >> bit) & 1) != 0);
  }

  /// The guess that this state and guess make right, one step earlier.
  [[nodiscard]] uint32_t before(StateId state, uint32_t guess) const {
    uint32_t earlier = 0;
    for (size_t bit = 0; bit < temporal.size(); ++bit) {
      const Formula& formula = *temporal[bit];
      if (holds(formula.connective == Connective::Next ? formula.operands[0] : formula, state,
                guess))
        earlier |= 1U << bit;
    }
    return earlier;
  }

  /// False while the value of an operator rests on what is still to come, and must come.
  [[nodiscard]] bool isBorneOut(size_t bit, StateId state, uint32_t guess) const {
    const Formula& formula = *temporal[bit];
    return formula.connective == Connective::Next ||
           holds(formula, state, guess) == isGreatest(formula) ||
           holds(formula.operands.back(), state, guess) != isGreatest(formula);
  }

  std::vector<const Formula*> temporal;

private:
  void collect(const Formula& formula, const Automaton& control) {
    if (formula.isCondition()) {
      conditions_[&formula] = control.statesWhere(formula);
      return;
    }
    if (formula.connective > Connective::Implies)
      temporal.push_back(&formula);
    for (const Formula& operand : formula.operands)
      collect(operand, control);
  }

  std::map<const Formula*, std::vector<bool>> conditions_;
};

} // namespace

bool valueOf(const Formula& formula, absl::FunctionRef<bool(size_t)> operand, bool next) {
  const auto indices = std::views::iota(size_t{0}, formula.operands.size());
  switch (formula.connective) {
  case Connective::Not: return !operand(0);
  case Connective::And: return std::ranges::all_of(indices, operand);
  case Connective::Or: return std::ranges::any_of(indices, operand);
  case Connective::Implies: return !operand(0) || operand(1);
  case Connective::Globally: return operand(0) && next;
  case Connective::Finally: return operand(0) || next;
  case Connective::Until: return operand(1) || (operand(0) && next);
  case Connective::Release: return operand(1) && (operand(0) || next);
  default: return next;
  }
}

Problem satisfying(const Formula& formula, const Automaton& control, const Rules& rules,
                   Budget& budget) {
  const Guesses guesses(formula, control);
  const uint32_t operators = guesses.temporal.size();
  const StateId initial = control.graph.initial();
  const std::vector<bool> isRim = control.statesWith(RimMark);
  SequenceTable<uint32_t> nodes(budget);
  nodes.intern({});
  std::vector<Edge> edges;
  for (uint32_t guess = 0; guess < 1U << operators; ++guess)
    if (guesses.holds(formula, initial, guess))
      edges.push_back({0, nodes.intern(std::array{initial, guess, 0U}).id});
  std::vector<bool> isSought{false};
  for (StateId node = 1; node < nodes.size(); ++node) {
    const auto [state, guess, counter] = std::array{nodes[node][0], nodes[node][1], nodes[node][2]};
    isSought.push_back(counter == operators || isRim[state]);
    if (isRim[state])
      edges.push_back({node, node});
    uint32_t met = counter == operators ? 0 : counter;
    while (met < operators && guesses.isBorneOut(met, state, guess))
      ++met;
    for (const Edge& edge : control.graph.edgesFrom(state))
      for (uint32_t next = 0; next < 1U << operators; ++next) {
        budget.tick(operators);
        budget.reserveId(edges, "edges");
        if (guesses.before(edge.to, next) == guess)
          edges.push_back({node, nodes.intern(std::array{edge.to, next, met}).id, edge.label});
      }
  }
  return {Graph(nodes.size(), 0, std::move(edges)), std::move(isSought), rules};
}

} // namespace icm::proof
