#include "methods/insertion/fold/fold.h"

#include "ir/run.h"

#include <algorithm>
#include <utility>

namespace icm {
namespace {

constexpr uint64_t StepsBeforeCycleCheck = 64;
constexpr uint64_t StepsBetweenPauses = uint64_t{1} << 14;
constexpr uint64_t StepsPerStoredEdge = 100;

} // namespace

Fold::Fold(const LeanGraph& source, Thresholds thresholds, IsVisible isVisible, Engines& engines,
           Budget& budget)
    : budget_(budget), plan_(source, std::move(thresholds), engines.options.packedBits, budget,
                             std::move(isVisible)),
      channels_(plan_), saved_(plan_),
      stretches_(std::make_unique<Stretches>(plan_, channels_, engines, budget)),
      nodes_(plan_, budget), kindAfter_(source.edgeCount()) {}

bool Fold::shouldGiveUp() {
  const uint64_t work =
      channels_.registers[Register::Steps] + (StepsPerStoredEdge * result_.edgeCount());
  if (work < nextOffer_)
    return false;
  nextOffer_ = 4 * work;
  return giveUp_(work);
}

// Brent's cycle detection: a configuration is saved at doubling distances, and the stretch pauses
// whenever it may have come back to it.
std::optional<Fold::Stretch> Fold::runStretch(StateId state) {
  uint64_t* registers = channels_.registers.data();
  const uint64_t& steps = registers[Register::Steps];
  const uint64_t start = steps;
  uint64_t machineSteps = 0;
  uint64_t nextSave = start + StepsBeforeCycleCheck;
  uint64_t savedAt = 0;
  uint64_t sinceSaved = 0;
  StateId savedState = NoId;
  registers[Register::Watch] = ~uint64_t{0};
  for (;;) {
    registers[Register::StepLimit] = std::min(nextSave, steps + StepsBetweenPauses);
    const Stretches::Outcome outcome = stretches_->run(state);
    state = outcome.state;
    machineSteps = saturatingSum(machineSteps, outcome.machineSteps);
    if (!outcome.isPaused)
      return Stretch{state, {steps - start, machineSteps}};
    sinceSaved = saturatingSum(sinceSaved, outcome.machineSteps);
    const uint64_t fingerprint = channels_.fingerprint(state);
    if (fingerprint == registers[Register::Watch] && state == savedState &&
        channels_.holdSame(saved_))
      return Stretch{state, {steps - start, machineSteps}, {steps - savedAt, sinceSaved}};
    if (steps >= nextSave) {
      savedState = state;
      saved_.registers = channels_.registers;
      saved_.extents = channels_.extents;
      savedAt = steps;
      sinceSaved = 0;
      nextSave = steps + (steps - start);
      registers[Register::Watch] = fingerprint;
    }
    if (shouldGiveUp())
      return std::nullopt;
  }
}

StateId Fold::store(const Stretch& stretch, EdgeId edge) {
  nodes_.pack(stretch.end, channels_, key_);
  const StateId node = nodes_.intern(key_);
  if (stretch.cycle.steps != 0) {
    cycles_.try_emplace(node, stretch.cycle);
    cutShort_[edge] = stretch.length.steps + (edge == Prologue ? 0 : 1);
  }
  return node;
}

void Fold::addEdge(const LeanEdge& move, StateId to, uint64_t machineSteps) {
  const LeanGraph& source = plan_.graph;
  uint32_t& kindAfter = kindAfter_[source.idOf(move)];
  if (kindAfter == 0) {
    kindAfter = 1 + result_.addKind(plan_.keepsLabel(move) ? source.labelOf(move) : Label{});
    moveOf_.push_back(source.idOf(move));
  }
  if (result_.edgeCount() == std::numeric_limits<int32_t>::max())
    throw Stopped("there are more than 2^31 edges to store");
  result_.addEdge({to, kindAfter - 1}, machineSteps);
}

bool Fold::follow(const LeanEdge& edge) {
  const uint64_t own = plan_.graph.stepsOf(plan_.graph.idOf(edge));
  if (!plan_.mayStartStretch(edge.to)) {
    if (!channels_.hasMove(edge.to))
      return true;
    // With one way in that leaves the folded channels alone, it is as new as its source was.
    nodes_.pack(edge.to, channels_, key_);
    const bool isNew = plan_.keepsLabel(edge) && !plan_.isJoin(edge.to);
    addEdge(edge, isNew ? nodes_.append(key_) : nodes_.intern(key_), own);
    return true;
  }
  Memo* memo = nullptr;
  if (plan_.isJoin(edge.to) && !plan_.hasRing) {
    nodes_.pack(edge.to, channels_, key_);
    memo = &memos_[(FoldNodes::hashOf(key_) >> 32) % memos_.size()];
    if (memo->node != NoId && isSameWords(key_.data(), memo->start.data(), key_.size())) {
      addEdge(edge, memo->node, saturatingSum(own, memo->machineSteps));
      return true;
    }
    memo->start.swap(key_);
    memo->node = NoId;
  }
  const std::optional<Stretch> stretch = runStretch(edge.to);
  if (!stretch)
    return false;
  if (!channels_.hasMove(stretch->end))
    return true;
  const StateId node = store(*stretch, result_.edgeCount());
  if (memo != nullptr && stretch->cycle.steps == 0) {
    memo->node = node;
    memo->machineSteps = stretch->length.machineSteps;
  }
  addEdge(edge, node, saturatingSum(own, stretch->length.machineSteps));
  return true;
}

bool Fold::expand(StateId node) {
  const StateId state = nodes_.unpack(node, channels_);
  if (const auto cycle = cycles_.empty() ? cycles_.end() : cycles_.find(node);
      cycle != cycles_.end()) {
    cutShort_[result_.edgeCount()] = cycle->second.steps;
    addEdge(*channels_.stretchMove(state), node, cycle->second.machineSteps);
    return true;
  }
  bool hasMoved = false;
  for (const LeanEdge& edge : plan_.graph.edgesFrom(state)) {
    if (std::exchange(hasMoved, false))
      nodes_.unpack(node, channels_);
    budget_.tick(1 + (plan_.slots.size() / 4));
    if (!channels_.isEnabled(edge))
      continue;
    hasMoved = true;
    channels_.fire(edge);
    budget_.countSteps(1);
    if (!follow(edge))
      return false;
  }
  return true;
}

bool Fold::build(const std::function<bool(uint64_t)>& giveUp) {
  giveUp_ = giveUp;
  const std::optional<Stretch> prologue = runStretch(plan_.graph.initial());
  if (!prologue)
    return false;
  prologueSteps_ = prologue->length.machineSteps;
  for (StateId node = store(*prologue, Prologue); node < nodes_.size(); ++node) {
    if (!expand(node) || shouldGiveUp())
      return false;
    result_.endState();
  }
  stretches_.reset();
  nodes_.dropIndex();
  return true;
}

Graph Fold::expandResult() const {
  budget_.reserve(uint64_t{result_.edgeCount()} * sizeof(Edge));
  return result_.expand();
}

bool Fold::replay(EdgeId edge, absl::FunctionRef<bool(EdgeId)> visit) {
  const LeanGraph& source = plan_.graph;
  const LeanEdge* move = nullptr;
  if (edge == Prologue) {
    for (uint32_t slot = 0; slot < plan_.slots.size(); ++slot)
      channels_.clear(slot);
    move = channels_.stretchMove(source.initial());
  } else {
    nodes_.unpack(result_.sourceOf(edge), channels_);
    move = &source.edge(moveOf_[result_.edge(edge).kind]);
  }
  const auto cut = cutShort_.find(edge);
  for (uint64_t left = cut != cutShort_.end() ? cut->second : Budget::NoLimit;
       left > 0 && move != nullptr; --left) {
    budget_.tick();
    if (!visit(source.idOf(*move)))
      return false;
    channels_.fire(*move);
    move = channels_.stretchMove(move->to);
  }
  return true;
}

} // namespace icm
