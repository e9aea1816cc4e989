#include "methods/induction/call_search.h"

#include "methods/induction/random_calls.h"
#include "methods/order/components.h"
#include "methods/order/pumping.h"
#include "support/sequence_table.h"

#include <algorithm>
#include <deque>

namespace icm {
namespace {

/// A step of one run is this much cheaper than one of the search.
constexpr uint64_t StepsOfLapPerStep = 8;
constexpr uint64_t WordsPerStep = 32;
constexpr size_t CostOfFault = 2;
constexpr size_t MostLoopsTried = 4;
constexpr uint32_t NewNodesTried = 16;

Witness lapsOf(const Harness& harness, uint64_t before, uint64_t all) {
  Situation at = harness.start();
  uint64_t steps = Budget::NoLimit;
  std::array<std::vector<EdgeId>, 2> edges;
  harness.call(std::nullopt, at, steps, edges.data());
  for (uint64_t round = 0; round < all; ++round)
    for (const CounterCall call : {CounterCall::Inc, CounterCall::IsZero})
      harness.call(call, at, steps, &edges.at(round < before ? 0 : 1));
  return {segmentOf(std::move(edges[0])), segmentOf(std::move(edges[1]))};
}

CallSearch runLap(const Harness& harness, uint64_t steps, Budget& budget) {
  CallSearch found;
  Situation at = harness.start();
  const auto call = [&](std::optional<CounterCall> one) {
    const uint64_t before = steps;
    const std::optional<Signal> end = harness.call(one, at, steps, nullptr);
    budget.countSteps(before - steps);
    return end;
  };
  SequenceTable<uint32_t> seen(budget);
  std::vector<uint32_t> key;
  for (bool goesOn = call(std::nullopt).has_value(); goesOn && call(CounterCall::Inc);) {
    const std::optional<Signal> answer = call(CounterCall::IsZero);
    found.lap = {found.lap.incs + (answer ? 1 : 0), answer == Signal::Zero};
    goesOn = answer == Signal::NonZero;
    at.values.back() = 0;
    at.pack(key);
    if (const auto [id, isNew] = seen.intern(key); goesOn && !isNew) {
      found.miscount = {Miscount::Kind::NeverZero, lapsOf(harness, id + 1, found.lap.incs)};
      break;
    }
  }
  return found;
}

class Exploration {
public:
  Exploration(const Harness& harness, Lap lap, bool hasFaults, Budget& budget)
      : harness_(harness), lap_(lap), hasFaults_(hasFaults), budget_(budget), seen_(budget),
        at_(harness.start()), next_(at_) {}

  std::optional<Miscount> run(uint64_t steps) {
    add(at_, {}, 0);
    for (size_t cost = 0; cost < pending_.size(); ++cost)
      while (!pending_[cost].empty()) {
        if (seen_.size() > steps || seen_.bytes() > steps * WordsPerStep * sizeof(uint32_t))
          return findEndlessCall(findGrowingCall());
        const uint32_t id = pending_[cost].back();
        pending_[cost].pop_back();
        if (std::optional<Miscount> miscount = expand(id, cost))
          return miscount;
      }
    isWhole = true;
    return findEndlessCall(std::nullopt);
  }

  bool isWhole = false;

private:
  struct Arrival {
    uint32_t from = NoId;
    EdgeId edge = NoId;
    uint32_t lost = NoId; ///< The place of a message that made room for a write.
  };

  void add(const Situation& next, Arrival arrival, size_t cost) {
    next.pack(key_);
    budget_.countSteps(1, 8 + (key_.size() / 4));
    const auto [id, isNew] = seen_.intern(key_);
    if (arrival.from != NoId && !harness_.isEnd(harness_.graph.edge(arrival.edge)))
      inCalls_.push_back({arrival.from, id, {.channel = arrival.lost}, arrival.edge});
    if (!isNew)
      return;
    budget_.countStates();
    arrivals_.push_back(arrival);
    pending_.resize(std::max(pending_.size(), cost + 1));
    pending_[cost].push_back(id);
  }

  std::optional<Miscount> expand(uint32_t id, size_t cost) {
    at_.unpack(seen_[id]);
    if (harness_.machine.hasFailed(at_.state))
      return Miscount{Miscount::Kind::Failure, {segmentAlong(wayTo(id))}};
    bool goesOn = false;
    for (const Edge& edge : harness_.graph.edgesFrom(at_.state)) {
      const Arrival arrival{id, harness_.graph.idOf(edge)};
      if (harness_.isWrong(edge, at_, lap_)) {
        std::vector<Arrival> way = wayTo(id);
        way.push_back(arrival);
        return Miscount{Miscount::Kind::WrongAnswer, {segmentAlong(way)}};
      }
      if (harness_.needsNoFault(edge, at_)) {
        goesOn = true;
        harness_.take(edge, next_ = at_);
        add(next_, arrival, cost + (harness_.isEnd(edge) ? 1 : 0));
      } else if (hasFaults_ && harness_.machine.isReal(edge.label)) {
        takeWithFault(edge, arrival, cost + CostOfFault);
      }
    }
    if (goesOn || hasFaults_)
      return std::nullopt;
    return Miscount{Miscount::Kind::Stuck, {segmentAlong(wayTo(id))}};
  }

  void takeWithFault(const Edge& edge, Arrival arrival, size_t cost) {
    const ChannelId channel = edge.label.channel;
    if (edge.label.action != Action::Write) {
      next_ = at_;
      if (harness_.take(edge, next_))
        add(next_, arrival, cost);
      return;
    }
    const size_t length = at_.queues[channel].word().size();
    for (arrival.lost = 0; harness_.rules.faults[channel] == Faults::Lossy && arrival.lost < length;
         ++arrival.lost) {
      (next_ = at_).queues[channel].lose(arrival.lost);
      harness_.take(edge, next_);
      add(next_, arrival, cost);
    }
  }

  [[nodiscard]] std::vector<Arrival> wayTo(uint32_t id) const {
    std::vector<Arrival> way;
    for (; id != 0; id = arrivals_[id].from)
      way.push_back(arrivals_[id]);
    std::ranges::reverse(way);
    return way;
  }

  [[nodiscard]] Segment segmentAlong(const std::vector<Arrival>& way) const {
    Segment segment{{}, way.size()};
    for (const auto& [from, edge, lost] : way) {
      if (lost != NoId)
        segment.faults.push_back(
            {segment.edges.size(), harness_.graph.edge(edge).label.channel, lost});
      segment.edges.push_back(edge);
    }
    return segment;
  }

  /// A call that fills a channel keeps the search busy, so it lies on the way to a new node.
  std::optional<Miscount> findGrowingCall() {
    for (uint32_t count = 0; count < std::min(NewNodesTried, seen_.size()); ++count)
      if (std::optional<Miscount> found = findPumpingLoopTo(seen_.size() - 1 - count))
        return found;
    return std::nullopt;
  }

  std::optional<Miscount> findPumpingLoopTo(uint32_t id) {
    const std::vector<Arrival> way = wayTo(id);
    const size_t control = 1 + at_.values.size(); // The words of a key before the channels.
    size_t tries = 0;
    for (auto start = way.end(); start != way.begin() && tries < MostLoopsTried;) {
      if (harness_.isEnd(harness_.graph.edge((--start)->edge)))
        break;
      budget_.tick(4);
      if (!std::ranges::equal(seen_[start->from].first(control), seen_[id].first(control)))
        continue;
      ++tries;
      Witness run{segmentAlong({way.begin(), start}), segmentAlong({start, way.end()})};
      if (isRun(harness_.graph, harness_.rules, run, budget_)) {
        shortenLoop(run);
        return Miscount{Miscount::Kind::EndlessCall, std::move(run)};
      }
    }
    return std::nullopt;
  }

  /// Drops the rounds that the prefix has taken already, as far as the loop then still pumps.
  void shortenLoop(Witness& run) const {
    std::vector<EdgeId>& before = run.prefix.edges;
    const std::vector<EdgeId>& round = run.loop.edges;
    size_t start = before.size();
    while (start >= round.size() &&
           std::ranges::equal(round, std::span(before).subspan(start - round.size(), round.size())))
      start -= round.size();
    start += round.size(); // In the first, a `reset` may change an inner counter.
    for (size_t rounds = 0;
         rounds < MostLoopsTried && start < before.size() && run.prefix.faults.empty();
         ++rounds, start += round.size())
      if (Witness shorter{
              segmentOf({before.begin(), before.begin() + static_cast<ptrdiff_t>(start)}),
              run.loop};
          isRun(harness_.graph, harness_.rules, shorter, budget_)) {
        run = std::move(shorter);
        return;
      }
  }

  std::optional<Miscount> findEndlessCall(std::optional<Miscount> otherwise) {
    budget_.tick(inCalls_.size());
    const Graph graph(seen_.size(), 0, std::move(inCalls_));
    const auto any = [](const Edge&) { return true; };
    const std::vector<uint32_t> component = findComponents(graph, any).ofState;
    const auto inside = std::ranges::find_if(graph.edges(), [&](const Edge& edge) {
      return component[edge.from] == component[edge.to];
    });
    if (inside == graph.edges().end())
      return otherwise;
    const StateId start = inside->from;
    const std::vector<StateId> cycle =
        shortestPath(graph, start, any, [&](StateId state) { return state == start; });
    std::vector<Arrival> loop;
    for (size_t index = 1; index < cycle.size(); ++index) {
      const Edge& edge =
          *std::ranges::find(graph.edgesFrom(cycle[index - 1]), cycle[index], &Edge::to);
      loop.push_back({edge.from, edge.origin, edge.label.channel});
    }
    return Miscount{Miscount::Kind::EndlessCall, {segmentAlong(wayTo(start)), segmentAlong(loop)}};
  }

  const Harness& harness_;
  Lap lap_;
  bool hasFaults_;
  Budget& budget_;
  SequenceTable<uint32_t> seen_;
  std::vector<Arrival> arrivals_;
  std::deque<std::vector<uint32_t>> pending_; ///< By cost.
  /// The steps that end no call. The origin of each is its edge, and its channel is Arrival::lost.
  std::vector<Edge> inCalls_;
  Situation at_;
  Situation next_;
  std::vector<uint32_t> key_;
};

} // namespace

CallSearch searchCalls(const IdealMachine& machine, std::span<const Number> moduli,
                       std::optional<uint32_t> capacity, uint64_t steps, Budget& budget) {
  Harness harness(machine, moduli, capacity);
  CallSearch found = runLap(harness, steps * StepsOfLapPerStep, budget);
  harness.moduli.back() = found.lap.wraps ? static_cast<int32_t>(found.lap.incs) : 0;
  found.isProved = found.lap.wraps;
  const bool mayFault = !harness.rules.areAll(Faults::Perfect, machine.graph());
  for (const bool hasFaults : {false, true}) {
    if (found.miscount || (hasFaults && !mayFault))
      break;
    Exploration exploration(harness, found.lap, hasFaults, budget);
    found.miscount = exploration.run(steps);
    found.isProved = found.isProved && exploration.isWhole && !found.miscount;
  }
  if (!found.isProved && !found.miscount)
    found.miscount = tryRandomCalls(harness, found.lap, steps * StepsOfLapPerStep, budget);
  return found;
}

size_t digitsAtStart(const IdealMachine& machine, uint64_t steps, Budget& budget) {
  const Harness harness(machine, {}, std::nullopt);
  Situation at = harness.start();
  budget.tick(steps / StepsOfLapPerStep);
  size_t most = 0;
  if (harness.call(std::nullopt, at, steps, nullptr))
    for (const Queue& queue : at.queues)
      most = std::max(most, queue.word().size());
  return most;
}

} // namespace icm
