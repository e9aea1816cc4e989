#include "methods/insertion/minimal_search.h"

namespace icm {
namespace {

/// Its contents have an entry for each of Thresholds::channels.
class ForwardSearch {
public:
  ForwardSearch(const Graph& graph, const Thresholds& thresholds, const std::vector<bool>& isGoal,
                Order order, Budget& budget)
      : antichain(order, distancesTo(graph, isGoal), budget), graph_(graph),
        thresholds_(thresholds), next_(thresholds.channels.size()) {
    antichain.offer(graph.initial(), next_);
  }

  void expand(const std::function<uint64_t(EdgeId)>& stepsOf) {
    for (const Edge& edge : graph_.edgesFrom(antichain.state()))
      if (thresholds_.mayDiverge[edge.to] && step(edge))
        antichain.offer(edge.to, next_, graph_.idOf(edge), stepsOf(graph_.idOf(edge)));
  }

  Antichain antichain;

private:
  bool step(const Edge& edge) {
    const uint32_t used = thresholds_.channelOf(edge);
    for (uint32_t index = 0; index < next_.size(); ++index) {
      queue_.assign(antichain.contents()[index]);
      if (index == used && queue_.step(edge.label, Faults::Insertion) == Queue::Outcome::Blocked)
        return false;
      if (!thresholds_.channels[index].enter(edge.to, queue_))
        return false;
      next_[index].assign(queue_.word().begin(), queue_.word().end());
    }
    return true;
  }

  const Graph& graph_;
  const Thresholds& thresholds_;
  Contents next_;
  Queue queue_;
};

} // namespace

std::optional<Path> searchForGoal(const Graph& graph, const Thresholds& thresholds,
                                  const std::vector<bool>& isGoal,
                                  const std::function<uint64_t(EdgeId)>& stepsOf, Budget& budget) {
  return searchInBothOrders(
      [&](Order order) -> std::optional<Path> {
        ForwardSearch search(graph, thresholds, isGoal, order, budget);
        for (; search.antichain.advance(); search.expand(stepsOf))
          if (isGoal[search.antichain.state()])
            return search.antichain.path();
        return std::nullopt;
      },
      budget);
}

std::optional<Lasso> searchForPersistentLasso(const Graph& graph, const Thresholds& thresholds,
                                              const std::vector<bool>& isOnAcceptingCycle,
                                              Budget& budget) {
  Thresholds inside = thresholds;
  std::vector<bool> isPassing(graph.stateCount());
  for (StateId state = 0; state < graph.stateCount(); ++state) {
    inside.mayDiverge[state] = thresholds.mayDiverge[state] && isOnAcceptingCycle[state];
    isPassing[state] = thresholds.mayDiverge[state] && !isOnAcceptingCycle[state];
  }
  const std::vector<uint32_t> toLeave = distancesTo(graph, isPassing);
  LassoSearch lassos(graph, inside, budget);
  ForwardSearch search(graph, thresholds, isOnAcceptingCycle, Order::Smallest, budget);
  for (Antichain& found = search.antichain; found.advance();) {
    // What lies beyond the way in has been searched from there.
    const bool entersHere =
        isOnAcceptingCycle[found.state()] &&
        (found.arrival() == NoId || !isOnAcceptingCycle[graph.edge(found.arrival()).from]);
    std::optional<Lasso> lasso =
        entersHere ? lassos.from(found.state(), found.contents()) : std::nullopt;
    if (lasso) {
      const Path wayIn = found.path();
      lasso->prefix.insert(lasso->prefix.begin(), wayIn.begin(), wayIn.end());
      return lasso;
    }
    if (toLeave[found.state()] != NoId)
      search.expand([](EdgeId) { return 1; });
  }
  return std::nullopt;
}

} // namespace icm
