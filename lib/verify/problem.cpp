#include "verify/problem.h"

#include "ir/timeouts.h"

#include <algorithm>
#include <set>
#include <utility>

namespace icm::proof {

void requireNoTimeouts(const Graph& graph) {
  require(!hasTimeouts(graph), "where a timeout may come, or an atomic block may give way, the "
                               "format has only runs, and no proof that there is none");
}

Problem::Problem(Graph start, std::vector<bool> sought, Rules given, bool isOfDeadlock)
    : graph(std::move(start)), isSought(std::move(sought)), rules(std::move(given)),
      seeksDeadlock(isOfDeadlock), isForgotten(rules.faults.size()), isDead(graph.stateCount()) {}

void Problem::keep(std::span<const ChannelId> channels) {
  std::vector<bool> forgotten(isForgotten.size(), true);
  for (const ChannelId channel : channels)
    forgotten[channel] = isForgotten[channel];
  isForgotten = std::move(forgotten);
  std::erase_if(thresholds, [&](const auto& entry) { return isForgotten[entry.first.channel]; });
  for (const Edge& edge : graph.edges())
    if (edge.label.usesChannel() && !uses(edge.label) && !isDead[edge.to] &&
        mayBlock(edge.label, rules))
      isExact = false;
}

void Problem::relax() {
  require(!seeksDeadlock, "a deadlock depends on the fault model");
  for (ChannelId channel = 0; channel < rules.faults.size(); ++channel)
    if (std::exchange(rules.faults[channel], Faults::Insertion) == Faults::Lossy)
      isForgotten[channel] = true;
  rules = {rules.faults};
  isExact = false;
}

int64_t Problem::threshold(Measure measure, StateId state) const {
  const auto found = thresholds.find(measure);
  return found == thresholds.end() ? NoThreshold : found->second[state];
}

/// Whether each edge is blocked by more than `limit`, or takes that past a threshold.
bool Problem::followsFromEdges(Measure measure, int64_t limit, StateId state) const {
  return std::ranges::all_of(graph.edgesFrom(state), [&](const Edge& edge) {
    const Label& label = edge.label;
    const bool isOwn = label.usesChannel(measure.channel);
    const bool counts = isOwn && (measure.message == NoId || measure.message == label.message);
    const int change =
        counts ? (label.action == Action::Write ? 1 : 0) - (label.action == Action::Read ? 1 : 0)
               : 0;
    return isDead[edge.to] || (isOwn && limit >= 0 && forbids(label, measure.message)) ||
           limit + change >= threshold(measure, edge.to);
  });
}

void Problem::lower(Measure measure, int64_t limit, StateId state) {
  if (limit < 0) {
    isDead[state] = true;
    return;
  }
  int64_t& known =
      thresholds.try_emplace(measure, graph.stateCount(), NoThreshold).first->second[state];
  known = std::min(known, limit);
}

// A sought run cannot stay for ever among states that are not sought. So these may lean on each
// other, but a sought state only on what was known before.
void Problem::limit(Measure measure, int64_t threshold, std::span<const StateId> states) {
  require(measure.channel == NoId ||
              (!isForgotten[measure.channel] && rules.faults[measure.channel] != Faults::Lossy),
          "a channel that loses messages has no threshold");
  require(measure.channel == NoId || !seeksDeadlock, "a threshold says nothing of deadlock");
  for (const StateId state : states)
    require(!isSought[state] || (!seeksDeadlock && followsFromEdges(measure, threshold, state)),
            "this does not follow from the edges of a sought state");
  for (const StateId state : states)
    lower(measure, threshold, state);
  for (const StateId state : states)
    require(followsFromEdges(measure, threshold, state), "this does not follow from the edges");
}

void Problem::limitToEmpty(ChannelId channel, std::span<const StateId> states) {
  require(!seeksDeadlock && !isForgotten[channel] && rules.faults[channel] != Faults::Lossy,
          "this channel can have no threshold");
  std::set<MessageId> written;
  std::vector<bool> isSeen = isDead;
  for (std::vector<StateId> pending{graph.initial()}; !pending.empty();) {
    const StateId state = pending.back();
    pending.pop_back();
    for (const Edge& edge : graph.edgesFrom(state)) {
      if (!isDead[edge.to] && edge.label.action == Action::Write && edge.label.channel == channel)
        written.insert(edge.label.message);
      if (!isSeen[edge.to])
        pending.push_back(edge.to);
      isSeen[edge.to] = true;
    }
  }
  for (const StateId state : states) {
    for (const MessageId message : written)
      require(isDead[state] || threshold({channel, message}, state) == 0,
              "a message that is written may be there");
    lower({channel}, 0, state);
  }
}

bool Problem::blocks(StateId state, ChannelId channel, Word content, bool isFull) const {
  return std::ranges::none_of(graph.edgesFrom(state), [&](const Edge& edge) {
    return edge.label.usesChannel(channel) &&
           isEnabled(edge.label, rules.faults[channel], content, isFull);
  });
}

} // namespace icm::proof
