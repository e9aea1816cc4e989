#include "explore/fold.h"

#include "support/varint.h"

#include <algorithm>
#include <utility>

namespace icm {
namespace {

constexpr uint64_t StepsBeforeCycleCheck = 64;
constexpr uint64_t StepsBetweenPauses = uint64_t{1} << 14;
constexpr uint64_t StepsReplayedAtOnce = 1024;
constexpr uint64_t StepsPerStoredEdge = 100;

} // namespace

Fold::Fold(const Graph& source, const Thresholds& thresholds, const IsVisible& isVisible,
           EngineContext& engines, Budget& budget)
    : source_(source), budget_(budget),
      plan_(planFold(source, thresholds, engines.options.layout, budget, isVisible)),
      interpreter_(plan_), engine_(plan_, interpreter_, engines, budget), nodes_(budget) {}

bool Fold::shouldGiveUp() {
  const uint64_t work =
      interpreter_.registers[FoldPlan::Steps] + (StepsPerStoredEdge * edges_.size());
  if (work < nextOffer_)
    return false;
  nextOffer_ = 4 * work;
  return giveUp_(work);
}

// Brent's cycle detection: a configuration is saved at doubling distances, and the engine pauses
// whenever it may have come back to it.
std::optional<Fold::Stretch> Fold::runStretch(StateId state) {
  std::vector<uint64_t>& registers = interpreter_.registers;
  const uint64_t& steps = registers[FoldPlan::Steps];
  const uint64_t start = steps;
  uint64_t nextSave = start + StepsBeforeCycleCheck;
  uint64_t savedAt = 0;
  std::vector<uint8_t> saved;
  registers[FoldPlan::Watch] = ~uint64_t{0};
  for (;;) {
    registers[FoldPlan::StepLimit] = std::min(nextSave, steps + StepsBetweenPauses);
    state = engine_.run(state);
    if ((state & FoldPlan::Paused) == 0)
      return Stretch{state, steps - start, 0};
    state &= ~FoldPlan::Paused;
    const uint64_t fingerprint = interpreter_.fingerprint(state);
    if (fingerprint == registers[FoldPlan::Watch] &&
        std::ranges::equal(interpreter_.pack(state), saved))
      return Stretch{state, steps - start, steps - savedAt};
    if (steps >= nextSave) {
      const std::span<const uint8_t> key = interpreter_.pack(state);
      saved.assign(key.begin(), key.end());
      savedAt = steps;
      nextSave = steps + (steps - start);
      registers[FoldPlan::Watch] = fingerprint;
    }
    if (shouldGiveUp())
      return std::nullopt;
  }
}

StateId Fold::store(const Stretch& stretch) {
  const auto [node, isNew] = nodes_.intern(interpreter_.pack(stretch.end));
  if (isNew)
    budget_.countState();
  if (stretch.cycleSteps != 0)
    cycles_.try_emplace(node, stretch.cycleSteps);
  return node;
}

void Fold::addEdge(StateId from, StateId to, const FoldMove& move, uint64_t stretchSteps) {
  budget_.reserveId(edges_, "edges");
  edges_.push_back({from, to, move.keepsLabel ? source_.edge(move.edge).label : Label{}});
  budget_.reserveGrowth(paths_);
  paths_.push_back({static_cast<uint32_t>(&move - plan_.moves.data()), stretchSteps});
}

bool Fold::expand(StateId node) {
  const StateId state = interpreter_.unpack(nodes_[node]);
  if (const auto cycle = cycles_.find(node); cycle != cycles_.end()) {
    addEdge(node, node, *interpreter_.stretchMove(state), cycle->second - 1);
    return true;
  }
  const auto isEnabled = [&](const FoldMove& move) { return interpreter_.isEnabled(move); };
  bool hasMoved = false;
  for (const FoldMove& move : plan_.movesFrom(state)) {
    if (std::exchange(hasMoved, false))
      interpreter_.unpack(nodes_[node]);
    if (!isEnabled(move))
      continue;
    hasMoved = true;
    interpreter_.fire(move);
    budget_.countSteps(1);
    const std::optional<Stretch> stretch = runStretch(move.to);
    if (!stretch)
      return false;
    if (std::ranges::any_of(plan_.movesFrom(stretch->end), isEnabled))
      addEdge(node, store(*stretch), move, stretch->steps);
  }
  return true;
}

bool Fold::build(const std::function<bool(uint64_t)>& giveUp) {
  giveUp_ = giveUp;
  const std::optional<Stretch> prologue = runStretch(0);
  if (!prologue)
    return false;
  prologueSteps_ = prologue->steps;
  for (StateId node = store(*prologue); node < nodes_.size(); ++node)
    if (!expand(node) || shouldGiveUp())
      return false;
  result_ = Graph(nodes_.size(), 0, std::move(edges_));
  return true;
}

StateId Fold::sourceOf(StateId node) const {
  std::span<const uint8_t> key = nodes_[node];
  return plan_.sourceStates[takeVarint(key)];
}

uint64_t Fold::lengthOf(EdgeId edge) const {
  return edge == Prologue ? prologueSteps_ : 1 + paths_[edge].stretchSteps;
}

bool Fold::replay(EdgeId edge, absl::FunctionRef<bool(std::span<const EdgeId>)> visit) {
  const FoldMove* move = nullptr;
  if (edge == Prologue) {
    interpreter_.clearChannels();
    move = interpreter_.stretchMove(0);
  } else {
    interpreter_.unpack(nodes_[result_.edge(edge).from]);
    move = &plan_.moves[paths_[edge].move];
  }
  std::vector<EdgeId> edges;
  for (uint64_t left = lengthOf(edge); left > 0; left -= edges.size()) {
    move = interpreter_.record(move, std::min(left, StepsReplayedAtOnce), edges);
    budget_.tick(edges.size());
    if (!visit(edges))
      return false;
  }
  return true;
}

} // namespace icm
