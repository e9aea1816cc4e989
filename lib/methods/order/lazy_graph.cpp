#include "methods/order/lazy_graph.h"

#include "support/sorted.h"

#include <algorithm>
#include <map>

namespace icm {

LazyGraph::LazyGraph(std::span<const Graph* const> graphs, const Rules* rules, Budget& budget)
    : budget_(budget), labels_(budget) {
  std::map<ChannelId, std::vector<MessageId>> written;
  for (const Graph* graph : graphs) {
    budget.tick(graph->edges().size() / 2);
    for (const Edge& edge : graph->edges()) {
      const Label& label = edge.label;
      if (!label.usesChannel() ||
          (rules != nullptr && rules->faults[label.channel] == Faults::Insertion))
        continue;
      std::vector<MessageId>& messages = written[label.channel];
      if (label.action == Action::Write)
        messages.push_back(label.message);
    }
  }
  for (auto& [channel, messages] : written) {
    sortUnique(messages);
    tracks_.push_back({channel, messages, letterCount_});
    letterCount_ += messages.size();
  }
}

uint32_t LazyGraph::trackOf(ChannelId channel) const {
  const auto found = std::ranges::lower_bound(tracks_, channel, {}, &Track::channel);
  return found != tracks_.end() && found->channel == channel ? found - tracks_.begin() : NoId;
}

std::ranges::iota_view<LazyGraph::ArcId, LazyGraph::ArcId> LazyGraph::arcsFrom(StateId state) {
  if (state >= arcsOf_.size())
    arcsOf_.resize(state + 1, {NoId, NoId});
  if (arcsOf_[state].first == NoId) {
    fresh_.clear();
    expand(state, fresh_);
    budget_.tick(1 + (fresh_.size() / 4));
    if (arcs_.size() + fresh_.size() >= Deferred)
      throw Stopped("there are more than 2^31 edges to store");
    budget_.reserveGrowth(arcs_, fresh_.size());
    arcsOf_[state] = {arcs_.size(), arcs_.size() + fresh_.size()};
    arcs_.insert(arcs_.end(), fresh_.begin(), fresh_.end());
  }
  return {arcsOf_[state].first, arcsOf_[state].second};
}

void LazyGraph::bundle(std::vector<Edge>& edges, std::vector<StoredArc>& arcs) {
  budget_.tick(edges.size());
  std::ranges::sort(edges, {}, [](const Edge& edge) { return std::pair(edge.to, edge.label); });
  for (size_t first = 0, end = 0; first < edges.size(); first = end) {
    const Label& label = edges[first].label;
    const auto belongs = [&](const Edge& edge) {
      return edge.to == edges[first].to && edge.label.action == label.action &&
             edge.label.channel == label.channel && label.action != Action::NotIn;
    };
    for (++end; end < edges.size() && belongs(edges[end]);)
      ++end;
    const uint32_t track = label.usesChannel() ? trackOf(label.channel) : NoId;
    key_.assign({static_cast<uint32_t>(label.action), label.channel, track});
    for (size_t at = first; at < end; ++at)
      key_.push_back(edges[at].label.message);
    for (size_t at = first; at < end; ++at)
      key_.push_back(track == NoId ? NoId
                                   : indexIn(tracks_[track].messages, edges[at].label.message));
    arcs.push_back({labels_.intern(key_).id, edges[first].to});
  }
}

std::optional<std::vector<Blockage>> WrittenGraph::goalAt(StateId state) {
  if (goal_ == nullptr || !goal_->states[state])
    return std::nullopt;
  const auto found = goal_->blockages.find(state);
  return found != goal_->blockages.end() ? found->second : std::vector<Blockage>();
}

void WrittenGraph::expand(StateId state, std::vector<StoredArc>& arcs) {
  const std::span<const Edge> edges = graph_.edgesFrom(state);
  edges_.assign(edges.begin(), edges.end());
  bundle(edges_, arcs);
}

} // namespace icm
