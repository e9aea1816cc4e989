// The part of NetworkMoves that tries a branch of `choose` up to its first channel step.
#include "product/network_moves.h"

#include "support/sorted.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <numeric>

namespace icm {
namespace {

constexpr uint64_t WorkPerTrial = 300;
constexpr uint64_t WorkPerBranch = 20;

/// The last change leads to the marks of the target, so it takes two to make an echo.
bool isEchoed(const std::vector<uint32_t>& changes) {
  return std::ranges::count(changes, NoId) > 1;
}

} // namespace

void NetworkMoves::advance(Trial& trial, const Move& move) const {
  auto& [tuple, calls, changes, branches, phase] = trial;
  move.addTo(branches);
  if (phase == Phase::Outside && atomicityOf(move.mover, move.edge->from) == Atomicity::Start)
    phase = Phase::Starting;
  const size_t before = changes.size();
  const auto note = [&](ComponentId id, const Edge& edge) {
    if (trial.phase == Phase::Outside && firstLike(id, edge.to) != firstLike(id, edge.from))
      trial.changes.insert(trial.changes.end(), {id, firstLike(id, edge.to)});
  };
  note(move.mover, *move.edge);
  if (move.accept != nullptr) {
    note(move.partner, *move.accept);
    const auto caller = std::ranges::find(calls, move.partner);
    calls.erase(caller, calls.end());
    calls.push_back(move.partner);
  }
  if (changes.size() > before)
    changes.push_back(NoId);
  move.apply(tuple);
}

// Else the echo would keep others from an instance that has nothing left to do.
void NetworkMoves::takeReturns(Trial& trial) {
  while (trial.calls.size() > 1 &&
         automata_.soleEdge(trial.calls.back(), trial.tuple[trial.calls.back()]) != nullptr) {
    const Moves moves = movesOf(trial.tuple, trial.calls.back());
    if (moves.size() != 1 || moves[0].partner != trial.calls[trial.calls.size() - 2])
      return;
    setTrail(trailSize(), moves[0]);
    advance(trial, moves[0]);
  }
}

std::vector<Echo> NetworkMoves::echoesOf(const Tuple& source, const Trial& trial) const {
  std::vector<ComponentId> held = trial.calls;
  for (size_t at = 0; at < trial.changes.size(); at += trial.changes[at] == NoId ? 1 : 2)
    if (trial.changes[at] != NoId)
      held.push_back(trial.changes[at]);
  if (pace_ == Pace::Halting) {
    held.resize(count_);
    std::iota(held.begin(), held.end(), 0);
  }
  sortUnique(held);
  guard_.spend(held.size() * trial.changes.size());

  std::vector<Echo> echoes;
  for (const ComponentId id : held) {
    Echo echo{id, pace_ == Pace::Halting ? 0 : trial.calls[0]};
    StateId now = firstLike(id, source[id]);
    for (size_t at = 0; at < trial.changes.size(); at += trial.changes[at] == NoId ? 1 : 2) {
      if (trial.changes[at] == NoId)
        echo.shown.push_back(now);
      else if (trial.changes[at] == id)
        now = trial.changes[at + 1];
    }
    echo.shown.pop_back();
    // One that has returned is let go as soon as it has no more to show.
    if (pace_ != Pace::Halting && std::ranges::count(trial.calls, id) == 0)
      while (!echo.shown.empty() && echo.shown.back() == now)
        echo.shown.pop_back();
    if (!echo.shown.empty())
      echoes.push_back(std::move(echo));
  }
  return echoes;
}

void NetworkMoves::takeBranch(const Tuple& source, Trial trial, const Move& move,
                              const Visitor& visit) {
  guard_.spend(WorkPerBranch + (4 * trial.tuple.size()));
  const size_t before = trailSize();
  setTrail(before, move);
  if (trail_ != nullptr)
    trail_->own = before;
  advance(trial, move);
  if (trial.phase != Phase::Outside) {
    runOn(trial);
    finishInBlock(source, std::move(trial), move, false, visit);
    setTrail(before, {});
    return;
  }
  const bool hasEcho = isEchoed(trial.changes);
  if (hasEcho && pace_ != Pace::Halting)
    takeReturns(trial);
  else
    takeUrgentMoves(trial.tuple, {move.mover});
  if (hasEcho)
    addEchoes(trial.tuple, count_, echoesOf(source, trial));
  agent_.branches = trial.branches;
  visit(move.edge->label, move.edge->origin, trial.tuple);
  setTrail(before, {});
}

bool NetworkMoves::takePlainBranch(const Tuple& source, const Move& opening, const Visitor& visit) {
  const ComponentId id = opening.mover;
  const LocalState inside = automata_.at(id, opening.edge->to);
  if (inside.isFinal || inside.isFailed || inside.accepts ||
      inside.atomicity != Atomicity::Outside || atomicityOf(id, source[id]) != Atomicity::Outside ||
      inside.firstLike != firstLike(id, source[id]))
    return false;
  Tuple tuple = source;
  opening.apply(tuple);
  absl::InlinedVector<const Edge*, 4> edges;
  automata_.forEachEdge(id, tuple[id], [&](const Edge& edge) { edges.push_back(&edge); });
  if (!std::ranges::all_of(edges, [](const Edge* edge) { return edge->label.isChannelStep(); }))
    return false;
  guard_.spend(WorkPerBranch + edges.size());
  setTrail(0, opening);
  for (const Edge* edge : edges)
    if (!isRefused(edge->label))
      take(tuple, {id, edge}, visit, &opening);
  setTrail(0, {});
  return true;
}

bool NetworkMoves::tryBranch(const Tuple& source, const Move& opening, const Visitor& visit,
                             Phase phase) {
  struct Task {
    Trial trial;
    Move last;
    size_t movesBefore = 0;
    bool isLeaving = false;
  };
  if (phase == Phase::Outside && takePlainBranch(source, opening, visit))
    return true;
  const auto openIn = [&](const Tuple& tuple) {
    return automata_.at(opening.mover, tuple[opening.mover]).openChoices;
  };
  absl::flat_hash_set<std::pair<Tuple, ComponentId>> onPath;
  absl::flat_hash_set<std::tuple<Tuple, ComponentId, std::vector<uint32_t>, FairBranches>> tried;
  std::vector<Task> stack{{{source, {opening.mover}, {}, {}, phase}, opening}};
  advance(stack[0].trial, opening);
  bool alwaysSteps = true;
  while (!stack.empty()) {
    const auto [trial, last, movesBefore, isLeaving] = std::move(stack.back());
    stack.pop_back();
    const Tuple& tuple = trial.tuple;
    const ComponentId active = trial.calls.back();
    guard_.spend(WorkPerTrial + (16 * (tuple.size() + trial.changes.size())));
    if (isLeaving) {
      onPath.erase({tuple, active});
      continue;
    }
    const bool spins = onPath.contains({tuple, active});
    if (trial.phase == Phase::Starting && (spins || !staysInBlock(trial))) {
      setTrail(movesBefore, last);
      if (trail_ != nullptr)
        trail_->own = movesBefore;
      finishInBlock(source, trial, last, spins, visit);
      continue;
    }
    if (const LocalState state = automata_.at(active, tuple[active]);
        trial.phase != Phase::Starting && (openIn(tuple) <= openIn(source) || hasFailed(tuple) ||
                                           state.isFinal || state.accepts || spins)) {
      alwaysSteps = false;
      continue;
    }
    if (!tried.emplace(tuple, active, trial.changes, trial.branches).second)
      continue;
    onPath.emplace(tuple, active);
    stack.push_back({{tuple, {active}}, {}, 0, true});
    setTrail(movesBefore, last);
    for (const Move& move : movesOf(tuple, active)) {
      if (move.edge->label.isChannelStep()) {
        takeBranch(source, trial, move, visit);
        continue;
      }
      stack.push_back({trial, move, trailSize()});
      advance(stack.back().trial, move);
    }
  }
  setTrail(0, {});
  return alwaysSteps;
}

} // namespace icm
