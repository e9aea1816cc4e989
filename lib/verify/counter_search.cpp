// The configurations of a small counter, and the run of a broken one.
#include "verify/counter_lemmas.h"

#include <algorithm>

namespace icm::proof {
namespace {

class DrivenConfiguration {
public:
  /// With no `modulus`, the value that it should have does not wrap.
  DrivenConfiguration(const Driven& driven, int64_t modulus)
      : state(driven.machine.graph().initial()), values(driven.inner.size() + 1),
        channels(driven.machine.realChannels()), driven_(&driven), modulus_(modulus) {}

  /// False if it is blocked. The driver's answers never are.
  bool take(const Edge& edge, const Rules& rules) {
    driven_->budget.tick(4);
    state = edge.to;
    const std::optional<IdealMachine::Use> use = driven_->machine.useOf(edge.label);
    if (!use)
      return !edge.label.usesChannel() || step(edge.label, rules, channels[edge.label.channel]);
    int64_t& value = values[use->counter];
    const bool isInner = use->counter < driven_->inner.size();
    if (use->signal == Signal::Zero || use->signal == Signal::NonZero)
      return !isInner || (value == 0) == (use->signal == Signal::Zero);
    if (use->signal == Signal::Reset)
      value = 0;
    if (use->signal != Signal::Inc && use->signal != Signal::Dec)
      return true;
    value += use->signal == Signal::Inc ? 1 : -1;
    // No check takes 2^63 steps, so a larger modulus is never reached.
    const Number modulus = isInner ? driven_->inner[use->counter] : Number(modulus_);
    if (modulus.isPlain() && modulus.plain().fits_slong_p() && !modulus.isZero())
      value = Number(value).modulo(modulus).plain().get_si();
    return true;
  }

  /// Whether `edge` is enabled if all channels are perfect.
  [[nodiscard]] bool allows(const Edge& edge, const Rules& perfect) const {
    if (const Label& label = edge.label; driven_->machine.isReal(label))
      return isEnabled(label, Faults::Perfect, channels[label.channel].word(),
                       perfect.isFull(label.channel, channels[label.channel].size()));
    const std::optional<IdealMachine::Use> use = driven_->machine.useOf(edge.label);
    return !use || use->counter == driven_->inner.size() ||
           callOf(use->signal) != CounterCall::IsZero ||
           (values[use->counter] == 0) == (use->signal == Signal::Zero);
  }

  [[nodiscard]] std::vector<int64_t> key() const {
    std::vector<int64_t> key = values;
    key.push_back(state);
    for (const Content& content : channels) {
      key.insert(key.end(), content.word().begin(), content.word().end());
      key.push_back(-1);
    }
    driven_->budget.tick(16 + key.size());
    return key;
  }

  StateId state;
  std::vector<int64_t> values; ///< The last is what the driven counter should have.
  std::vector<Content> channels;

private:
  const Driven* driven_;
  int64_t modulus_;
};

Rules rulesOf(const Driven& driven, bool hasFaults) {
  Rules rules = driven.machine.vocabulary().rules(driven.capacity);
  if (!hasFaults)
    std::ranges::fill(rules.faults, Faults::Perfect);
  return rules;
}

std::optional<Signal> endOf(const Driven& driven, const Edge& edge) {
  const std::optional<Signal> signal = driven.machine.driverSignal(edge.label);
  return signal && !isBegin(*signal) ? signal : std::nullopt;
}

/// A write to a full channel that loses may follow the loss of any one message.
std::vector<DrivenConfiguration> outcomesOf(const DrivenConfiguration& from, const Edge& edge,
                                            const Rules& rules) {
  std::vector<DrivenConfiguration> outcomes{from};
  if (outcomes[0].take(edge, rules))
    return outcomes;
  outcomes.clear();
  const auto [action, channel, message] = edge.label;
  if (action != Action::Write || rules.faults[channel] != Faults::Lossy)
    return outcomes;
  for (size_t position = 0; position < from.channels[channel].size(); ++position) {
    outcomes.emplace_back(from).channels[channel].lose(position);
    outcomes.back().take(edge, rules);
  }
  return outcomes;
}

void exploreCalls(const Driven& driven, int64_t modulus, bool hasFaults) {
  const Rules rules = rulesOf(driven, hasFaults);
  std::vector<std::pair<DrivenConfiguration, uint32_t>> pending{{{driven, modulus}, 0}};
  std::map<std::vector<int64_t>, uint32_t> ids{{pending[0].first.key(), 0}};
  std::vector<std::pair<uint32_t, uint32_t>> inCalls;
  while (!pending.empty()) {
    const auto [from, id] = std::move(pending.back());
    pending.pop_back();
    require(!driven.machine.hasFailed(from.state), "a call of the counter fails");
    bool goesOn = hasFaults;
    for (const Edge& edge : driven.machine.graph().edgesFrom(from.state)) {
      const std::optional<Signal> end = endOf(driven, edge);
      require(end != (from.values.back() == 0 ? Signal::NonZero : Signal::Zero),
              "the counter gives a wrong answer");
      for (DrivenConfiguration& to : outcomesOf(from, edge, rules)) {
        goesOn = true;
        const auto [entry, isNew] = ids.try_emplace(to.key(), ids.size());
        if (!end)
          inCalls.emplace_back(id, entry->second);
        if (isNew)
          pending.emplace_back(std::move(to), entry->second);
      }
    }
    require(goesOn, "a call of the counter blocks with no fault");
  }
  require(!hasCycle(ids.size(), inCalls), "a call of the counter may run forever");
}

/// Takes the first edges that need no fault.
Signal runCall(const Driven& driven, DrivenConfiguration& at, std::optional<CounterCall> call) {
  const Rules perfect = rulesOf(driven, false);
  for (;;) {
    const std::span<const Edge> edges = driven.machine.graph().edgesFrom(at.state);
    const auto edge = std::ranges::find_if(edges, [&](const Edge& one) {
      const std::optional<Signal> signal = driven.machine.driverSignal(one.label);
      return at.allows(one, perfect) && (!signal || !isBegin(*signal) || callOf(*signal) == call);
    });
    require(edge != edges.end(), "the counter does not get through so many laps");
    at.take(*edge, perfect);
    if (const std::optional<Signal> end = endOf(driven, *edge))
      return *end;
  }
}

class MiscountReplay {
public:
  MiscountReplay(const Driven& driven, int64_t modulus, uint32_t laps)
      : driven_(driven), laps_(laps), at_(driven, modulus), faulty_(rulesOf(driven, true)),
        perfect_(rulesOf(driven, false)) {}

  bool showsMiscount(const Run& run) {
    follow(run.prefix);
    if (isWrong_ || driven_.machine.hasFailed(at_.state))
      return true;
    if (run.loop.empty())
      return !hasFault_ &&
             std::ranges::none_of(driven_.machine.graph().edgesFrom(at_.state),
                                  [&](const Edge& edge) { return at_.allows(edge, perfect_); });
    const std::vector<int64_t> before = at_.values;
    hasReturned_ = false;
    follow(run.loop);
    if (hasReturned_ || at_.values != before)
      return false;
    // The inner counters give the same answers in each round, so it is a matter of the channels.
    const Graph graph = driven_.machine.withoutCounters().control.graph;
    checkRun(run, Problem(graph, std::vector<bool>(graph.stateCount(), true), faulty_),
             driven_.budget);
    return true;
  }

private:
  void follow(const std::vector<Event>& events) {
    for (const Event& event : events) {
      if (event.kind == Event::Kind::Loss) {
        require(event.number < at_.channels.size() &&
                    faulty_.faults[event.number] == Faults::Lossy &&
                    event.position < at_.channels[event.number].size(),
                "no such message can be lost");
        at_.channels[event.number].lose(event.position);
        hasFault_ = true;
        continue;
      }
      const std::span<const Edge> edges = driven_.machine.graph().edgesFrom(at_.state);
      require(event.kind == Event::Kind::Step && event.number < edges.size(),
              "there is no such edge");
      const Edge& edge = edges[event.number];
      const std::optional<Signal> end = endOf(driven_, edge);
      const int64_t distance = std::abs(at_.values.back());
      isWrong_ = isWrong_ || (distance == 0 ? end == Signal::NonZero
                                            : end == Signal::Zero && distance <= laps_);
      hasReturned_ = hasReturned_ || end;
      hasFault_ = hasFault_ || !at_.allows(edge, perfect_);
      require(at_.take(edge, faulty_), "a step of the run is blocked");
    }
  }

  const Driven& driven_;
  int64_t laps_;
  DrivenConfiguration at_;
  Rules faulty_;
  Rules perfect_;
  bool isWrong_ = false;
  bool hasFault_ = false;
  bool hasReturned_ = false;
};

} // namespace

bool hasCycle(size_t nodes, const std::vector<std::pair<uint32_t, uint32_t>>& steps) {
  std::vector<std::vector<uint32_t>> targets(nodes);
  std::vector<size_t> incoming(nodes);
  for (const auto& [from, to] : steps) {
    targets[from].push_back(to);
    ++incoming[to];
  }
  std::vector<uint32_t> peeled;
  for (uint32_t node = 0; node < nodes; ++node)
    if (incoming[node] == 0)
      peeled.push_back(node);
  for (size_t next = 0; next < peeled.size(); ++next) // NOLINT(modernize-loop-convert): it grows.
    for (const uint32_t to : targets[peeled[next]])
      if (--incoming[to] == 0)
        peeled.push_back(to);
  return peeled.size() < nodes;
}

Number checkBySearch(const Driven& driven, Line line) {
  const int64_t modulus = line.number();
  line.expectEnd();
  require(modulus > 0, "a modulus is at least 1");
  exploreCalls(driven, modulus, false);
  exploreCalls(driven, modulus, true);
  return modulus;
}

void checkMiscount(const Driven& driven, uint32_t laps, const Run& run) {
  DrivenConfiguration at(driven, 1);
  std::set<std::vector<int64_t>> seen;
  int64_t modulus = 0;
  if (laps > 0)
    runCall(driven, at, std::nullopt);
  for (uint32_t lap = 1; lap <= laps && modulus == 0; ++lap) {
    runCall(driven, at, CounterCall::Inc);
    if (runCall(driven, at, CounterCall::IsZero) == Signal::Zero)
      modulus = lap;
    else if (!seen.insert(at.key()).second)
      return; // It may go on so for ever, and never be zero again.
  }
  require(MiscountReplay(driven, modulus, laps).showsMiscount(run), "the run shows no miscount");
}

} // namespace icm::proof
