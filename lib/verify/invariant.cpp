#include "verify/invariant.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <set>

namespace icm::proof {
namespace {

constexpr MessageId Separator = Invariant::Separator;

class Check {
public:
  Check(const Problem& problem, const Invariant& invariant, Budget& budget)
      : problem_(problem), invariant_(invariant), budget_(budget) {
    for (ChannelId channel = 0; channel < problem.isForgotten.size(); ++channel)
      if (!problem.isForgotten[channel])
        channels_.push_back(channel);
  }

  void run() {
    const Graph& graph = problem_.graph;
    uint32_t node = invariant_.nodeOfState[graph.initial()];
    for (size_t layer = 0; layer < channels_.size(); ++layer)
      node = follow(node, Separator);
    require(node != NoId || problem_.isDead[graph.initial()], "the invariant lacks the start");
    for (StateId state = 0; state < graph.stateCount(); ++state) {
      if (invariant_.nodeOfState[state] == NoId || problem_.isDead[state])
        continue;
      require(!problem_.isSought[state] || (problem_.seeksDeadlock && !hasStuckWord(state)),
              "the invariant holds what is sought");
      for (const Edge& edge : graph.edgesFrom(state))
        if (!problem_.isDead[edge.to])
          checkStep(edge);
    }
  }

private:
  /// A node of the set before a step, one of the set after it (or NoId), and the layer of both.
  using Pair = std::tuple<uint32_t, uint32_t, uint32_t>;

  [[nodiscard]] uint32_t follow(uint32_t node, MessageId letter) const {
    if (node == NoId)
      return NoId;
    const auto found = invariant_.nodes[node].find(letter);
    return found == invariant_.nodes[node].end() ? NoId : found->second;
  }

  /// Reads every word of the source's set, and what the step makes of it in the target's.
  void checkStep(const Edge& edge) {
    label_ = problem_.uses(edge.label) ? edge.label : Label{};
    seenNow_ = &seen_[label_];
    enter(invariant_.nodeOfState[edge.from], invariant_.nodeOfState[edge.to], 0);
    while (!pending_.empty()) {
      const auto [before, after, layer] = pending_.back();
      pending_.pop_back();
      const bool isOwn = label_.usesChannel(channels_[layer]);
      const bool writes = isOwn && label_.action == Action::Write;
      for (const auto& [letter, next] : invariant_.nodes[before]) {
        if (letter != Separator && !(isOwn && forbids(label_, letter)))
          add(next, follow(after, letter), layer);
        if (letter == Separator && writes)
          enter(next, follow(follow(after, label_.message), Separator), layer + 1);
        if (letter == Separator &&
            (!writes || problem_.rules.faults[label_.channel] == Faults::Lossy))
          enter(next, follow(after, Separator), layer + 1);
      }
    }
  }

  /// At the head of a channel, or past the last.
  void enter(uint32_t before, uint32_t after, uint32_t layer) {
    require(layer < channels_.size() || after != NoId, "a step leaves the invariant");
    if (layer == channels_.size())
      return;
    const bool reads = label_.action == Action::Read && label_.channel == channels_[layer];
    if (reads)
      add(follow(before, label_.message), after, layer);
    if (!reads || problem_.rules.faults[label_.channel] == Faults::Insertion)
      add(before, after, layer);
  }

  void add(uint32_t before, uint32_t after, uint32_t layer) {
    budget_.tick(4);
    if (before != NoId && seenNow_->emplace(before, after, layer).second)
      pending_.emplace_back(before, after, layer);
  }

  /// Of a content, only its head and the tested messages in it bear on whether it blocks.
  [[nodiscard]] bool hasStuckWord(StateId state) const {
    using Reading = std::tuple<uint32_t, uint32_t, std::vector<MessageId>>;
    std::set<Reading> seen;
    for (std::vector<Reading> pending{{invariant_.nodeOfState[state], 0, {}}}; !pending.empty();) {
      const auto [node, layer, summary] = pending.back();
      pending.pop_back();
      if (layer == channels_.size())
        return true;
      if (!seen.emplace(node, layer, summary).second)
        continue;
      for (const auto& [letter, next] : invariant_.nodes[node]) {
        budget_.tick(16 + problem_.graph.edgesFrom(state).size());
        if (letter != Separator)
          pending.emplace_back(next, layer, extended(summary, letter, state, channels_[layer]));
        else if (problem_.blocks(state, channels_[layer], summary, true))
          pending.emplace_back(next, layer + 1, std::vector<MessageId>());
      }
    }
    return false;
  }

  [[nodiscard]] std::vector<MessageId> extended(std::vector<MessageId> summary, MessageId letter,
                                                StateId state, ChannelId channel) const {
    const bool isTested =
        std::ranges::count(problem_.graph.edgesFrom(state), Label{Action::NotIn, channel, letter},
                           &Edge::label) > 0;
    if (summary.empty() || (isTested && std::ranges::count(summary, letter) == 0))
      summary.push_back(letter);
    std::sort(summary.begin() + 1, summary.end());
    return summary;
  }

  const Problem& problem_;
  const Invariant& invariant_;
  Budget& budget_;
  std::vector<ChannelId> channels_; ///< That of each layer.
  std::map<Label, absl::flat_hash_set<Pair>> seen_;

  // The step that is being checked.
  Label label_;
  absl::flat_hash_set<Pair>* seenNow_ = nullptr;
  std::vector<Pair> pending_;
};

} // namespace

void checkInvariant(const Problem& problem, const Invariant& invariant, Budget& budget) {
  require(invariant.nodeOfState.size() == problem.graph.stateCount(), "each state needs one set");
  Check(problem, invariant, budget).run();
}

} // namespace icm::proof
