// The four rules of docs/liveness.md#fair-runs, for a loop whose rounds are all like this one.
#pragma once

#include "ir/agents.h"
#include "verify/channels.h"

#include <set>

namespace icm::proof {

class FairLoop {
public:
  /// The origins of the edges are `agents`.
  FairLoop(const Graph& graph, const Agents& agents, const Rules& rules)
      : graph_(graph), agents_(agents), rules_(rules) {}

  /// Each configuration, those between losses too.
  void visit(StateId state, const std::vector<Content>& channels);
  void take(const Edge& edge, bool readsHead);

  [[nodiscard]] bool hasSeenEmpty(ChannelId channel) const { return seenEmpty_.contains(channel); }
  /// The channels that `grow` lose nothing.
  void requireFair(const std::set<ChannelId>& grow) const;

private:
  using Message = std::pair<ChannelId, MessageId>;

  const Graph& graph_;
  const Agents& agents_;
  const Rules& rules_;
  std::set<ChannelId> seenEmpty_;
  // What each rule speaks of, and then what the loop does about it.
  std::optional<std::set<ComponentId>> alwaysBusy_;
  std::set<ComponentId> movers_;
  std::set<Message> written_;
  std::set<Message> read_;
  std::set<ChannelId> readable_;
  std::set<ChannelId> readFrom_;
  std::set<FairBranch> offered_;
  std::set<FairBranch> taken_;
};

} // namespace icm::proof
