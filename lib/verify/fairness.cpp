#include "verify/fairness.h"

#include <algorithm>

namespace icm::proof {

void FairLoop::visit(StateId state, const std::vector<Content>& channels) {
  for (ChannelId id = 0; id < channels.size(); ++id)
    if (channels[id].size() == 0)
      seenEmpty_.insert(id);
  std::set<ComponentId> busy;
  bool isHeld = false; // In the middle of an atomic block, no process is excused.
  const bool isIdle = timesOut(graph_.edgesFrom(state), rules_, channels);
  for (const Edge& edge : graph_.edgesFrom(state)) {
    const Label& label = edge.label;
    if (label.action == Action::Timeout ? !isIdle : !isEnabled(label, rules_, channels))
      continue;
    const Agent& agent = agents_.of(edge);
    isHeld = agent.holdsRun;
    if (!alwaysBusy_ || alwaysBusy_->contains(agent.mover))
      busy.insert(agent.mover);
    offered_.insert(agent.branches.begin(), agent.branches.end());
    if (label.action == Action::Read && channels[label.channel].startsWith(label.message))
      readable_.insert(label.channel);
  }
  if (!isHeld)
    alwaysBusy_ = std::move(busy);
}

void FairLoop::take(const Edge& edge, bool readsHead) {
  const Label& label = edge.label;
  const Agent& agent = agents_.of(edge);
  movers_.insert(agent.mover);
  taken_.insert(agent.branches.begin(), agent.branches.end());
  if (label.action == Action::Write && rules_.faults[label.channel] == Faults::Lossy)
    written_.emplace(label.channel, label.message);
  if (readsHead) {
    read_.emplace(label.channel, label.message);
    readFrom_.insert(label.channel);
  }
}

void FairLoop::requireFair(const std::set<ChannelId>& grow) const {
  require(!alwaysBusy_ || std::ranges::includes(movers_, *alwaysBusy_),
          "the loop is unfair: a process always has a step, and takes none");
  for (const Message& message : written_)
    require(grow.contains(message.first) || read_.contains(message),
            "the loop is unfair: it loses every copy of a message");
  require(std::ranges::includes(readFrom_, readable_),
          "the loop is unfair: it can read the head of a channel, and never does");
  require(std::ranges::includes(taken_, offered_),
          "the loop is unfair: it can take a fair branch, and never does");
}

} // namespace icm::proof
