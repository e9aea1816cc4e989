#include "explore/thresholds.h"

#include "explore/components.h"
#include "support/sorted.h"

#include <algorithm>
#include <deque>
#include <map>
#include <set>
#include <utility>

namespace icm {
namespace {

constexpr int32_t Doomed = -1;
constexpr size_t MaxLettersInMask = 64;

class Analysis {
public:
  Analysis(const Graph& graph, const std::vector<bool>& isAccepting, Budget& budget)
      : graph_(graph), isAccepting_(isAccepting), budget_(budget), predecessors_(graph),
        isAlive_(graph.stateCount(), true) {}

  Thresholds run() {
    pruneDeadEnds();
    std::vector<ChannelFacts> channels = usedChannels();
    for (ChannelFacts& channel : channels) {
      channel.threshold = thresholdsOf(channel);
      for (StateId state = 0; state < graph_.stateCount(); ++state)
        isAlive_[state] = channel.threshold[state] != Doomed;
    }
    pruneDeadEnds();

    // Some writes and tests are now gone.
    std::vector<ChannelFacts> left = usedChannels();
    for (ChannelFacts& channel : left) {
      channel.threshold = std::move(
          std::ranges::lower_bound(channels, channel.id, {}, &ChannelFacts::id)->threshold);
      channel.isTestedLater = testedLater(channel.id);
      channel.capacity = capacityOf(channel);
    }
    return {std::move(isAlive_), std::move(left)};
  }

private:
  [[nodiscard]] bool isAlive(const Edge& edge) const {
    return isAlive_[edge.from] && isAlive_[edge.to];
  }

  /// Calls `update` on each live state, and again on the predecessors of those that it changes.
  template <class Update>
  void solveBackwards(Update update) {
    std::deque<StateId> pending;
    std::vector<bool> isPending = isAlive_;
    for (StateId state = graph_.stateCount(); state-- > 0;)
      if (isAlive_[state])
        pending.push_back(state);
    for (; !pending.empty(); pending.pop_front()) {
      const StateId state = pending.front();
      isPending[state] = false;
      budget_.tick(1 + (graph_.edgesFrom(state).size() / 8));
      if (!update(state))
        continue;
      for (const StateId before : predecessors_[state])
        if (isAlive_[before] && !isPending[before]) {
          isPending[before] = true;
          pending.push_back(before);
        }
    }
  }

  void keepThoseThatLeadToAccepting() {
    std::vector<bool> leads(graph_.stateCount());
    solveBackwards([&](StateId state) {
      if (leads[state])
        return false;
      leads[state] = std::ranges::any_of(graph_.edgesFrom(state), [&](const Edge& edge) {
        return isAlive(edge) && (leads[edge.to] || isAccepting_[edge.to]);
      });
      return static_cast<bool>(leads[state]);
    });
    isAlive_ = std::move(leads);
  }

  /// Keeps the live states that lie on an infinite path from the initial one.
  void pruneDeadEnds() {
    if (!isAccepting_.empty())
      keepThoseThatLeadToAccepting();
    solveBackwards([&](StateId state) {
      isAlive_[state] = std::ranges::any_of(graph_.edgesFrom(state),
                                            [&](const Edge& edge) { return isAlive(edge); });
      return !isAlive_[state];
    });
    std::vector<bool> isReached(graph_.stateCount());
    for (const StateId state : reachableStates(graph_, isAlive_))
      isReached[state] = true;
    isAlive_ = std::move(isReached);
  }

  [[nodiscard]] std::vector<ChannelFacts> usedChannels() const {
    std::map<ChannelId, std::set<MessageId>> written;
    std::set<ChannelId> tested;
    for (const Edge& edge : graph_.edges()) {
      if (isAlive(edge) && edge.label.action == Action::Write)
        written[edge.label.channel].insert(edge.label.message);
      if (isAlive(edge) && edge.label.isTest())
        tested.insert(edge.label.channel);
    }
    std::vector<ChannelFacts> channels;
    for (const auto& [id, letters] : written)
      if (tested.contains(id))
        channels.push_back({id, {letters.begin(), letters.end()}});
    return channels;
  }

  /// The states where the channel must be empty, because every path tests each of its letters
  /// before it reads that letter. So a chain of occurrence tests counts as an emptiness test.
  std::vector<bool> mustBeEmpty(const ChannelFacts& channel) {
    std::vector<bool> result(graph_.stateCount());
    const auto testsOccurrence = [&](const Edge& edge) {
      return edge.label.action == Action::NotIn && edge.label.channel == channel.id;
    };
    if (channel.letters.size() > MaxLettersInMask ||
        std::ranges::none_of(graph_.edges(), testsOccurrence))
      return result;
    const uint64_t all = ~uint64_t{0} >> (MaxLettersInMask - channel.letters.size());
    std::vector<uint64_t> absent(graph_.stateCount());
    const auto absentBefore = [&](const Edge& edge) {
      if (!isAlive(edge) || edge.label == Label{Action::Empty, channel.id})
        return all;
      const uint32_t letter =
          edge.label.usesChannel(channel.id) ? channel.letterOf(edge.label.message) : NoId;
      if (letter == NoId || edge.label.action == Action::Write)
        return absent[edge.to];
      const uint64_t bit = uint64_t{1} << letter;
      return edge.label.action == Action::NotIn ? absent[edge.to] | bit : absent[edge.to] & ~bit;
    };
    solveBackwards([&](StateId state) {
      uint64_t letters = all;
      for (const Edge& edge : graph_.edgesFrom(state))
        letters &= absentBefore(edge);
      result[state] = letters == all;
      return std::exchange(absent[state], letters) != letters;
    });
    return result;
  }

  static int32_t thresholdBefore(const Edge& edge, ChannelId channel, int32_t after) {
    if (after == Doomed || !edge.label.usesChannel(channel))
      return after;
    if (edge.label.action == Action::Empty)
      return 0;
    if (after == Unlimited || edge.label.action == Action::NotIn)
      return after;
    return edge.label.action == Action::Read ? after + 1 : after - 1;
  }

  /// Lowers the thresholds of each component that a run can neither stay in nor shorten the channel
  /// in, to those of its exits.
  void limitByExits(ChannelId channel, std::vector<int32_t>& threshold) {
    const auto carries = [&](const Edge& edge) {
      return isAlive(edge) && edge.label != Label{Action::Empty, channel};
    };
    budget_.tick(graph_.edges().size());
    const Components components = findComponents(graph_, carries);
    std::vector<int32_t> limit(graph_.stateCount(), Doomed);
    for (const StateId state : std::views::reverse(components.inOrder)) {
      int32_t& own = limit[components.ofState[state]];
      for (const Edge& edge : graph_.edgesFrom(state)) {
        const uint32_t target = components.ofState[edge.to];
        if (!isAlive(edge))
          continue;
        if (!carries(edge))
          own = std::max(own, 0);
        else if (target != components.ofState[state])
          own = std::max(own, thresholdBefore(edge, channel, limit[target]));
        else if (isAccepting_[state] ||
                 (edge.label.action == Action::Read && edge.label.channel == channel))
          own = Unlimited;
      }
    }
    for (StateId state = 0; state < graph_.stateCount(); ++state)
      threshold[state] = std::min(threshold[state], limit[components.ofState[state]]);
  }

  std::vector<int32_t> thresholdsOf(const ChannelFacts& channel) {
    const std::vector<bool> isEmpty = mustBeEmpty(channel);
    std::vector<int32_t> threshold(graph_.stateCount(), Doomed);
    for (StateId state = 0; state < graph_.stateCount(); ++state)
      if (isAlive_[state])
        threshold[state] = Unlimited;
    if (!isAccepting_.empty())
      limitByExits(channel.id, threshold);
    solveBackwards([&](StateId state) {
      int32_t best = Doomed;
      for (const Edge& edge : graph_.edgesFrom(state))
        best = std::max(best, thresholdBefore(edge, channel.id, threshold[edge.to]));
      best = std::min({best, threshold[state], isEmpty[state] ? 0 : Unlimited});
      return std::exchange(threshold[state], best) != best;
    });
    return threshold;
  }

  std::vector<bool> testedLater(ChannelId channel) {
    std::vector<bool> isTested(graph_.stateCount());
    solveBackwards([&](StateId state) {
      if (isTested[state])
        return false;
      isTested[state] = std::ranges::any_of(graph_.edgesFrom(state), [&](const Edge& edge) {
        return isAlive(edge) &&
               (isTested[edge.to] || (edge.label.isTest() && edge.label.channel == channel));
      });
      return static_cast<bool>(isTested[state]);
    });
    return isTested;
  }

  /// Where the threshold is unlimited, the content may still be bounded from behind: unless a cycle
  /// among such states writes the channel, it grows by no more than the writes on a path.
  std::optional<uint32_t> capacityOf(const ChannelFacts& channel) {
    const auto isOpen = [&](StateId state) {
      return channel.isTestedLater[state] && channel.threshold[state] == Unlimited;
    };
    const auto carries = [&](const Edge& edge) {
      return isAlive(edge) && isOpen(edge.to) && edge.label != Label{Action::Empty, channel.id};
    };
    budget_.tick(graph_.edges().size());
    const Components components = findComponents(graph_, carries);
    std::vector<uint32_t> longest(graph_.stateCount());
    uint32_t capacity = 0;
    for (const StateId state : components.inOrder) {
      if (!channel.isTestedLater[state])
        continue;
      const uint32_t here =
          isOpen(state) ? longest[components.ofState[state]] : channel.threshold[state];
      capacity = std::max(capacity, here);
      for (const Edge& edge : graph_.edgesFrom(state)) {
        if (!carries(edge))
          continue;
        const bool writes = edge.label.action == Action::Write && edge.label.channel == channel.id;
        const uint32_t target = components.ofState[edge.to];
        if (writes && target == components.ofState[state])
          return std::nullopt;
        longest[target] = std::max(longest[target], here + (writes ? 1 : 0));
      }
    }
    return capacity;
  }

  const Graph& graph_;
  const std::vector<bool>& isAccepting_;
  Budget& budget_;
  Predecessors predecessors_;
  std::vector<bool> isAlive_;
};

} // namespace

uint32_t ChannelFacts::letterOf(MessageId message) const {
  return indexIn(letters, message);
}

uint32_t Thresholds::channelOf(const Edge& edge) const {
  const Label& label = edge.label;
  const auto found = std::ranges::lower_bound(channels, label.channel, {}, &ChannelFacts::id);
  if (!label.usesChannel() || found == channels.end() || found->id != label.channel)
    return NoId;
  if (label.usesMessage() && found->letterOf(label.message) == NoId)
    return NoId;
  return label.isTest() || found->isTestedLater[edge.to] ? found - channels.begin() : NoId;
}

Thresholds findThresholds(const Graph& graph, Budget& budget,
                          const std::vector<bool>& isAccepting) {
  return Analysis(graph, isAccepting, budget).run();
}

} // namespace icm
