#include "naive_logic.h"

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

namespace icm::naive {
namespace {

using Nodes = std::vector<bool>;
using Successors = std::vector<std::set<size_t>>;
using enum Connective;

/// Applies `rule` to each node until nothing changes.
Nodes fixedPoint(size_t count, bool start, const std::function<bool(size_t, const Nodes&)>& rule) {
  Nodes nodes(count, start);
  for (Nodes before; before != nodes;) {
    before = nodes;
    for (size_t node = count; node-- > 0;)
      nodes[node] = rule(node, nodes);
  }
  return nodes;
}

bool some(const std::set<size_t>& next, const Nodes& nodes) {
  return std::ranges::any_of(next, [&](size_t node) { return nodes[node]; });
}

bool all(const std::set<size_t>& next, const Nodes& nodes) {
  return std::ranges::all_of(next, [&](size_t node) { return nodes[node]; });
}

/// The value of a formula whose operator is not temporal.
bool valueOf(const Machine& machine, StateId state, const Formula& formula,
             const std::vector<bool>& operands) {
  switch (formula.connective) {
  case Connective::Mark:
    return std::ranges::count(
               std::ranges::find(machine.control.marks, formula.mark, &icm::Mark::name)->states,
               state) > 0;
  case Not: return !operands[0];
  case And: return std::count(operands.begin(), operands.end(), false) == 0;
  case Or: return std::count(operands.begin(), operands.end(), true) > 0;
  case Implies: return !operands[0] || operands[1];
  default: return formula.connective == True;
  }
}

Nodes evaluateCtl(const Machine& machine, const StateSpace& space, const Formula& formula) {
  std::vector<Nodes> operands;
  operands.reserve(formula.operands.size());
  for (const Formula& operand : formula.operands)
    operands.push_back(evaluateCtl(machine, space, operand));
  const Connective connective = formula.connective;
  const bool isGreatest = connective == AllGlobally || connective == SomeGlobally;
  return fixedPoint(space.successors.size(), isGreatest,
                    [&](size_t node, const Nodes& self) -> bool {
                      const std::set<size_t>& next = space.successors[node];
                      std::vector<bool> here(operands.size());
                      for (size_t i = 0; i < operands.size(); ++i)
                        here[i] = operands[i][node];
                      switch (connective) {
                      case SomeNext: return some(next, operands[0]);
                      case AllNext: return all(next, operands[0]);
                      case SomeFinally: return here[0] || some(next, self);
                      case AllFinally: return here[0] || (!next.empty() && all(next, self));
                      case SomeGlobally: return here[0] && (next.empty() || some(next, self));
                      case AllGlobally: return here[0] && all(next, self);
                      case SomeUntil: return here[1] || (here[0] && some(next, self));
                      case AllUntil:
                        return here[1] || (here[0] && !next.empty() && all(next, self));
                      default:
                        return valueOf(machine, space.configurations[node].state, formula, here);
                      }
                    });
}

/// A node is a configuration and a guess, for each temporal operator, about the next position.
class Guesses {
public:
  Guesses(const Machine& machine, const StateSpace& space, const Formula& formula)
      : machine_(machine), space_(space), formula_(formula) {
    collect(formula);
  }

  bool hasSatisfyingRun() {
    const size_t guesses = size_t{1} << temporal_.size();
    const size_t count = space_.successors.size() * guesses;
    std::vector<size_t> confirms(count); // The guess about this position that is right.
    std::vector<Nodes> isFair(temporal_.size() + 1, Nodes(count, true));
    for (size_t node = 0; node < count; ++node)
      for (size_t bit = 0; bit < temporal_.size(); ++bit) {
        const Formula& part = *temporal_[bit];
        const bool value = holds(part, node);
        const bool last = holds(part.operands.back(), node);
        if (part.connective == Next ? last : value)
          confirms[node] |= size_t{1} << bit;
        isFair[bit][node] = part.connective == Next || value == last ||
                            value == (part.connective == Globally || part.connective == Release);
      }
    Successors next(count);
    for (size_t from = 0; from < space_.successors.size(); ++from)
      for (const size_t to : space_.successors[from])
        for (size_t target = to * guesses; target < (to + 1) * guesses; ++target)
          next[(from * guesses) + confirms[target]].insert(target);

    Nodes alive(count, true);
    for (Nodes before; std::exchange(before, alive) != alive || before.empty();)
      for (const Nodes& fair : isFair)
        alive = keepsReaching(next, alive, fair);
    for (size_t node = 0; node < count; ++node)
      if (space_.depths[node / guesses] == 0 && alive[node] && holds(formula_, node))
        return true;
    return false;
  }

private:
  static Nodes keepsReaching(const Successors& next, const Nodes& alive, const Nodes& fair) {
    return fixedPoint(next.size(), false, [&](size_t node, const Nodes& self) {
      return alive[node] && std::ranges::any_of(next[node], [&](size_t to) {
               return self[to] || (alive[to] && fair[to]);
             });
    });
  }

  void collect(const Formula& formula) {
    if (formula.connective > Implies)
      temporal_.push_back(&formula);
    for (const Formula& operand : formula.operands)
      collect(operand);
  }

  [[nodiscard]] bool holds(const Formula& formula, size_t node) const {
    std::vector<bool> here;
    here.reserve(formula.operands.size());
    for (const Formula& operand : formula.operands)
      here.push_back(holds(operand, node));
    const bool guess =
        ((node >> (std::ranges::find(temporal_, &formula) - temporal_.begin())) & 1) != 0;
    switch (formula.connective) {
    case Next: return guess;
    case Finally: return here[0] || guess;
    case Globally: return here[0] && guess;
    case Until: return here[1] || (here[0] && guess);
    case Release: return here[1] && (here[0] || guess);
    default:
      return valueOf(machine_, space_.configurations[node >> temporal_.size()].state, formula,
                     here);
    }
  }

  const Machine& machine_;
  const StateSpace& space_;
  const Formula& formula_;
  std::vector<const Formula*> temporal_;
};

Formula apply(Connective connective, std::vector<Formula> operands) {
  return {connective, "", std::move(operands)};
}

} // namespace

States statesWhere(const Machine& machine, const Formula& condition) {
  StateSpace space;
  for (StateId state = 0; state < machine.control.graph.stateCount(); ++state)
    space.configurations.push_back({state});
  space.successors.resize(space.configurations.size());
  return evaluateCtl(machine, space, condition);
}

bool hasSettlingRun(const Machine& machine, const StateSpace& space, const Property& property) {
  const std::vector<Formula>& formulas = property.formulas;
  Formula sought;
  switch (property.question) {
  case Question::Ctl: return evaluateCtl(machine, space, formulas[0])[0];
  case Question::Reachable:
  case Question::Never: return evaluateCtl(machine, space, apply(SomeFinally, formulas))[0];
  case Question::DeadlockFree:
    for (size_t node = 0; node < space.isStuck.size(); ++node)
      if (space.isStuck[node] &&
          !machine.control.graph.edgesFrom(space.configurations[node].state).empty())
        return true;
    return false;
  case Question::LeadsTo:
    sought = apply(
        Not, {apply(Globally, {apply(Implies, {formulas[0], apply(Finally, {formulas[1]})})})});
    break;
  case Question::Recurs: sought = apply(Globally, {apply(Finally, formulas)}); break;
  case Question::Ltl: sought = apply(Not, formulas); break;
  default: break;
  }
  return Guesses(machine, space, sought).hasSatisfyingRun();
}

bool settles(const Machine& machine, const Witness& witness, const Property& property) {
  StateSpace run;
  for (const Segment* segment : {&witness.prefix, &witness.loop})
    for (const EdgeId edge : segment->edges) {
      run.depths.push_back(run.depths.size());
      run.configurations.push_back({machine.control.graph.edge(edge).from});
      run.successors.push_back({run.depths.size()});
    }
  run.successors.back() = {witness.prefix.edges.size()};
  return hasSettlingRun(machine, run, property);
}

} // namespace icm::naive
