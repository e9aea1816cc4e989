#include "evidence/trace/witness_trace.h"

#include "evidence/trace/follower.h"
#include "evidence/trace/trace_builder.h"

namespace icm {
namespace {

/// Of a segment that is too long. A folded call can have thousands of steps.
constexpr uint64_t StepsOfStart = 40'000;
constexpr uint64_t StepsOfEnd = 200;
constexpr uint64_t LongestUnrolled = 10'000;

void appendRounds(Segment& segment, const Segment& round, size_t count) {
  for (; count > 0; --count) {
    for (Fault fault : round.faults) {
      fault.step += segment.steps;
      segment.faults.push_back(fault);
    }
    segment.edges.insert(segment.edges.end(), round.edges.begin(), round.edges.end());
    segment.steps += round.steps;
  }
}

class Narration {
public:
  Narration(const Model& model, const Product& told, const Contents& initial, Calls calls,
            Listener& listener)
      : control_(told.machine.control), table_(model, unlimited_), follower_(table_, told),
        builder_(model, table_, initial, calls, listener), listener_(listener) {}

  void tell(const Witness& witness, uint64_t maxSteps) {
    follower_.drift(
        [&](std::span<const Step> steps, uint32_t index) { builder_.pass(steps[index]); });
    builder_.start();
    listener_.reach(table_, follower_.state());
    tellSegment(witness.prefix, maxSteps, true);
    if (!witness.isFinite()) {
      builder_.beginLoop();
      tellSegment(witness.loop, builder_.world().isKnown ? maxSteps : StepsOfEnd, false);
    }
    builder_.end();
  }

private:
  void tellStep(const Segment& segment, uint64_t step, EdgeId id) {
    const Edge& edge = control_.graph.edge(id);
    if (std::exchange(isLost_, false))
      follower_.jumpTo(edge.from);
    const bool isInserted = builder_.makeFaults(segment.faultsAt(step));
    bool isOwn = true;
    follower_.follow(id, [&](std::span<const Step> steps, uint32_t index) {
      if (std::exchange(isOwn, false))
        builder_.take(steps[index], isInserted);
      else
        builder_.pass(steps[index]);
    });
    builder_.endStep(edge.from, edge.to, nameOf_);
    listener_.reach(table_, follower_.state());
  }

  void tellSegment(const Segment& segment, uint64_t maxSteps, bool showsEnd) {
    uint64_t next = 0;
    const auto skipTo = [&](uint64_t step) {
      if (step == next)
        return;
      builder_.skip(step - next);
      isLost_ = true;
    };
    const auto tellFrom = [&](uint64_t first, uint64_t last) {
      segment.forEachStep(first, [&](uint64_t step, EdgeId edge) {
        skipTo(step);
        tellStep(segment, step, edge);
        return (next = step + 1) < last;
      });
    };
    try {
      tellFrom(0, segment.steps <= maxSteps ? segment.steps : std::min(StepsOfStart, maxSteps));
      if (showsEnd && next < segment.steps && segment.steps != std::numeric_limits<uint64_t>::max())
        tellFrom(std::max(next, segment.steps - StepsOfEnd), segment.steps);
    } catch (const Stopped&) { // NOLINT(bugprone-empty-catch): the rest is skipped.
    }
    skipTo(segment.steps);
    builder_.makeFaults(segment.faultsAt(segment.steps));
  }

  const Automaton& control_;
  Budget unlimited_; ///< A witness that was found in time is told, however late it is.
  StepTable table_;
  Follower follower_;
  TraceBuilder builder_;
  Listener& listener_;
  bool isLost_ = false;
  std::function<std::string(StateId)> nameOf_ = [this](StateId state) {
    return control_.stateName(state);
  };
};

} // namespace

void unrollLoop(const Model& model, const Product& told, Witness& witness) {
  if (witness.isFinite() || told.imageOfTuple.empty() || !witness.isWhole() ||
      witness.steps() > LongestUnrolled)
    return;
  Budget unlimited;
  StepTable table(model, unlimited);
  Follower follower(table, told);
  const auto moversAlong = [&](const Segment& segment) {
    std::vector<ComponentId> movers;
    for (const EdgeId edge : segment.edges) {
      bool isOwn = true;
      follower.follow(edge, [&](std::span<const Step> steps, uint32_t index) {
        if (const auto& [moves, own] = steps[index].trail; std::exchange(isOwn, false))
          movers.push_back(moves.empty() ? NoId : moves[own].mover);
      });
    }
    return movers;
  };
  follower.drift([](std::span<const Step>, uint32_t) {});
  moversAlong(witness.prefix);
  std::map<StateId, size_t> roundAt;
  std::set<std::vector<ComponentId>> orders;
  while (roundAt.try_emplace(follower.state(), roundAt.size()).second) {
    if (roundAt.size() * witness.loop.steps > LongestUnrolled)
      return;
    orders.insert(moversAlong(witness.loop));
  }
  if (orders.size() == 1)
    return;
  const size_t first = roundAt[follower.state()];
  const Segment round = std::exchange(witness.loop, {});
  appendRounds(witness.prefix, round, first);
  appendRounds(witness.loop, round, roundAt.size() - first);
}

Trace traceOf(const Model& model, const Product& told, const Witness& witness, uint64_t maxSteps) {
  return {witness.prefix.steps, witness.loop.steps, !witness.initial.empty(),
          [&model, &told, &witness, maxSteps](Listener& listener, Calls calls) {
            Narration(model, told, witness.initial, calls, listener).tell(witness, maxSteps);
          }};
}

} // namespace icm
