#include "decide/tuple_graph.h"

#include <algorithm>

namespace icm {

TupleGraph::TupleGraph(const Network& network, const Rules& rules, std::optional<Formula> condition,
                       bool reduces, Budget& budget)
    : LazyGraph(graphsOf(network), &rules, budget), rules_(rules), condition_(std::move(condition)),
      budget_(budget), guard_(budget), moves_(network, guard_), tuples_(budget),
      isContested_(rules.faults.size(), !reduces), markSets_(budget) {
  std::vector<ComponentId> writer(rules.faults.size(), NoId);
  uint32_t tokens = 0;
  for (const Component& component : network.components) {
    const ComponentId id = members_.size();
    members_.push_back({MarkSets(component.automaton), tokens});
    tokens += component.automaton.graph.stateCount();
    for (const Edge& edge : component.automaton.graph.edges()) {
      const Label& label = edge.label;
      if (label.action == Action::Write && writer[label.channel] == NoId)
        writer[label.channel] = id;
      if (label.isTest() || (label.action == Action::Write && writer[label.channel] != id))
        isContested_[label.channel] = true;
    }
  }
  budget.reserve(tokens * sizeof(Local));
  locals_.resize(tokens);
  intern(moves_.initial());
}

StateId TupleGraph::intern(const Tuple& tuple) {
  budget_.tick(4 + (tuple.size() / 2));
  const auto [id, isNew] = tuples_.intern(tuple);
  budget_.countStates(isNew ? 1 : 0);
  return id;
}

const Tuple& TupleGraph::tupleOf(StateId state) {
  tuples_.read(state, tuple_);
  budget_.tick(1 + (tuple_.size() / 4));
  return tuple_;
}

TupleGraph::Local& TupleGraph::localOf(const Tuple& tuple, ComponentId id) {
  const Member& member = members_[id];
  Local& local = locals_[member.firstToken + tuple[id]];
  if (std::exchange(local.isKnown, true))
    return local;
  std::vector<Edge> edges;
  std::vector<ComponentId> partners;
  bool echoes = false;
  const auto note = [&](const Label& label, Location, const Tuple& target) {
    echoes = echoes || target.size() > tuple.size();
    edges.push_back({tuple[id], target[id], label});
  };
  local.isAlone = moves_.forEachStepOf(tuple, id, note, &partners) && !echoes;
  if (!local.isAlone)
    return local;
  if (edges.size() == 1 && edges[0].label.action == Action::Write &&
      !isContested_[edges[0].label.channel] &&
      member.marks.ofState[edges[0].from] == member.marks.ofState[edges[0].to])
    local.afterWrite = edges[0].to;
  bundle(edges, local.arcs);
  for (StoredArc& arc : local.arcs)
    arc.to = arc.to == tuple[id] ? NoId : Deferred + member.firstToken + arc.to;
  return local;
}

bool TupleGraph::goesFirst(const Tuple& tuple, ComponentId id) {
  const Local& start = localOf(tuple, id);
  if (start.haste != Haste::Unknown)
    return start.haste == Haste::First;
  Tuple ahead = tuple;
  std::vector<Local*> chain;
  Local* local = &localOf(ahead, id);
  while (local->haste == Haste::Unknown && local->afterWrite != NoId) {
    ahead[id] = local->afterWrite;
    Local* next = &localOf(ahead, id);
    if (!next->isAlone) // Others could tell that it is ready for a handshake.
      break;
    local->haste = Haste::Visiting;
    chain.push_back(std::exchange(local, next));
  }
  const bool waits = local->haste != Haste::First;
  for (Local* link : chain)
    link->haste = Haste::First;
  // On a cycle of such writes, one must let the others move.
  if (waits)
    local->haste = Haste::InTurn;
  return start.haste == Haste::First;
}

void TupleGraph::expand(StateId state, std::vector<StoredArc>& arcs) {
  const Tuple source = tupleOf(state);
  if (moves_.hasFailed(source))
    return;
  budget_.tick(2 + source.size());
  const bool hasEcho = source.size() > members_.size();
  for (ComponentId id = 0; id < members_.size() && !hasEcho; ++id)
    if (goesFirst(source, id)) {
      arcs = localOf(source, id).arcs;
      return;
    }
  std::vector<Edge> edges;
  for (ComponentId id = 0; id < members_.size(); ++id) {
    if (!hasEcho && localOf(source, id).isAlone) {
      for (const StoredArc arc : localOf(source, id).arcs)
        arcs.push_back({arc.labels, arc.to == NoId ? state : arc.to});
      continue;
    }
    moves_.forEachStepOf(source, id, [&](const Label& label, Location, const Tuple& target) {
      // A block gives way last, and only if none of its steps is sure.
      if (label.action != Action::Timeout)
        edges.push_back({state, intern(target), label});
      else if (std::ranges::none_of(
                   edges, [&](const Edge& edge) { return rules_.neverBlocks(edge.label); }))
        edges.push_back({state, intern(target)});
    });
  }
  bundle(edges, arcs);
}

bool TupleGraph::givesWay(const Label& label, const Tuple& source) {
  bool found = false;
  if (label.action == Action::Skip && isHeldByBlock(source, members_.size()))
    moves_.forEachStep(source, [&](const Label& own, Location, const Tuple&) {
      found = found || own == GivingWay;
    });
  return found;
}

StateId TupleGraph::resolve(StateId from, uint32_t token) {
  const auto member = std::ranges::upper_bound(members_, token, {}, &Member::firstToken) - 1;
  tuples_.read(from, tuple_);
  tuple_[member - members_.begin()] = token - member->firstToken;
  return intern(tuple_);
}

std::optional<std::vector<Blockage>> TupleGraph::goalAt(StateId state) {
  if (condition_) {
    const Formula& condition = *condition_;
    const std::span<const uint32_t> marks = moves_.marksOf(tupleOf(state));
    const auto has = [&](std::string_view name) {
      budget_.tick();
      return std::ranges::binary_search(marks, moves_.idOfMark(name).value_or(NoId));
    };
    const auto [id, isNew] = markSets_.intern(marks);
    if (isNew)
      meetsCondition_.push_back(condition.holdsWith(has));
    return meetsCondition_[id] ? std::optional(std::vector<Blockage>()) : std::nullopt;
  }
  if (moves_.hasFinished(tupleOf(state)))
    return std::nullopt;
  std::vector<Edge> edges;
  for (const ArcId arc : arcsFrom(state)) {
    const Labels labels = labelsOf(arc);
    if (labels.action == Action::Skip || labels.action == Action::Write)
      return std::nullopt;
    budget_.tick(labels.messages.size());
    for (const MessageId message : labels.messages)
      edges.push_back({state, state, {labels.action, labels.channel, message}});
  }
  return blockagesOf(edges, rules_);
}

} // namespace icm
