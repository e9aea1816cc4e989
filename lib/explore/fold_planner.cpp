#include "explore/fold_planner.h"

#include <algorithm>
#include <bit>

namespace icm {
namespace {

std::vector<StateId> reversePostorder(const Graph& graph, const std::vector<bool>& isKept) {
  std::vector<StateId> order;
  std::vector<bool> isSeen(graph.stateCount());
  std::vector<std::pair<StateId, EdgeId>> path{{graph.initial(), graph.firstEdge(graph.initial())}};
  isSeen[graph.initial()] = true;
  while (!path.empty()) {
    auto& [state, next] = path.back();
    if (next == graph.firstEdge(state + 1)) {
      order.push_back(state);
      path.pop_back();
    } else if (const StateId to = graph.edge(next++).to; isKept[to] && !isSeen[to]) {
      isSeen[to] = true;
      path.emplace_back(to, graph.firstEdge(to));
    }
  }
  std::ranges::reverse(order);
  return order;
}

class Planner {
public:
  Planner(const Graph& graph, const Thresholds& thresholds, const IsVisible& isVisible,
          Budget& budget)
      : graph_(graph), thresholds_(thresholds), isVisible_(isVisible), budget_(budget) {}

  FoldPlan run(FoldLayout layout) {
    plan_.regionBits = layout.regionBits;
    for (const ChannelFacts& channel : thresholds_.channels) {
      slotOf_.push_back(channel.capacity ? plan_.slots.size() : NoId);
      if (channel.capacity)
        addSlot(channel, *channel.capacity, layout.wordBits);
    }
    plan_.sourceStates = reversePostorder(graph_, thresholds_.mayDiverge);
    const std::vector<StateId>& order = plan_.sourceStates;
    std::vector<StateId> numberOf(graph_.stateCount());
    for (StateId number = 0; number < order.size(); ++number)
      numberOf[order[number]] = number;
    for (const StateId state : order) {
      plan_.firstMove.push_back(plan_.moves.size());
      for (const Edge& edge : graph_.edgesFrom(state))
        if (thresholds_.mayDiverge[edge.to])
          addMove(edge, numberOf[edge.to]);
    }
    plan_.firstMove.push_back(plan_.moves.size());
    return std::move(plan_);
  }

private:
  struct Folded {
    const ChannelFacts* facts;
    uint32_t capacity;
  };

  void addSlot(const ChannelFacts& channel, uint32_t capacity, unsigned wordBits) {
    FoldSlot slot{plan_.registerCount(),
                  std::max<uint32_t>(std::bit_width(channel.letters.size() - 1), 1)};
    if (uint64_t{capacity} * slot.bits > wordBits) {
      const uint64_t cells = std::bit_ceil(uint64_t{capacity} + 1);
      if (plan_.cellCount + cells > std::numeric_limits<int32_t>::max())
        throw Stopped("the channels to fold hold more than 2^31 messages");
      slot.firstCell = plan_.cellCount;
      slot.ringMask = cells - 1;
      plan_.cellCount += cells;
    }
    plan_.slots.push_back(slot);
    folded_.push_back({&channel, capacity});
  }

  void addMove(const Edge& edge, StateId to) {
    budget_.tick(1 + folded_.size());
    FoldMove move{to, graph_.idOf(edge)};
    const uint32_t channel = thresholds_.channelOf(edge);
    const uint32_t own = channel != NoId ? slotOf_[channel] : NoId;
    move.keepsLabel = channel != NoId && own == NoId;
    move.isSilent = !move.keepsLabel && !(isVisible_ && isVisible_(edge));
    if (own != NoId && edge.label.action != Action::Empty) {
      move.action = edge.label.action;
      move.slot = plan_.slots[own];
      move.letter = folded_[own].facts->letterOf(edge.label.message);
    }

    move.firstBound = plan_.bounds.size();
    for (uint32_t slot = 0; slot < folded_.size(); ++slot)
      if (!addBound(move, edge, slot, slot == own ? edge.label.action : Action::Skip)) {
        plan_.bounds.resize(move.firstBound);
        return;
      }
    move.firstClear = plan_.bounds.size();
    for (uint32_t slot = 0; slot < folded_.size(); ++slot)
      if (const auto& isTested = folded_[slot].facts->isTestedLater;
          isTested[edge.from] && !isTested[edge.to])
        plan_.bounds.push_back({plan_.slots[slot].length});
    move.endClear = plan_.bounds.size();
    budget_.reserveGrowth(plan_.moves);
    plan_.moves.push_back(move);
  }

  /// False if the move always leads to a doomed configuration.
  bool addBound(FoldMove& move, const Edge& edge, uint32_t slot, Action action) {
    const auto& [facts, capacity] = folded_[slot];
    const int64_t known = std::min<int64_t>(facts->threshold[edge.from], capacity);
    int64_t limit = facts->isTestedLater[edge.to] ? facts->threshold[edge.to] : Unlimited;
    if (action == Action::Empty)
      limit = 0;
    if (action == Action::Write)
      --limit;
    if (limit < 0 || limit >= known)
      return limit >= 0;
    if (action == Action::Read)
      move.limitAfterRead = limit;
    else
      plan_.bounds.push_back({plan_.slots[slot].length, static_cast<uint32_t>(limit)});
    return true;
  }

  const Graph& graph_;
  const Thresholds& thresholds_;
  const IsVisible& isVisible_;
  Budget& budget_;
  FoldPlan plan_;
  std::vector<uint32_t> slotOf_; ///< For each of Thresholds::channels.
  std::vector<Folded> folded_;   ///< For each slot.
};

} // namespace

FoldPlan planFold(const Graph& graph, const Thresholds& thresholds, FoldLayout layout,
                  Budget& budget, const IsVisible& isVisible) {
  return Planner(graph, thresholds, isVisible, budget).run(layout);
}

} // namespace icm
