#include "decide/modal.h"

#include "methods/order/components.h"

#include <algorithm>

namespace icm {

ModalCheck::ModalCheck(const Formula& formula, const Automaton& control, Exploration& exploration,
                       Budget& budget)
    : control_(control), exploration_(exploration), budget_(budget), graph_(exploration.graph()),
      backwards_(reversed(graph_)), isSettled_(graph_.stateCount()), root_(translate(formula)) {
  for (Node node = 0; node < graph_.stateCount(); ++node)
    isSettled_[node] = exploration.space.isSettled(node);
}

ModalCheck::TermId ModalCheck::add(Connective connective, std::vector<TermId> operands) {
  terms_.push_back({connective, std::move(operands)});
  return terms_.size() - 1;
}

ModalCheck::TermId ModalCheck::translate(const Formula& formula) {
  using enum Connective;
  if (formula.isCondition()) {
    budget_.tick(graph_.stateCount());
    const std::optional<Nodes> measured = exploration_.space.nodesWhere(formula, control_);
    const Nodes nodes = measured ? *measured : exploration_.nodesIn(control_.statesWhere(formula));
    terms_.push_back({Mark, {}, {nodes, nodes}});
    return terms_.size() - 1;
  }
  std::vector<TermId> operands;
  operands.reserve(formula.operands.size());
  for (const Formula& operand : formula.operands)
    operands.push_back(translate(operand));
  const auto negated = [&](TermId id) { return add(Not, {id}); };
  const TermId first = operands[0];
  switch (formula.connective) {
  case Or:
    std::ranges::transform(operands, operands.begin(), negated);
    return negated(add(And, operands));
  case Implies: return negated(add(And, {first, negated(operands[1])}));
  case SomeFinally: return add(SomeUntil, {add(And, {}), first});
  case AllNext: return negated(add(SomeNext, {negated(first)}));
  case AllGlobally: return negated(add(SomeUntil, {add(And, {}), negated(first)}));
  case AllFinally: return negated(add(SomeGlobally, {negated(first)}));
  case AllUntil: {
    const TermId waits = negated(operands[1]);
    return add(And, {negated(add(SomeUntil, {waits, add(And, {negated(first), waits})})),
                     negated(add(SomeGlobally, {waits}))});
  }
  default: return add(formula.connective, operands);
  }
}

bool ModalCheck::counts(EdgeId edge, bool surely, SeenLosses losses) const {
  return (!surely || exploration_.isCertain(edge)) &&
         (losses == SeenLosses::Count || !exploration_.isSeenLoss(edge));
}

ModalCheck::Nodes ModalCheck::orUnsettled(Nodes nodes) const {
  for (Node node = 0; node < nodes.size(); ++node)
    nodes[node] = nodes[node] || !isSettled_[node];
  return nodes;
}

// A formula has a value only at a settled node. Paths pass through the others freely.
ModalCheck::Nodes ModalCheck::until(const Nodes& through, Nodes targets, bool surely,
                                    SeenLosses losses) const {
  const Nodes isOpen = orUnsettled(through);
  std::vector<Node> pending;
  for (Node node = 0; node < targets.size(); ++node) {
    targets[node] = (targets[node] && isSettled_[node]) ||
                    (!surely && isOpen[node] && !exploration_.isExpanded(node));
    if (targets[node])
      pending.push_back(node);
  }
  while (!pending.empty()) {
    const std::span<const Edge> edges = backwards_.edgesFrom(pending.back());
    pending.pop_back();
    for (const Edge& edge : edges)
      if (!targets[edge.to] && isOpen[edge.to] && counts(edge.origin, surely, losses)) {
        targets[edge.to] = true;
        pending.push_back(edge.to);
      }
  }
  return targets;
}

ModalCheck::Nodes ModalCheck::next(const Nodes& targets, bool surely, SeenLosses losses) const {
  const Nodes leadsThere = until(Nodes(targets.size()), targets, surely, losses);
  Nodes nodes(targets.size());
  for (Node node = 0; node < nodes.size(); ++node)
    nodes[node] = !surely && !exploration_.isExpanded(node);
  for (const Edge& edge : graph_.edges())
    if (leadsThere[edge.to] && counts(graph_.idOf(edge), surely, losses))
      nodes[edge.from] = true;
  return nodes;
}

ModalCheck::Nodes ModalCheck::deadEnds(bool surely) const {
  Nodes nodes = orUnsettled(next(Nodes(graph_.stateCount(), true), !surely, SeenLosses::LeaveOut));
  nodes.flip();
  return nodes;
}

ModalCheck::Nodes ModalCheck::globally(const Nodes& nodes, bool surely) const {
  Nodes stays = orUnsettled(nodes);
  const Nodes isDeadEnd = deadEnds(surely);
  std::vector<uint32_t> waysOn(stays.size());
  for (const Edge& edge : graph_.edges())
    waysOn[edge.from] += stays[edge.to] && counts(graph_.idOf(edge), surely) ? 1 : 0;
  std::vector<Node> pending;
  const auto dropIfCornered = [&](Node node) {
    if (!stays[node] || waysOn[node] > 0 || isDeadEnd[node] ||
        (!surely && !exploration_.isExpanded(node)))
      return;
    stays[node] = false;
    pending.push_back(node);
  };
  for (Node node = 0; node < stays.size(); ++node)
    dropIfCornered(node);
  while (!pending.empty()) {
    const std::span<const Edge> edges = backwards_.edgesFrom(pending.back());
    pending.pop_back();
    for (const Edge& edge : edges) {
      waysOn[edge.to] -= counts(edge.origin, surely) ? 1 : 0;
      dropIfCornered(edge.to);
    }
  }
  return stays;
}

ModalCheck::Nodes ModalCheck::evaluate(const Term& term, bool surely) {
  budget_.tick(graph_.edges().size());
  const auto operand = [&](size_t index) -> const Nodes& {
    return nodesOf(term.operands[index], surely);
  };
  Nodes nodes(graph_.stateCount(), true);
  switch (term.connective) {
  case Connective::Not:
    nodes = nodesOf(term.operands[0], !surely);
    nodes.flip();
    return nodes;
  case Connective::SomeNext: return next(operand(0), surely);
  case Connective::SomeUntil: return until(operand(0), operand(1), surely);
  case Connective::SomeGlobally: return globally(operand(0), surely);
  default:
    for (size_t index = 0; index < term.operands.size(); ++index) {
      const Nodes& others = operand(index);
      for (size_t node = 0; node < nodes.size(); ++node)
        nodes[node] = nodes[node] && others[node];
    }
    return nodes;
  }
}

const ModalCheck::Nodes& ModalCheck::nodesOf(TermId id, bool surely) {
  Nodes& nodes = terms_[id].nodes.at(surely ? 1 : 0);
  if (nodes.empty())
    nodes = evaluate(terms_[id], surely);
  return nodes;
}

std::optional<bool> ModalCheck::value() {
  if (nodesOf(root_, true)[0])
    return true;
  return nodesOf(root_, false)[0] ? std::nullopt : std::optional(false);
}

/// Takes at least one step. False if no target can be reached.
bool ModalCheck::extendPath(const Nodes& through, const Nodes& targets) {
  const auto isTarget = [&](Node node) { return targets[node] && isSettled_[node]; };
  const auto keeps = [&](const Edge& edge) {
    return through[edge.to] || !isSettled_[edge.to] || isTarget(edge.to);
  };
  const std::vector<Node> more = shortestPath(graph_, path_.back(), keeps, isTarget);
  if (!more.empty())
    path_.insert(path_.end(), more.begin() + 1, more.end());
  return !more.empty();
}

void ModalCheck::followForever(const Nodes& nodes) {
  const auto staysIn = [&](const Edge& edge) { return nodes[edge.from] && nodes[edge.to]; };
  const std::vector<uint32_t> component = findComponents(graph_, staysIn).ofState;
  const auto isOnCycle = [&](const Edge& edge) {
    return staysIn(edge) && component[edge.from] == component[edge.to];
  };
  Nodes ends = deadEnds(true);
  for (Node node = 0; node < ends.size(); ++node)
    ends[node] =
        nodes[node] && (ends[node] || std::ranges::any_of(graph_.edgesFrom(node), isOnCycle));
  if (!ends[path_.back()])
    extendPath(nodes, ends);
  loop_ = shortestPath(graph_, path_.back(), isOnCycle,
                       [&](Node node) { return node == path_.back(); });
}

/// The term surely has `value` at the end of the path. False if no run from there shows that.
bool ModalCheck::follow(TermId id, bool value) {
  const Connective connective = terms_[id].connective;
  const std::vector<TermId>& operands = terms_[id].operands;
  if (connective == Connective::Not)
    return follow(operands[0], !value);
  if (connective == Connective::And)
    return std::ranges::any_of(operands, [&](TermId operand) {
      return nodesOf(operand, value)[path_.back()] == value && follow(operand, value);
    });
  if (connective == Connective::Mark || !value)
    return false;
  if (connective == Connective::SomeGlobally) {
    followForever(nodesOf(id, true));
    return true;
  }
  const Nodes& targets = nodesOf(operands.back(), true);
  if (connective == Connective::SomeNext)
    extendPath(Nodes(targets.size()), targets);
  else if (!targets[path_.back()])
    extendPath(nodesOf(operands[0], true), targets);
  follow(operands.back(), true);
  return true;
}

std::optional<Witness> ModalCheck::explain(bool value) {
  if (!follow(root_, value))
    return std::nullopt;
  return Witness{exploration_.space.segmentAlong(path_), exploration_.space.segmentAlong(loop_)};
}

} // namespace icm
