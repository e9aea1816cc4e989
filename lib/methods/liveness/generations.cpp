#include "methods/liveness/generations.h"

#include "methods/order/components.h"
#include "support/sequence_table.h"
#include "support/sorted.h"

#include <algorithm>
#include <array>

namespace icm {
namespace {

constexpr uint64_t MostCopies = 4;

/// Ascending. Each is a channel, and then a message.
using Writes = std::vector<uint64_t>;

uint64_t writeOf(const Label& label) {
  return (uint64_t{label.channel} << 32) | label.message;
}

class Unfolding {
public:
  Unfolding(const Graph& graph, Budget& budget)
      : graph_(graph), budget_(budget), sets_(budget), resendable_(graph.stateCount()) {
    sets_.intern({});
  }

  /// On each channel, the messages on the cycles with no read. A state with none there has those
  /// that all its ways lead to.
  void findResendable() {
    const auto isFree = [](const Edge& edge) { return edge.label.action != Action::Read; };
    const auto [component, inOrder] = findComponents(graph_, isFree);
    for (std::span<const StateId> rest = inOrder; !rest.empty();) {
      size_t count = 0;
      Writes own;
      std::vector<uint32_t> ahead;
      for (; count < rest.size() &&
             component[rest[rest.size() - 1 - count]] == component[rest.back()];
           ++count)
        for (const Edge& edge : graph_.edgesFrom(rest[rest.size() - 1 - count]))
          if (isFree(edge) && component[edge.to] != component[edge.from])
            ahead.push_back(resendable_[edge.to]);
          else if (edge.label.action == Action::Write)
            own.push_back(writeOf(edge.label));
      const uint32_t set = joined(std::move(own), std::move(ahead));
      for (const StateId state : rest.last(count))
        resendable_[state] = set;
      rest = rest.first(rest.size() - count);
    }
  }

  void forgetResendable() { std::ranges::fill(resendable_, 0); }

  std::optional<Generations> unfold() {
    SequenceTable<uint32_t> pairs(budget_); // A state, and the messages in generation 1.
    Generations result;
    std::vector<Edge> edges;
    for (StateId from = pairs.intern(std::array{graph_.initial(), 0U}).id; from < pairs.size();
         ++from) {
      if (pairs.size() > MostCopies * graph_.stateCount())
        return std::nullopt;
      const StateId state = result.original.emplace_back(pairs[from][0]);
      const uint32_t odd = pairs[from][1];
      for (const Edge& edge : graph_.edgesFrom(state)) {
        const StateId to = pairs.intern(std::array{edge.to, oddAfter(edge, odd)}).id;
        Label label = edge.label.action == Action::NotIn ? Label{} : edge.label;
        const bool isOdd =
            label.action == Action::Write && std::ranges::binary_search(sets_[odd], writeOf(label));
        label.message = (2 * label.message) + (isOdd ? 1 : 0);
        budget_.reserveId(edges, "edges");
        edges.push_back({from, to, label, graph_.idOf(edge)});
        if (++label.message; label.action == Action::Read)
          edges.push_back({from, to, label, graph_.idOf(edge)});
      }
    }
    result.graph = Graph(pairs.size(), 0, std::move(edges));
    return result;
  }

private:
  uint32_t joined(Writes own, std::vector<uint32_t> ahead) {
    budget_.tick(own.size() + ahead.size());
    sortUnique(own);
    sortUnique(ahead);
    Writes all = own;
    for (const uint64_t write : sets_[ahead.empty() ? 0 : ahead[0]]) {
      const auto hasIt = [&](uint32_t set) {
        return std::ranges::binary_search(sets_[set], write);
      };
      if (std::ranges::all_of(ahead, hasIt) &&
          !std::ranges::binary_search(own, write >> 32, {}, [](uint64_t one) { return one >> 32; }))
        all.push_back(write);
    }
    sortUnique(all);
    return sets_.intern(all).id;
  }

  uint32_t oddAfter(const Edge& edge, uint32_t odd) {
    const uint32_t before = resendable_[edge.from];
    const uint32_t after = resendable_[edge.to];
    if (before == after)
      return odd;
    const auto [entry, isNew] = flips_.try_emplace({before, after, odd});
    if (isNew) {
      Writes retired;
      Writes flipped;
      std::ranges::set_difference(sets_[before], sets_[after], std::back_inserter(retired));
      std::ranges::set_symmetric_difference(sets_[odd], retired, std::back_inserter(flipped));
      entry->second = sets_.intern(flipped).id;
    }
    return entry->second;
  }

  const Graph& graph_;
  Budget& budget_;
  SequenceTable<uint64_t> sets_;
  std::vector<uint32_t> resendable_; ///< For each state, one of the sets.
  absl::flat_hash_map<std::array<uint32_t, 3>, uint32_t> flips_;
};

} // namespace

Generations withGenerations(const Graph& graph, Budget& budget) {
  Unfolding unfolding(graph, budget);
  unfolding.findResendable();
  if (std::optional<Generations> generations = unfolding.unfold())
    return std::move(*generations);
  unfolding.forgetResendable();
  return unfolding.unfold().value_or(Generations());
}

} // namespace icm
