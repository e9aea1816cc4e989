// The part of NetworkMoves that runs atomic blocks (docs/semantics.md#atomic-blocks).
//
// A block with one channel step, or none, is one step. With more, the tuples between them are
// *held*: an echo keeps the marks from before the block, and says who moves next.
//
//   atomic { c?a; x = 1; d!a; }      c?a, then d!a or, if d is full, yield
//
// The product does not know the capacities, so each held tuple has the edge that gives way.
#include "product/network_moves.h"

#include <algorithm>

namespace icm {
namespace {

/// A longer way, which may be endless, takes several steps.
constexpr size_t MostMovesInOneStep = 256;
constexpr uint64_t WorkPerMoveInBlock = 40;

/// The block has ended, or gives way: what its echoes have left to show follows.
void release(std::vector<Echo>& echoes) {
  for (Echo& echo : echoes)
    echo.shown.erase(echo.shown.begin());
  echoes[0].hold = Hold::Showing;
  if (echoes[0].shown.empty())
    echoes.clear();
}

} // namespace

bool NetworkMoves::isInBlock(const Tuple& tuple, ComponentId id) const {
  if (atomicityOf(id, tuple[id]) == Atomicity::Inside)
    return true;
  for (ComponentId caller = 0; automata_.isInstance(id) && caller < count_; ++caller)
    if (atomicityOf(caller, tuple[caller]) == Atomicity::Inside && waitsFor(tuple, caller, id))
      return true;
  return false;
}

bool NetworkMoves::staysInBlock(const Trial& trial) const {
  const ComponentId active = trial.calls.back();
  const LocalState state = automata_.at(active, trial.tuple[active]);
  return !state.isFailed && !state.isFinal && isInBlock(trial.tuple, active);
}

void NetworkMoves::addRivalCallers(const Tuple& source, ComponentId mover) {
  for (ComponentId id = 0; id < count_; ++id)
    if (automata_.isContended(id) && (id == mover || holderOf(source, count_, id) == mover))
      std::ranges::copy(automata_.callersOf(id), std::back_inserter(*partners_));
}

void NetworkMoves::runOn(Trial& trial) {
  for (size_t count = 0; count < MostMovesInOneStep && staysInBlock(trial); ++count) {
    const Moves moves = movesOf(trial.tuple, trial.calls.back());
    if (moves.size() != 1 || moves[0].edge->label.isChannelStep() ||
        isOpening(moves[0].mover, *moves[0].edge))
      return;
    guard_.spend(WorkPerMoveInBlock);
    setTrail(trailSize(), moves[0]);
    advance(trial, moves[0]);
  }
}

// All have the same length, and the first is of the component that is active.
std::vector<Echo> NetworkMoves::echoesOfBlock(const Tuple& source, const Trial& trial) const {
  std::vector<Echo> echoes = heldEchoes_;
  const ComponentId leader = echoes.empty() ? agent_.mover : echoes[0].leader;
  const size_t length =
      echoes.empty() ? 1 + std::ranges::count(trial.changes, NoId) : echoes[0].shown.size();
  const ComponentId active = trial.calls.back();
  for (ComponentId id = 0; id < count_; ++id) {
    if (std::ranges::count(heldEchoes_, id, &Echo::component) > 0)
      continue;
    StateId now = firstLike(id, source[id]);
    Echo echo{id, leader, {now}};
    for (size_t at = 0; at < trial.changes.size(); at += trial.changes[at] == NoId ? 1 : 2) {
      if (trial.changes[at] == NoId)
        echo.shown.push_back(now);
      else if (trial.changes[at] == id)
        now = trial.changes[at + 1];
    }
    echo.shown.resize(length, now);
    if (id == active ||
        std::cmp_not_equal(std::ranges::count(echo.shown, firstLike(id, trial.tuple[id])), length))
      echoes.push_back(std::move(echo));
  }
  for (Echo& echo : echoes)
    echo.hold = Hold::None;
  std::ranges::iter_swap(echoes.begin(), std::ranges::find(echoes, active, &Echo::component));
  return echoes;
}

void NetworkMoves::finishInBlock(const Tuple& source, Trial trial, const Move& move, bool spins,
                                 const Visitor& visit) {
  guard_.spend(WorkPerMoveInBlock + (8 * trial.tuple.size()));
  const size_t before = trailSize();
  std::vector<Echo> echoes = echoesOfBlock(source, trial);
  if (staysInBlock(trial))
    echoes[0].hold = spins ? Hold::Spinning : Hold::Block;
  else
    release(echoes);
  if (echoes.empty())
    takeUrgentMoves(trial.tuple, {trial.calls.back()});
  else
    addEchoes(trial.tuple, count_, std::move(echoes));
  agent_.branches = trial.branches;
  const Label& label = move.edge->label;
  visit(label.isChannelStep() ? label : Label{}, move.edge->origin, trial.tuple);
  setTrail(before, {});
}

void NetworkMoves::goOnInBlock(const Tuple& source, ComponentId mover, const Visitor& visit) {
  const bool isHeld = !heldEchoes_.empty();
  bool mayBlock = true;
  Location origin = 0;
  const Visitor visitOwn = [&](const Label& label, Location at, const Tuple& target) {
    mayBlock = mayBlock && label.action != Action::Skip;
    origin = at;
    if (!isHeld || label.action != Action::Timeout) // The others must get their chance first.
      visit(label, at, target);
  };
  for (const Move& move : movesOf(source, mover))
    if (!isOpening(mover, *move.edge) || !tryBranch(source, move, visitOwn, Phase::Holding))
      takeBranch(source, {source, {mover}, {}, {}, Phase::Holding}, move, visitOwn);
  if (!isHeld || !mayBlock)
    return;
  Tuple target = source;
  release(heldEchoes_);
  addEchoes(target, count_, heldEchoes_);
  agent_.branches.clear();
  visit(GivingWay, origin, target);
}

bool NetworkMoves::forEachStepInBlock(const Tuple& source, ComponentId mover,
                                      const Visitor& visit) {
  heldEchoes_.clear();
  if (!isHeldByBlock(source, count_)) {
    const bool hasGivenWay = !isHeld(source, mover) && isInBlock(source, mover);
    if (hasGivenWay)
      goOnInBlock(source, mover, visit);
    return hasGivenWay;
  }
  Tuple rest = source;
  heldEchoes_ = takeEchoesOfBlock(rest, count_);
  const auto [active, leader, shown, hold] = heldEchoes_[0];
  agent_.holdsRun = true;
  if (active != mover) {
    if (partners_ != nullptr)
      partners_->push_back(active);
  } else if (hold == Hold::Block) {
    goOnInBlock(rest, mover, visit);
  } else {
    Tuple target = source;
    if (hold == Hold::Showing)
      advanceEcho(target, count_, leader);
    visit({}, 0, target);
  }
  return true;
}

} // namespace icm
