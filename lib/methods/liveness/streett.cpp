#include "methods/liveness/streett.h"

#include "methods/order/components.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t WorkPerSplitEdge = 3;

bool hasAny(const std::vector<Duty>& some, const std::vector<Duty>& ascending) {
  return std::ranges::any_of(
      some, [&](const Duty& duty) { return std::ranges::binary_search(ascending, duty); });
}

class Refinement {
public:
  Refinement(const DuesGraph& whole, Budget& budget) : whole_(whole), budget_(budget) {}

  std::vector<Region> run() {
    std::vector<StateId> all(whole_.graph.stateCount());
    std::iota(all.begin(), all.end(), 0);
    split(whole_.graph, all, {}, [](StateId, const LeanEdge&) { return true; });
    while (!pending_.empty()) {
      Task task = std::move(pending_.back());
      pending_.pop_back();
      refine(std::move(task));
    }
    return std::move(fair_);
  }

private:
  struct Task {
    Region region;
    std::set<ChannelId> flowing; ///< The runs in which one of these piles up are another task's.
  };
  struct Entries {
    std::vector<uint32_t> ofNode;
    absl::flat_hash_set<uint32_t> all;
    Tally tally;
  };

  void split(const ArcGraph& graph, const std::vector<StateId>& nodes,
             const std::set<ChannelId>& flowing,
             const std::function<bool(StateId, const LeanEdge&)>& keeps) {
    budget_.tick(WorkPerSplitEdge * (uint64_t{graph.stateCount()} + graph.edgeCount()));
    const std::vector<uint32_t> component = findComponents(graph, keeps).ofState;
    const auto stays = [&](StateId from, const LeanEdge& edge) {
      return component[edge.to] == component[from] && keeps(from, edge);
    };
    std::vector<uint32_t> taskOf(nodes.size(), NoId);
    for (StateId state = 0; state < nodes.size(); ++state)
      if (taskOf[component[state]] == NoId && whole_.isAccepting[nodes[state]] &&
          std::ranges::any_of(graph.edgesFrom(state),
                              [&](const LeanEdge& edge) { return stays(state, edge); })) {
        taskOf[component[state]] = pending_.size();
        pending_.push_back({{}, flowing});
      }
    std::vector<StateId> place(nodes.size());
    for (StateId state = 0; state < nodes.size(); ++state)
      if (const uint32_t task = taskOf[component[state]]; task != NoId) {
        place[state] = pending_[task].region.nodes.size();
        pending_[task].region.nodes.push_back(nodes[state]);
      }
    for (StateId state = 0; state < nodes.size(); ++state) {
      if (taskOf[component[state]] == NoId)
        continue;
      ArcGraph& part = pending_[taskOf[component[state]]].region.graph;
      for (const LeanEdge& edge : graph.edgesFrom(state))
        if (stays(state, edge))
          part.addEdge({place[edge.to], edge.kind}, budget_);
      part.endState();
    }
  }

  Entries entriesOf(const Region& region) {
    Entries entries;
    absl::flat_hash_set<uint32_t> ofMoves;
    for (StateId state = 0; state < region.nodes.size(); ++state) {
      budget_.tick(1 + region.graph.edgesFrom(state).size());
      const uint32_t own = entries.ofNode.emplace_back(whole_.entryOfNode(region.nodes[state]));
      if (entries.all.insert(own).second)
        entries.tally.addConfiguration(whole_.ledger[own]);
      for (const LeanEdge& edge : region.graph.edgesFrom(state))
        if (const uint32_t entry = whole_.entryOfKind[edge.kind]; ofMoves.insert(entry).second)
          entries.tally.addMove(whole_.ledger[entry]);
    }
    entries.all.merge(ofMoves);
    return entries;
  }

  void splitWithout(const std::vector<Duty>& duties, const Task& task, const Entries& entries) {
    std::vector<bool> isBanned(*std::ranges::max_element(entries.all) + 1);
    for (const uint32_t entry : entries.all)
      isBanned[entry] = hasAny(whole_.ledger[entry].asks, duties);
    split(task.region.graph, task.region.nodes, task.flowing,
          [&](StateId from, const LeanEdge& edge) {
            return !isBanned[entries.ofNode[from]] && !isBanned[whole_.entryOfKind[edge.kind]];
          });
  }

  void refine(Task task) {
    const Entries entries = entriesOf(task.region);
    std::vector<Duty> debts = entries.tally.debts();
    if (debts.empty()) {
      fair_.push_back(std::move(task.region));
      return;
    }
    std::vector<Duty> firm = debts;
    std::erase_if(firm, [&](const Duty& duty) {
      return duty.kind == Duty::Kind::Delivery && !task.flowing.contains(duty.subject) &&
             entries.tally.isAsked({Duty::Kind::Pile, duty.subject});
    });
    if (!firm.empty()) {
      splitWithout(firm, task, entries);
      return;
    }
    // Either the channel comes to rest, or the messages that are never read stop being written.
    const ChannelId channel = debts[0].subject;
    splitWithout({{Duty::Kind::Stir, channel}}, task, entries);
    task.flowing.insert(channel);
    std::erase_if(debts, [&](const Duty& duty) { return duty.subject != channel; });
    splitWithout(debts, task, entries);
  }

  const DuesGraph& whole_;
  Budget& budget_;
  std::vector<Task> pending_;
  std::vector<Region> fair_;
};

/// The edges along a shortest path whose last is wanted. There must be one.
std::vector<LeanEdge> pathToEdge(const ArcGraph& graph, StateId start,
                                 absl::FunctionRef<bool(const LeanEdge&)> isWanted,
                                 Budget& budget) {
  absl::flat_hash_map<StateId, Leg> arrivals{{start, {}}};
  for (std::deque<StateId> pending{start}; !pending.empty(); pending.pop_front())
    for (const LeanEdge& edge : graph.edgesFrom(pending.front())) {
      budget.tick(4);
      if (!isWanted(edge)) {
        if (arrivals.try_emplace(edge.to, Leg{pending.front(), edge.kind}).second)
          pending.push_back(edge.to);
        continue;
      }
      std::vector<LeanEdge> path{edge};
      for (StateId state = pending.front(); state != start; state = arrivals[state].from)
        path.push_back({state, arrivals[state].kind});
      std::ranges::reverse(path);
      return path;
    }
  throw std::logic_error("a fair region has no fair loop");
}

} // namespace

std::vector<Region> findFairRegions(const DuesGraph& whole, Budget& budget) {
  return Refinement(whole, budget).run();
}

std::vector<Leg> findFairLoop(const DuesGraph& whole, const Region& region, StateId start,
                              Budget& budget) {
  const auto duesAt = [&](StateId state) -> const Dues& {
    return whole.ledger[whole.entryOfNode(region.nodes[state])];
  };
  std::vector<Leg> loop;
  Tally tally;
  tally.addConfiguration(duesAt(start));
  for (StateId at = start;;) {
    const std::vector<Duty> debts = tally.debts();
    if (debts.empty() && at == start && !loop.empty())
      return loop;
    const auto isWanted = [&](const LeanEdge& edge) {
      const auto idlesThere = [&](const Duty& debt) {
        return debt.kind == Duty::Kind::Process && !duesAt(edge.to).isHeld() &&
               !std::ranges::binary_search(duesAt(edge.to).asks, debt);
      };
      return debts.empty() ? edge.to == start
                           : hasAny(whole.ledger[whole.entryOfKind[edge.kind]].pays, debts) ||
                                 hasAny(duesAt(edge.to).pays, debts) ||
                                 std::ranges::any_of(debts, idlesThere);
    };
    for (const LeanEdge& edge : pathToEdge(region.graph, at, isWanted, budget)) {
      loop.push_back({region.nodes[std::exchange(at, edge.to)], edge.kind});
      tally.addMove(whole.ledger[whole.entryOfKind[edge.kind]]);
      tally.addConfiguration(duesAt(at));
    }
  }
}

} // namespace icm
