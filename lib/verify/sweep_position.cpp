#include "verify/sweep_position.h"

#include <algorithm>

namespace icm::proof {

bool SweepPosition::isEmpty(ChannelId channel) const {
  return !hasBegun((2 * channel) + 1) && (!isFull[channel] || hasEnded(2 * channel));
}

std::optional<uint32_t> SweepPosition::streamFor(const SweepRules& rules, const Edge& edge) const {
  const auto [action, channel, message] = edge.label;
  const std::optional<IdealMachine::Use> use = rules.machine.useOf(edge.label);
  const bool isOfInner = use && !rules.machine.driverSignal(edge.label);
  if (action == Action::Write || (isOfInner && use->signal == Signal::Dec))
    return (2 * channel) + 1;
  if ((action == Action::Read && !isEmpty(channel)) || (isOfInner && use->signal == Signal::Inc))
    return 2 * channel;
  return std::nullopt;
}

bool SweepPosition::wantsColumn(const SweepRules& rules, StateId state) const {
  return std::ranges::any_of(rules.machine.graph().edgesFrom(state), [&](const Edge& edge) {
    const std::optional<uint32_t> stream = streamFor(rules, edge);
    return stream && !hasLast && (hasBegun(*stream) ? behind.at(*stream) : width) == 0;
  });
}

bool SweepPosition::widen(const SweepRules& rules, bool isLast) {
  hasLast = isLast;
  length += length < rules.leastLength ? 1 : 0;
  const bool drops = width == rules.lag;
  width += drops ? 0 : 1;
  hasDropped = hasDropped || drops;
  for (auto& [stream, columns] : behind)
    require(++columns <= width, "a stream lags too far behind");
  return drops;
}

bool SweepPosition::take(const SweepRules& rules, const Edge& edge) {
  const ChannelId channel = edge.label.channel;
  const std::optional<IdealMachine::Use> use = rules.machine.useOf(edge.label);
  if (const std::optional<uint32_t> stream = streamFor(rules, edge)) {
    require(edge.label.action != Action::Read || isFull[channel], "a sweep reads what it wrote");
    require(!use || !hasBegun(*stream ^ 1), "an inner counter turns both ways in a sweep");
    require(hasBegun(*stream) || !hasDropped, "a stream begins too late");
    require(behind.try_emplace(*stream, width).first->second-- > 0, "a stream goes past its end");
    return true;
  }
  if (edge.label.action == Action::Read) {
    require(rules.machine.vocabulary().channels[channel].faults != Faults::Insertion,
            "an empty channel that inserts is read");
    return false;
  }
  if (!use)
    return true;
  if (rules.machine.driverSignal(edge.label)) {
    require(width == 0, "a call returns within a sweep");
    return true;
  }
  bool isZero = true;
  for (const uint32_t stream : {2 * channel, (2 * channel) + 1})
    isZero = isZero && (!hasBegun(stream) || hasEnded(stream));
  require(use->signal != Signal::Reset || isZero, "an inner counter is reset within a sweep");
  return use->signal != (isZero ? Signal::NonZero : Signal::Zero);
}

bool SweepPosition::isOver() const {
  return hasLast &&
         std::ranges::all_of(behind, [](const auto& entry) { return entry.second == 0; });
}

SweepPosition SweepPosition::following() const {
  std::vector<bool> full = isFull;
  for (ChannelId channel = 0; channel < full.size(); ++channel) {
    const bool stays = isFull[channel] && !hasBegun(2 * channel);
    require(!stays || !hasBegun((2 * channel) + 1), "a full channel is written and not read");
    full[channel] = stays || hasBegun((2 * channel) + 1);
  }
  return SweepPosition(std::move(full));
}

namespace {

class SpoiltRuns {
public:
  explicit SpoiltRuns(const SweepRules& rules) : rules_(rules), machine_(rules.machine) {
    for (const Edge& edge : machine_.graph().edges())
      if (edge.label.action == Action::Write)
        written_[edge.label.channel].insert(edge.label.message);
  }

  uint32_t add(Spoilt run) {
    rules_.budget.tick(64);
    if (run.position.isOver()) {
      run.position = run.position.following();
      run.mayChange = true;
      if (isLossy(run.channel))
        run.messages.clear();
      require(++run.sweeps <= MostSweepsOfCall, "after a fault, a call may never end");
    }
    const auto [entry, isNew] = ids_.try_emplace(std::move(run), ids_.size());
    if (isNew)
      pending_.emplace_back(&entry->first, entry->second);
    return entry->second;
  }

  void finish() {
    while (!pending_.empty()) {
      const auto [run, id] = pending_.back();
      pending_.pop_back();
      require(!machine_.hasFailed(run->state), "after a fault, a call may fail");
      if (run->position.wantsColumn(rules_, run->state))
        widen(*run);
      else
        takeEdges(*run, id);
    }
    require(!hasCycle(ids_.size(), inPlace_), "after a fault, a call may never end");
  }

private:
  void widen(const Spoilt& run) {
    const bool isLongEnough = run.position.length + 1 >= rules_.leastLength;
    for (const bool isLast : {true, false})
      if (isLast == isLongEnough || (!isLast && !rules_.isExact)) {
        Spoilt next = run;
        next.position.widen(rules_, isLast);
        add(std::move(next));
      }
  }

  void takeEdges(const Spoilt& run, uint32_t id) {
    for (const Edge& edge : machine_.graph().edgesFrom(run.state)) {
      Spoilt next = run;
      next.state = edge.to;
      if (!next.position.take(rules_, edge) ||
          (edge.label.usesChannel(run.channel) && isBlocked(edge.label, next)))
        continue;
      const std::optional<Signal> own = machine_.driverSignal(edge.label);
      if (own)
        noteSignal(*own, next);
      if (const uint32_t to = add(std::move(next)); !own)
        inPlace_.emplace_back(id, to);
    }
  }

  [[nodiscard]] bool isLossy(ChannelId channel) const {
    return machine_.vocabulary().channels[channel].faults == Faults::Lossy;
  }

  static void noteSignal(Signal signal, Spoilt& run) {
    run.sweeps = 0;
    if (signal == Signal::Zero || signal == Signal::NonZero)
      require(run.isZero == (signal == Signal::Zero), "after a fault, an answer may be wrong");
    else if (signal == Signal::BeginReset)
      run.isZero = true;
    else if (signal == Signal::BeginInc || signal == Signal::BeginDec)
      run.isZero.reset();
  }

  /// `run` has taken the step.
  bool isBlocked(const Label& label, Spoilt& run) {
    if (isLossy(label.channel)) {
      if (label.action == Action::Write)
        run.messages.insert(label.message);
      return label.action == Action::Read && run.position.hasEnded(2 * label.channel) &&
             !run.messages.contains(label.message);
    }
    if (label.action == Action::Read && run.mayChange)
      run.messages = written_[label.channel];
    std::erase_if(run.messages, [&](MessageId message) { return forbids(label, message); });
    return run.messages.empty();
  }

  const SweepRules& rules_;
  const IdealMachine& machine_;
  std::map<ChannelId, std::set<MessageId>> written_;
  std::map<Spoilt, uint32_t> ids_;
  std::vector<std::pair<const Spoilt*, uint32_t>> pending_;
  std::vector<std::pair<uint32_t, uint32_t>> inPlace_; ///< Steps with no new column and no call.
};

} // namespace

void checkSpoilt(const SweepRules& rules, const std::set<Spoilt>& starts) {
  SpoiltRuns runs(rules);
  for (const Spoilt& start : starts)
    runs.add(start);
  runs.finish();
}

} // namespace icm::proof
