#include "methods/counting/accepting_cycles.h"

#include "methods/order/components.h"

#include <algorithm>
#include <map>
#include <set>

namespace icm {
namespace {

using Edges = std::vector<const Edge*>;

/// The kept edges on cycles through accepting states, by component.
std::map<uint32_t, Edges> acceptingCycles(const Graph& graph, const std::vector<bool>& isAccepting,
                                          const std::function<bool(const Edge&)>& keeps) {
  const std::vector<uint32_t> component = findComponents(graph, keeps).ofState;
  std::vector<bool> accepts(graph.stateCount());
  for (StateId state = 0; state < graph.stateCount(); ++state)
    if (isAccepting[state])
      accepts[component[state]] = true;
  std::map<uint32_t, Edges> cycles;
  for (const Edge& edge : graph.edges())
    if (component[edge.from] == component[edge.to] && accepts[component[edge.from]] && keeps(edge))
      cycles[component[edge.from]].push_back(&edge);
  return cycles;
}

/// The messages to count. NoId stands for any.
struct Measure {
  ChannelId channel;
  MessageId message;
  auto operator<=>(const Measure&) const = default;
};

class Counting {
public:
  Counting(const Graph& graph, const Rules& rules, Budget& budget)
      : graph_(graph), rules_(rules), budget_(budget), isKept_(graph.edges().size(), true),
        surplus_(graph.stateCount()), parent_(graph.stateCount()), walk_(graph.stateCount()) {}

  bool leavesCycle(const std::vector<bool>& isAccepting) {
    const auto keeps = [&](const Edge& edge) { return isKept_[graph_.idOf(edge)]; };
    for (;;) {
      budget_.tick(4 * graph_.edges().size());
      const std::map<uint32_t, Edges> cycles = acceptingCycles(graph_, isAccepting, keeps);
      if (cycles.empty())
        return false;
      for (const auto& [component, edges] : cycles)
        if (!thinOut(edges))
          return true;
    }
  }

private:
  [[nodiscard]] int64_t weightOf(const Label& label, Measure measure) const {
    const bool counts = (label.action == Action::Write || label.action == Action::Read) &&
                        rules_.faults[label.channel] != Faults::Insertion &&
                        (measure.channel == NoId || measure.channel == label.channel) &&
                        (measure.message == NoId || measure.message == label.message);
    if (!counts)
      return 0;
    return label.action == Action::Write ? 1 : -1;
  }

  bool hasCycleOfParents(const Edges& edges) {
    const uint64_t firstWalk = walks_ + 1;
    for (const Edge* edge : edges) {
      StateId state = edge->from;
      for (++walks_; state != NoId && walk_[state] < firstWalk; state = parent_[state])
        walk_[state] = walks_;
      if (state != NoId && walk_[state] == walks_)
        return true;
    }
    return false;
  }

  /// Bellman and Ford's method, for the heaviest path to each state. False if some cycle gains.
  bool findSurpluses(const Edges& edges, Measure measure) {
    for (const Edge* edge : edges) {
      surplus_[edge->from] = 0;
      parent_[edge->from] = NoId;
    }
    do {
      budget_.tick(1 + (edges.size() / 2));
      bool hasRisen = false;
      for (const Edge* edge : edges) {
        const int64_t surplus = surplus_[edge->from] + weightOf(edge->label, measure);
        if (surplus <= surplus_[edge->to])
          continue;
        surplus_[edge->to] = surplus;
        parent_[edge->to] = edge->from;
        hasRisen = true;
      }
      if (!hasRisen)
        return true;
    } while (!hasCycleOfParents(edges));
    return false;
  }

  /// Drops the edges of one component that lower the count less the surplus, which nothing raises.
  bool thinOut(const Edges& edges) {
    std::set<Measure> measures;
    for (const Edge* edge : edges)
      if (const Label& label = edge->label; weightOf(label, {NoId, NoId}) < 0)
        measures.insert({{label.channel, label.message}, {label.channel, NoId}, {NoId, NoId}});
    bool hasDropped = false;
    for (const Measure measure : measures) {
      if (!findSurpluses(edges, measure))
        continue;
      for (const Edge* edge : edges)
        if (surplus_[edge->from] + weightOf(edge->label, measure) < surplus_[edge->to]) {
          isKept_[graph_.idOf(*edge)] = false;
          hasDropped = true;
        }
    }
    return hasDropped;
  }

  const Graph& graph_;
  const Rules& rules_;
  Budget& budget_;
  std::vector<bool> isKept_;
  std::vector<int64_t> surplus_;
  std::vector<StateId> parent_;
  std::vector<uint64_t> walk_; ///< The last walk up the parents that came by.
  uint64_t walks_ = 0;
};

} // namespace

std::vector<bool> statesOnAcceptingCycles(const Graph& graph,
                                          const std::vector<bool>& isAccepting) {
  std::vector<bool> isOnAcceptingCycle(graph.stateCount());
  for (const auto& [component, edges] :
       acceptingCycles(graph, isAccepting, [](const Edge&) { return true; }))
    for (const Edge* edge : edges)
      isOnAcceptingCycle[edge->from] = true;
  return isOnAcceptingCycle;
}

bool acceptsEveryCycle(const Graph& graph, const std::vector<bool>& isAccepting) {
  return acceptsEveryCycle(graph, isAccepting, std::vector<bool>(graph.stateCount(), true));
}

bool acceptsEveryCycle(const Graph& graph, const std::vector<bool>& isAccepting,
                       std::vector<bool> among) {
  for (StateId state = 0; state < graph.stateCount(); ++state)
    among[state] = among[state] && !isAccepting[state];
  return acceptingCycles(graph, among, [&](const Edge& edge) { return among[edge.to]; }).empty();
}

bool canSupplyAcceptingCycle(const Graph& graph, const Rules& rules,
                             const std::vector<bool>& isAccepting, Budget& budget) {
  return Counting(graph, rules, budget).leavesCycle(isAccepting);
}

} // namespace icm
