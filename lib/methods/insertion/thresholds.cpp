#include "methods/insertion/thresholds.h"

#include "methods/order/components.h"
#include "support/sorted.h"

#include <algorithm>
#include <bit>
#include <deque>
#include <map>
#include <set>
#include <utility>

namespace icm {
namespace {

constexpr int32_t Doomed = -1;
constexpr size_t MaxLettersInMask = 64;
constexpr uint32_t StatesPerTick = 1024;

/// Much faster than a vector<bool>.
using Flags = BigArray<bool>;

class Analysis {
public:
  Analysis(const LeanGraph& graph, const std::vector<bool>& isAccepting, Budget& budget,
           const InferenceLog& log)
      : graph_(graph), stateCount_(graph.stateCount()), isAccepting_(isAccepting), budget_(budget),
        log_(log), predecessors_(graph), isAlive_(stateCount_), isPending_(stateCount_) {
    std::fill_n(isAlive_.data(), stateCount_, true);
    for (StateId state = 0; state < stateCount_; ++state)
      for (const LeanEdge& edge : graph.edgesFrom(state))
        if (edge.to <= state) {
          turningBack_.push_back(state);
          break;
        }
  }

  Thresholds run() {
    std::vector<ChannelFacts> channels = prune();
    bool mayPruneMore = !isAccepting_.empty();
    for (ChannelFacts& channel : channels) {
      channel.threshold = thresholdsOf(channel);
      for (StateId state = 0; state < stateCount_; ++state)
        if (channel.threshold[state] == Doomed && std::exchange(isAlive_[state], false))
          mayPruneMore = true;
    }
    if (mayPruneMore) { // Some writes and tests may now be gone.
      std::vector<ChannelFacts> left = prune();
      for (ChannelFacts& channel : left)
        channel.threshold = std::move(
            std::ranges::lower_bound(channels, channel.id, {}, &ChannelFacts::id)->threshold);
      channels = std::move(left);
    }
    for (ChannelFacts& channel : channels) {
      const Flags isTested = testedLater(channel.id);
      channel.isTestedLater.assign(isTested.begin(), isTested.end());
      channel.capacity = capacityOf(channel, isTested);
    }
    return {std::vector<bool>(isAlive_.begin(), isAlive_.end()), std::move(channels)};
  }

private:
  using Kind = Inference::Kind;

  void infer(Kind kind, ChannelId channel, int64_t value, std::span<const StateId> states) const {
    if (log_ && !states.empty())
      log_({kind, channel, value, states});
  }

  /// Only `states` stay alive.
  void keepAlive(Flags states) {
    for (const bool accepts : {false, true}) {
      std::vector<StateId> dying;
      for (StateId state = 0; log_ && state < stateCount_; ++state)
        if (isAlive_[state] && !states[state] && isAccepting_[state] == accepts)
          dying.push_back(state);
      infer(Kind::Dead, NoId, Doomed, dying);
    }
    isAlive_ = std::move(states);
  }

  /// What each kind of edge does to a channel: Skip if it uses another.
  [[nodiscard]] std::vector<Action> actionsOn(ChannelId channel) const {
    std::vector<Action> actions;
    actions.reserve(graph_.labels().size());
    for (const Label& label : graph_.labels())
      actions.push_back(label.usesChannel(channel) ? label.action : Action::Skip);
    return actions;
  }

  template <class Predicate>
  [[nodiscard]] bool hasLiveEdge(StateId state, Predicate predicate) const {
    bool has = false;
    for (const LeanEdge& edge : graph_.edgesFrom(state))
      has = has || (isAlive_[edge.to] && predicate(edge));
    return has;
  }

  /// Calls `update` on each live state, and again on the predecessors of those that it changes.
  /// Most edges lead to a later state, so one pass from the last to the first settles nearly all.
  template <class Update>
  void solveBackwards(Update update) {
    for (StateId state = stateCount_; state-- > 0;) {
      if (state % StatesPerTick == 0)
        budget_.tick(std::min(StatesPerTick, stateCount_ - state));
      if (isAlive_[state])
        update(state);
    }
    std::deque<StateId> pending;
    const auto revisit = [&](StateId state) {
      if (isAlive_[state] && !std::exchange(isPending_[state], true))
        pending.push_back(state);
    };
    std::ranges::for_each(std::views::reverse(turningBack_), revisit);
    for (; !pending.empty(); pending.pop_front()) {
      const StateId state = pending.front();
      isPending_[state] = false;
      budget_.tick(1 + (graph_.edgesFrom(state).size() / 8));
      if (update(state))
        std::ranges::for_each(predecessors_[state], revisit);
    }
  }

  /// The live states from which a live path leads to an edge that is `wanted`.
  template <class Wanted>
  Flags leadingTo(Wanted wanted) {
    Flags leads(stateCount_);
    solveBackwards([&](StateId state) {
      if (leads[state])
        return false;
      leads[state] =
          hasLiveEdge(state, [&](const LeanEdge& edge) { return leads[edge.to] || wanted(edge); });
      return leads[state];
    });
    return leads;
  }

  /// Keeps the live states that lie on an infinite path from the initial one. Gives the channels
  /// that are written and tested there.
  std::vector<ChannelFacts> prune() {
    if (!isAccepting_.empty())
      keepAlive(leadingTo([&](const LeanEdge& edge) { return isAccepting_[edge.to]; }));
    solveBackwards([&](StateId state) {
      isAlive_[state] = hasLiveEdge(state, [](const LeanEdge&) { return true; });
      if (!isAlive_[state])
        infer(Kind::Dead, NoId, Doomed, {&state, 1});
      return !isAlive_[state];
    });
    Flags isReached(stateCount_);
    Flags isUsed(graph_.labels().size());
    std::deque<StateId> pending;
    const auto reach = [&](StateId state) {
      if (!std::exchange(isReached[state], true))
        pending.push_back(state);
    };
    if (isAlive_[graph_.initial()])
      reach(graph_.initial());
    for (; !pending.empty(); pending.pop_front())
      for (const LeanEdge& edge : graph_.edgesFrom(pending.front()))
        if (isAlive_[edge.to]) {
          isUsed[edge.kind] = true;
          reach(edge.to);
        }
    isAlive_ = std::move(isReached);
    return channelsOf(isUsed);
  }

  [[nodiscard]] std::vector<ChannelFacts> channelsOf(const Flags& isUsed) const {
    std::map<ChannelId, std::set<MessageId>> written;
    std::set<ChannelId> tested;
    for (uint32_t kind = 0; kind < isUsed.size(); ++kind) {
      const Label& label = graph_.labels()[kind];
      if (isUsed[kind] && label.action == Action::Write)
        written[label.channel].insert(label.message);
      if (isUsed[kind] && label.isTest())
        tested.insert(label.channel);
    }
    std::vector<ChannelFacts> channels;
    for (const auto& [id, letters] : written)
      if (tested.contains(id))
        channels.push_back({id, {letters.begin(), letters.end()}});
    return channels;
  }

  /// Sets the threshold to 0 where the channel must be empty, because every path tests each of its
  /// letters before it reads that letter. So a chain of occurrence tests is an emptiness test.
  void limitByOccurrenceTests(const ChannelFacts& channel, const std::vector<Action>& actions,
                              std::vector<int32_t>& threshold) {
    if (channel.letters.size() > MaxLettersInMask ||
        std::ranges::find(actions, Action::NotIn) == actions.end())
      return;
    const uint64_t all = ~uint64_t{0} >> (MaxLettersInMask - channel.letters.size());
    std::vector<uint64_t> tested(actions.size());
    std::vector<uint64_t> read(actions.size());
    for (uint32_t kind = 0; kind < actions.size(); ++kind) {
      const uint32_t letter = channel.letterOf(graph_.labels()[kind].message);
      if (actions[kind] == Action::Empty)
        tested[kind] = all;
      else if (letter != NoId && (actions[kind] == Action::NotIn || actions[kind] == Action::Read))
        (actions[kind] == Action::Read ? read : tested)[kind] = uint64_t{1} << letter;
    }
    BigArray<uint64_t> absent(stateCount_);
    std::vector<StateId> emptied;
    solveBackwards([&](StateId state) {
      uint64_t letters = all;
      for (const LeanEdge& edge : graph_.edgesFrom(state))
        if (isAlive_[edge.to])
          letters &= (absent[edge.to] & ~read[edge.kind]) | tested[edge.kind];
      for (uint64_t fresh = log_ ? letters & ~absent[state] : 0; fresh != 0; fresh &= fresh - 1)
        infer(Kind::Absent, channel.id, channel.letters[std::countr_zero(fresh)], {&state, 1});
      if (letters == all && std::exchange(threshold[state], 0) != 0)
        emptied.push_back(state);
      return std::exchange(absent[state], letters) != letters;
    });
    infer(Kind::Empty, channel.id, 0, emptied);
  }

  static int32_t thresholdBefore(Action action, int32_t after) {
    if (after == Doomed)
      return after;
    if (action == Action::Empty)
      return 0;
    if (after == Unlimited)
      return after;
    return after + (action == Action::Read ? 1 : 0) - (action == Action::Write ? 1 : 0);
  }

  /// Lowers the thresholds of each component that a run can neither stay in nor shorten the channel
  /// in, to those of its exits.
  void limitByExits(ChannelId channel, const std::vector<Action>& actions,
                    std::vector<int32_t>& threshold) {
    budget_.tick(graph_.edgeCount());
    const Components components = findComponents(graph_, [&](StateId from, const LeanEdge& edge) {
      return isAlive_[from] && isAlive_[edge.to] && actions[edge.kind] != Action::Empty;
    });
    std::vector<int32_t> limit(stateCount_, Doomed);
    for (const StateId state : std::views::reverse(components.inOrder)) {
      int32_t& own = limit[components.ofState[state]];
      for (const LeanEdge& edge : graph_.edgesFrom(state)) {
        const uint32_t target = components.ofState[edge.to];
        const Action action = actions[edge.kind];
        if (!isAlive_[state] || !isAlive_[edge.to])
          continue;
        if (action == Action::Empty)
          own = std::max(own, 0);
        else if (target != components.ofState[state])
          own = std::max(own, thresholdBefore(action, limit[target]));
        else if (isAccepting_[state] || action == Action::Read)
          own = Unlimited;
      }
    }
    std::vector<StateId> lowered;
    for (size_t index = stateCount_; index-- > 0;) {
      const StateId state = components.inOrder[index];
      const uint32_t own = components.ofState[state];
      if (limit[own] < threshold[state]) {
        threshold[state] = limit[own];
        lowered.push_back(state);
      }
      if (index == 0 || components.ofState[components.inOrder[index - 1]] != own) {
        infer(Kind::Threshold, channel, limit[own], lowered);
        lowered.clear();
      }
    }
  }

  std::vector<int32_t> thresholdsOf(const ChannelFacts& channel) {
    const std::vector<Action> actions = actionsOn(channel.id);
    std::vector<int32_t> threshold(stateCount_);
    for (StateId state = 0; state < stateCount_; ++state)
      threshold[state] = isAlive_[state] ? Unlimited : Doomed;
    limitByOccurrenceTests(channel, actions, threshold);
    if (!isAccepting_.empty())
      limitByExits(channel.id, actions, threshold);
    solveBackwards([&](StateId state) {
      int32_t best = Doomed;
      for (const LeanEdge& edge : graph_.edgesFrom(state))
        best = std::max(best, thresholdBefore(actions[edge.kind], threshold[edge.to]));
      if (best >= threshold[state])
        return false;
      threshold[state] = best;
      infer(Kind::Threshold, channel.id, best, {&state, 1});
      return true;
    });
    return threshold;
  }

  Flags testedLater(ChannelId channel) {
    const std::vector<Action> actions = actionsOn(channel);
    return leadingTo([&](const LeanEdge& edge) { return Label{actions[edge.kind]}.isTest(); });
  }

  /// Where the threshold is unlimited, the content may still be bounded from behind: unless a cycle
  /// among such states writes the channel, it grows by no more than the writes on a path.
  std::optional<uint32_t> capacityOf(const ChannelFacts& channel, const Flags& isTested) {
    int32_t highest = 0;
    for (StateId state = 0; state < stateCount_; ++state)
      highest = std::max(highest, isTested[state] ? channel.threshold[state] : 0);
    if (highest != Unlimited)
      return highest;

    const std::vector<Action> actions = actionsOn(channel.id);
    const auto isOpen = [&](StateId state) {
      return isTested[state] && channel.threshold[state] == Unlimited;
    };
    const auto carries = [&](StateId from, const LeanEdge& edge) {
      return isAlive_[from] && isOpen(edge.to) && actions[edge.kind] != Action::Empty;
    };
    budget_.tick(graph_.edgeCount());
    const Components components = findComponents(graph_, carries);
    std::vector<uint32_t> longest(stateCount_);
    uint32_t capacity = 0;
    for (const StateId state : components.inOrder) {
      if (!isTested[state])
        continue;
      const uint32_t here =
          isOpen(state) ? longest[components.ofState[state]] : channel.threshold[state];
      capacity = std::max(capacity, here);
      for (const LeanEdge& edge : graph_.edgesFrom(state)) {
        if (!carries(state, edge))
          continue;
        const bool writes = actions[edge.kind] == Action::Write;
        const uint32_t target = components.ofState[edge.to];
        if (writes && target == components.ofState[state])
          return std::nullopt;
        longest[target] = std::max(longest[target], here + (writes ? 1 : 0));
      }
    }
    return capacity;
  }

  const LeanGraph& graph_;
  uint32_t stateCount_;
  const std::vector<bool>& isAccepting_;
  Budget& budget_;
  const InferenceLog& log_;
  Predecessors predecessors_;
  std::vector<StateId> turningBack_; ///< The states with an edge to one that is no later.
  Flags isAlive_;
  Flags isPending_;
};

} // namespace

uint32_t ChannelFacts::letterOf(MessageId message) const {
  return indexIn(letters, message);
}

bool Thresholds::canFold() const {
  return std::ranges::any_of(
      channels, [](const ChannelFacts& channel) { return channel.capacity.has_value(); });
}

uint32_t Thresholds::channelOf(const Label& label) const {
  const auto found = std::ranges::lower_bound(channels, label.channel, {}, &ChannelFacts::id);
  if (!label.usesChannel() || found == channels.end() || found->id != label.channel)
    return NoId;
  if (label.usesMessage() && found->letterOf(label.message) == NoId)
    return NoId;
  return found - channels.begin();
}

uint32_t Thresholds::channelOf(const Edge& edge) const {
  const uint32_t index = channelOf(edge.label);
  return index != NoId && channels[index].matters(edge.label, edge.to) ? index : NoId;
}

Thresholds findThresholds(const LeanGraph& graph, Budget& budget,
                          const std::vector<bool>& isAccepting, const InferenceLog& log) {
  return Analysis(graph, isAccepting, budget, log).run();
}

} // namespace icm
