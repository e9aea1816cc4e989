#include "product/network_moves.h"

#include "product/written_automata.h"
#include "support/sorted.h"

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t WorkPerMove = 20;

} // namespace

void NetworkMoves::Move::apply(Tuple& tuple) const {
  tuple[mover] = edge->to;
  if (accept != nullptr)
    tuple[partner] = accept->to;
}

void NetworkMoves::Move::addTo(FairBranches& branches) const {
  const FairBranch own{mover, edge->label.fairBranch()};
  if (own.number != 0 && !std::ranges::binary_search(branches, own))
    branches.insert(std::ranges::lower_bound(branches, own), own);
}

NetworkMoves::NetworkMoves(const Network& network, SizeGuard& guard, Trail* trail)
    : guard_(guard), trail_(trail), own_(std::make_unique<WrittenAutomata>(network)),
      automata_(*own_), count_(automata_.size()), pace_(network.pace) {}

NetworkMoves::NetworkMoves(Automata& automata, SizeGuard& guard, Trail* trail, Pace pace)
    : guard_(guard), trail_(trail), automata_(automata), count_(automata.size()), pace_(pace) {}

ComponentId NetworkMoves::leaderOver(const Tuple& tuple, ComponentId id) const {
  for (ComponentId other = 0; tuple.size() > count_ && other < count_; ++other)
    if (automata_.at(other, tuple[other]).isFailed)
      return holderOf(tuple, count_, other);
  return holderOf(tuple, count_, id);
}

bool NetworkMoves::isOpening(ComponentId id, const Edge& edge) const {
  return edge.label.action == Action::Skip &&
         automata_.at(id, edge.to).openChoices > automata_.at(id, edge.from).openChoices;
}

bool NetworkMoves::isInvisible(ComponentId id, const Edge& edge) const {
  return firstLike(id, edge.from) == firstLike(id, edge.to) && !isOpening(id, edge);
}

bool NetworkMoves::hasFailed(const Tuple& tuple) const {
  for (ComponentId id = 0; id < count_; ++id)
    if (automata_.at(id, tuple[id]).isFailed && automata_.at(id, shownBy(tuple, id)).isFailed)
      return true;
  return false;
}

bool NetworkMoves::waitsFor(const Tuple& tuple, ComponentId caller, ComponentId callee) const {
  for (ComponentId links = 0; caller != NoId && caller != callee && links < count_; ++links) {
    caller = automata_.at(caller, tuple[caller]).waitsFor;
    if (caller == automata_.boot()) // It waits to be started, and for no reply.
      return false;
  }
  return caller == callee;
}

bool NetworkMoves::mayHalt(const Tuple& tuple, ComponentId id) const {
  for (ComponentId other = 0; other < count_; ++other)
    if (automata_.at(other, tuple[other]).mayHalt &&
        (waitsFor(tuple, other, id) || waitsFor(tuple, id, other)))
      return true;
  return false;
}

bool NetworkMoves::hasFinished(const Tuple& tuple) const {
  for (ComponentId id = 0; id < count_; ++id)
    if (const LocalState state = automata_.at(id, tuple[id]);
        !state.isFinal && !state.mayHalt && !mayHalt(tuple, id))
      return hasFailed(tuple);
  return true;
}

NetworkMoves::Moves NetworkMoves::movesOf(const Tuple& tuple, ComponentId id) const {
  Moves moves;
  if (const ComponentId only = automata_.at(id, tuple[id]).waitsFor; only != NoId) {
    if (partners_ != nullptr)
      partners_->push_back(only);
    return moves;
  }
  if (partners_ != nullptr)
    automata_.addPartners(id, tuple[id], *partners_);
  uint64_t edges = 0;
  automata_.forEachEdge(id, tuple[id], [&](const Edge& edge) {
    ++edges;
    if (!edge.label.isHandshake() && !isRefused(edge.label))
      moves.push_back({id, &edge});
    if (edge.label.action != Action::Offer)
      return;
    for (const ComponentId partner : automata_.acceptersOf(edge.label.message))
      if (partner != id && !isHeld(tuple, partner))
        automata_.forEachAccept(
            partner, tuple[partner], edge.label.message,
            [&](const Edge& accept) { moves.push_back({id, &edge, partner, &accept}); });
  });
  guard_.spend(edges);
  return moves;
}

std::span<const uint32_t> NetworkMoves::marksOf(const Tuple& tuple) {
  marks_.clear();
  for (ComponentId id = 0; id < count_; ++id)
    std::ranges::copy(automata_.marksOf(id, shownBy(tuple, id)), std::back_inserter(marks_));
  if (const Hold hold = holdIn(tuple, count_); hold != Hold::None)
    marks_.push_back(idOfMark(markOf(hold)).value_or(0));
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
  const Edge* edge = automata_.soleEdge(id, tuple[id]);
  if (edge == nullptr || !isInvisible(id, *edge) || isHeld(tuple, id))
    return {};
  if (automata_.hasAtomicBlocks() &&
      (atomicityOf(id, edge->from) == Atomicity::Start ||
       atomicityOf(id, edge->to) == Atomicity::Inside || isInBlock(tuple, id)))
    return {};
  if (edge->label.action == Action::Skip)
    return {id, edge};
  const EventId event = edge->label.message;
  hasMetHandshake_ = hasMetHandshake_ || edge->label.action == Action::Offer;
  if (edge->label.action != Action::Offer || automata_.acceptersOf(event).size() != 1 ||
      automata_.isContended(id))
    return {};
  Move move{id, edge, automata_.acceptersOf(event)[0]};
  if (automata_.at(move.partner, tuple[move.partner]).waitsFor != id || isHeld(tuple, move.partner))
    return {};
  size_t count = 0;
  automata_.forEachAccept(move.partner, tuple[move.partner], event, [&](const Edge& accept) {
    move.accept = &accept;
    ++count;
  });
  return count == 1 && isInvisible(move.partner, *move.accept) ? move : Move();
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
    } else if (const auto [own, other] = std::ranges::mismatch(tuple, least);
               other != least.end() && automata_.precedes(own - tuple.begin(), *own, *other)) {
      least = tuple;
    }
  }
}

void NetworkMoves::take(Tuple tuple, const Move& move, const Visitor& visit, const Move* opening) {
  agent_.branches.clear();
  (opening != nullptr ? *opening : move).addTo(agent_.branches);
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
  visit(move.edge->label.isChannelStep() ? move.edge->label : Label{}, move.edge->origin, tuple);
  setTrail(before, {});
}

Tuple NetworkMoves::initial() {
  Tuple tuple;
  std::vector<ComponentId> all;
  for (ComponentId id = 0; id < count_; ++id) {
    all.push_back(id);
    tuple.push_back(automata_.initialOf(id));
  }
  takeUrgentMoves(tuple, std::move(all));
  return tuple;
}

void NetworkMoves::forEachStep(const Tuple& source, const Visitor& visit) {
  guard_.spend(8 * source.size());
  setTrail(0, {});
  if (hasFailed(source))
    return;
  for (ComponentId id = 0; id < count_; ++id)
    forEachStepOf(source, id, visit);
}

bool NetworkMoves::forEachStepOf(const Tuple& source, ComponentId mover, const Visitor& visit,
                                 std::vector<ComponentId>* partners) {
  partners_ = partners;
  hasMetHandshake_ = false;
  agent_.mover = mover;
  agent_.branches.clear();
  agent_.holdsRun = false;
  if (automata_.hasAtomicBlocks() && forEachStepInBlock(source, mover, visit))
    return false;
  if (automata_.hasAtomicBlocks() && partners != nullptr)
    addRivalCallers(source, mover);
  if (const ComponentId holder = leaderOver(source, mover); holder != NoId) {
    if (holder == mover) {
      Tuple target = source;
      advanceEcho(target, count_, mover);
      visit({}, 0, target);
    } else if (partners != nullptr) {
      partners->push_back(holder);
    }
    return false;
  }
  const bool startsBlock = atomicityOf(mover, source[mover]) == Atomicity::Start;
  for (const Move& move : movesOf(source, mover)) {
    if ((startsBlock || isOpening(mover, *move.edge)) && tryBranch(source, move, visit))
      continue;
    if (atomicityOf(mover, move.edge->to) == Atomicity::Inside) // It reads a guard.
      takeBranch(source, {source, {mover}, {}, {}, Phase::Holding}, move, visit);
    else
      take(source, move, visit);
  }
  // The steps of an instance depend on whether its caller is in a block.
  return !hasMetHandshake_ && (partners == nullptr || partners->empty()) &&
         !(automata_.hasAtomicBlocks() && automata_.isInstance(mover));
}

} // namespace icm
