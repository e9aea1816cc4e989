#include "product/network_moves.h"

#include "support/sorted.h"

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t WorkPerMove = 20;

std::pair<StateId, EventId> acceptKey(const Edge* edge) {
  return {edge->from, edge->label.message};
}

void addOnce(std::vector<uint32_t>& items, uint32_t item) {
  if (items.empty() || items.back() != item)
    items.push_back(item);
}

} // namespace

void NetworkMoves::Move::apply(Tuple& tuple) const {
  tuple[mover] = edge->to;
  if (accept != nullptr)
    tuple[partner] = accept->to;
}

NetworkMoves::NetworkMoves(const Network& network, SizeGuard& guard, Trail* trail)
    : guard_(guard), trail_(trail), events_(network.vocabulary.events.size()), pace_(network.pace) {
  for (const Component& component : network.components)
    addPart(component);
  for (Part& part : parts_)
    findWaitingStates(part);
}

void NetworkMoves::addPart(const Component& component) {
  const ComponentId id = parts_.size();
  const Automaton& automaton = component.automaton;
  Part& part = parts_.emplace_back(Part{&component, MarkSets(automaton)});
  part.firstWith.resize(part.marks.members.size());
  for (StateId state = automaton.graph.stateCount(); state-- > 0;)
    part.firstWith[part.marks.ofState[state]] = state;
  part.isFailed.resize(automaton.graph.stateCount());
  for (const Mark& mark : automaton.marks) {
    part.markIds.push_back(markNames_.intern(mark.name));
    if (mark.name == FailureMark)
      for (const StateId state : mark.states)
        part.isFailed[state] = true;
  }
  for (const Edge& edge : automaton.graph.edges()) {
    if (edge.label.action == Action::Offer)
      addOnce(events_[edge.label.message].offering, id);
    if (edge.label.action == Action::Accept) {
      addOnce(events_[edge.label.message].accepting, id);
      part.accepts.push_back(&edge);
    }
  }
  std::ranges::stable_sort(part.accepts, {}, acceptKey);
}

void NetworkMoves::findWaitingStates(Part& part) {
  const auto soleOfferer = [&](const Edge& edge) {
    if (edge.label.action != Action::Accept)
      return NoId;
    const std::vector<ComponentId>& offering = events_[edge.label.message].offering;
    return offering.size() == 1 ? offering[0] : NoId;
  };
  const Graph& graph = part.component->automaton.graph;
  for (StateId state = 0; state < graph.stateCount(); ++state) {
    const std::span<const Edge> edges = graph.edgesFrom(state);
    const ComponentId first = edges.empty() ? NoId : soleOfferer(edges[0]);
    const bool isOnly =
        std::ranges::all_of(edges, [&](const Edge& edge) { return soleOfferer(edge) == first; });
    part.waitsFor.push_back(isOnly ? first : NoId);
  }
}

std::span<const Edge> NetworkMoves::edgesOf(const Tuple& tuple, ComponentId id) const {
  return parts_[id].component->automaton.graph.edgesFrom(tuple[id]);
}

std::span<const Edge* const> NetworkMoves::acceptsOf(const Tuple& tuple, ComponentId id,
                                                     EventId event) const {
  const auto found =
      std::ranges::equal_range(parts_[id].accepts, std::pair(tuple[id], event), {}, acceptKey);
  return {found.begin(), found.end()};
}

ComponentId NetworkMoves::leaderOver(const Tuple& tuple, ComponentId id) const {
  for (ComponentId other = 0; tuple.size() > parts_.size() && other < parts_.size(); ++other)
    if (parts_[other].isFailed[tuple[other]])
      return holderOf(tuple, parts_.size(), other);
  return holderOf(tuple, parts_.size(), id);
}

bool NetworkMoves::isOpening(ComponentId id, const Edge& edge) const {
  const std::vector<uint32_t>& open = parts_[id].component->openChoices;
  return edge.label.action == Action::Skip && open[edge.to] > open[edge.from];
}

bool NetworkMoves::isInvisible(ComponentId id, const Edge& edge) const {
  const std::vector<uint32_t>& marks = parts_[id].marks.ofState;
  return marks[edge.from] == marks[edge.to] && !isOpening(id, edge);
}

bool NetworkMoves::hasFailed(const Tuple& tuple) const {
  for (ComponentId id = 0; id < parts_.size(); ++id)
    if (parts_[id].isFailed[tuple[id]] && parts_[id].isFailed[shownBy(tuple, id)])
      return true;
  return false;
}

bool NetworkMoves::hasFinished(const Tuple& tuple) const {
  for (ComponentId id = 0; id < parts_.size(); ++id)
    if (!parts_[id].component->isFinal[tuple[id]])
      return hasFailed(tuple);
  return true;
}

void NetworkMoves::notePartners(const Tuple& tuple, ComponentId id) const {
  if (const ComponentId only = parts_[id].waitsFor[tuple[id]]; only != NoId) {
    partners_->push_back(only);
    return;
  }
  for (const Edge& edge : edgesOf(tuple, id)) {
    if (!edge.label.isHandshake())
      continue;
    const auto& [offering, accepting] = events_[edge.label.message];
    for (const ComponentId partner : edge.label.action == Action::Offer ? accepting : offering)
      addOnce(*partners_, partner);
  }
}

std::vector<NetworkMoves::Move> NetworkMoves::movesOf(const Tuple& tuple, ComponentId id) const {
  std::vector<Move> moves;
  if (partners_ != nullptr)
    notePartners(tuple, id);
  if (parts_[id].waitsFor[tuple[id]] != NoId)
    return moves;
  guard_.spend(edgesOf(tuple, id).size());
  for (const Edge& edge : edgesOf(tuple, id)) {
    if (!edge.label.isHandshake())
      moves.push_back({id, &edge});
    if (edge.label.action != Action::Offer)
      continue;
    for (const ComponentId partner : events_[edge.label.message].accepting)
      if (partner != id && !isHeld(tuple, partner))
        for (const Edge* accept : acceptsOf(tuple, partner, edge.label.message))
          moves.push_back({id, &edge, partner, accept});
  }
  return moves;
}

std::span<const uint32_t> NetworkMoves::marksOf(const Tuple& tuple) {
  marks_.clear();
  for (ComponentId id = 0; id < parts_.size(); ++id) {
    const Part& part = parts_[id];
    for (const uint32_t mark : part.marks.members[part.marks.ofState[shownBy(tuple, id)]])
      marks_.push_back(part.markIds[mark]);
  }
  sortUnique(marks_);
  return marks_;
}

void NetworkMoves::setTrail(size_t size, const Move& move) {
  if (trail_ == nullptr)
    return;
  trail_->moves.resize(size);
  guard_.budget().reserveGrowth(trail_->moves);
  if (move.edge != nullptr)
    trail_->moves.push_back(move);
}

/// Ends the trail where it first comes to `goal`. After `size` moves it is at `start`.
void NetworkMoves::cutTrail(size_t size, Tuple start, const Tuple& goal) {
  for (; size < trailSize() && start != goal; ++size)
    trail_->moves[size].apply(start);
  setTrail(size, {});
}

NetworkMoves::Move NetworkMoves::urgentMove(const Tuple& tuple, ComponentId id) const {
  const std::span<const Edge> edges = edgesOf(tuple, id);
  if (edges.size() != 1 || !isInvisible(id, edges[0]) || isHeld(tuple, id))
    return {};
  const Edge& edge = edges[0];
  if (edge.label.action == Action::Skip)
    return {id, &edge};
  hasMetHandshake_ = hasMetHandshake_ || edge.label.action == Action::Offer;
  if (edge.label.action != Action::Offer || events_[edge.label.message].accepting.size() != 1)
    return {};
  const ComponentId partner = events_[edge.label.message].accepting[0];
  if (parts_[partner].waitsFor[tuple[partner]] != id || isHeld(tuple, partner))
    return {};
  const std::span<const Edge* const> accepts = acceptsOf(tuple, partner, edge.label.message);
  if (accepts.size() != 1 || !isInvisible(partner, *accepts[0]))
    return {};
  return {id, &edge, partner, accepts[0]};
}

void NetworkMoves::takeUrgentMoves(Tuple& tuple, std::vector<ComponentId> pending) {
  if (pace_ == Pace::Exact || hasFailed(tuple))
    return;
  // Urgent moves may go round for ever. Brent's method finds the cycle, and its least tuple stands
  // for it; that tuple's own step then comes back to it, so the infinite run is kept.
  Tuple saved;
  Tuple least;
  const size_t trailAtStart = trailSize();
  const Tuple start = trail_ != nullptr ? tuple : Tuple();
  for (uint64_t moves = 0, nextSave = 16; !pending.empty();) {
    const Move move = urgentMove(tuple, pending.back());
    if (move.edge == nullptr) {
      pending.pop_back();
      continue;
    }
    guard_.spend(WorkPerMove + (saved.size() / 4));
    move.apply(tuple);
    setTrail(trailSize(), move);
    if (move.accept != nullptr) {
      std::erase(pending, move.partner);
      pending.push_back(move.partner);
    }
    if (tuple == saved) {
      tuple = std::move(least);
      cutTrail(trailAtStart, start, tuple);
      return;
    }
    if (++moves == nextSave) {
      nextSave *= 2;
      least = saved = tuple;
    } else if (tuple < least) {
      least = tuple;
    }
  }
}

void NetworkMoves::take(Tuple tuple, const Move& move, const Visitor& visit) {
  guard_.spend(WorkPerMove + (4 * tuple.size()));
  move.apply(tuple);
  const size_t before = trailSize();
  setTrail(before, move);
  if (trail_ != nullptr)
    trail_->own = before;
  std::vector<ComponentId> moved{move.mover};
  if (move.accept != nullptr)
    moved.push_back(move.partner);
  takeUrgentMoves(tuple, std::move(moved));
  visit(move.edge->label.usesChannel() ? move.edge->label : Label{}, move.edge->origin, tuple);
  setTrail(before, {});
}

Tuple NetworkMoves::initial() {
  Tuple tuple;
  std::vector<ComponentId> all;
  for (const Part& part : parts_) {
    all.push_back(tuple.size());
    tuple.push_back(part.component->automaton.graph.initial());
  }
  takeUrgentMoves(tuple, std::move(all));
  return tuple;
}

void NetworkMoves::forEachStep(const Tuple& source, const Visitor& visit) {
  guard_.spend(8 * source.size());
  setTrail(0, {});
  if (hasFailed(source))
    return;
  for (ComponentId id = 0; id < parts_.size(); ++id)
    forEachStepOf(source, id, visit);
}

bool NetworkMoves::forEachStepOf(const Tuple& source, ComponentId mover, const Visitor& visit,
                                 std::vector<ComponentId>* partners) {
  partners_ = partners;
  hasMetHandshake_ = false;
  if (const ComponentId holder = leaderOver(source, mover); holder != NoId) {
    if (holder == mover) {
      Tuple target = source;
      advanceEcho(target, parts_.size(), mover);
      visit({}, 0, target);
    } else if (partners != nullptr) {
      partners->push_back(holder);
    }
    return false;
  }
  for (const Move& move : movesOf(source, mover))
    if (!isOpening(mover, *move.edge) || !tryBranch(source, move, visit))
      take(source, move, visit);
  return !hasMetHandshake_ && (partners == nullptr || partners->empty());
}

} // namespace icm
