// Control states and labelled edges: the part that flat machines, the automata of a network and
// folded machines have in common.
#pragma once

#include "support/big_array.h"
#include "support/source.h"

#include <compare>
#include <cstdint>
#include <functional>
#include <limits>
#include <numeric>
#include <ranges>
#include <span>
#include <vector>

namespace icm {

using StateId = uint32_t;
using EdgeId = uint32_t;
using ChannelId = uint32_t;
using MessageId = uint32_t;
using EventId = uint32_t;

constexpr uint32_t NoId = std::numeric_limits<uint32_t>::max();

enum class Action : uint8_t {
  Skip,
  Write,   ///< `c!a`
  Read,    ///< `c?a`
  Empty,   ///< `c empty`
  NotIn,   ///< `a notin c`
  Offer,   ///< Networks only: the side of a handshake that passes control on.
  Accept,  ///< Networks only: the side that takes it.
  Timeout, ///< Enabled just if no edge with another action is (see timeouts.h).
};

struct Label {
  Action action = Action::Skip;
  ChannelId channel = 0;
  MessageId message = 0; ///< For a handshake, the EventId. For a skip, see fairBranch().

  /// The number of the `fair` branch that a skip enters, from 1. Else 0.
  [[nodiscard]] uint32_t fairBranch() const { return action == Action::Skip ? message : 0; }
  [[nodiscard]] bool isTest() const { return action == Action::Empty || action == Action::NotIn; }
  [[nodiscard]] bool isHandshake() const {
    return action == Action::Offer || action == Action::Accept;
  }
  [[nodiscard]] bool usesChannel() const {
    return action >= Action::Write && action <= Action::NotIn;
  }
  /// Whether it is one of the steps that a branch of `choose` is taken by.
  [[nodiscard]] bool isChannelStep() const { return usesChannel() || action == Action::Timeout; }
  [[nodiscard]] bool usesChannel(ChannelId id) const { return usesChannel() && channel == id; }
  [[nodiscard]] bool usesMessage() const { return usesChannel() && action != Action::Empty; }
  auto operator<=>(const Label&) const = default;
};

/// The timeout by which an atomic block gives way. It differs from any other only in its name.
constexpr Label GivingWay{Action::Timeout, 0, 1};

struct Edge {
  StateId from = 0;
  StateId to = 0;
  Label label;
  Location origin = 0; ///< The statement, or the line of IR, that the edge came from.
};

/// Immutable. The edges of a state are adjacent, in the order they were given.
class Graph {
public:
  Graph() : Graph(1, 0, {}) {}
  Graph(uint32_t stateCount, StateId initial, std::vector<Edge> edges);

  [[nodiscard]] uint32_t stateCount() const { return firstEdge_.size() - 1; }
  [[nodiscard]] StateId initial() const { return initial_; }
  [[nodiscard]] const std::vector<Edge>& edges() const { return edges_; }
  [[nodiscard]] const Edge& edge(EdgeId id) const { return edges_[id]; }
  [[nodiscard]] EdgeId idOf(const Edge& edge) const { return &edge - edges_.data(); }
  /// Also defined one past the last state.
  [[nodiscard]] EdgeId firstEdge(StateId state) const { return firstEdge_[state]; }
  [[nodiscard]] std::span<const Edge> edgesFrom(StateId state) const {
    return {edges_.data() + firstEdge_[state], edges_.data() + firstEdge_[state + 1]};
  }

private:
  StateId initial_;
  std::vector<EdgeId> firstEdge_;
  std::vector<Edge> edges_;
};

/// For each state, the sources of the edges that lead to it, ascending.
class Predecessors {
public:
  template <class AnyGraph>
  explicit Predecessors(const AnyGraph& graph)
      : first_(graph.stateCount() + 1), sources_(graph.firstEdge(graph.stateCount())) {
    for (StateId state = 0; state < graph.stateCount(); ++state)
      for (const auto& edge : graph.edgesFrom(state))
        ++first_[edge.to];
    std::partial_sum(first_.begin(), first_.end(), first_.data());
    for (StateId state = graph.stateCount(); state-- > 0;)
      for (const auto& edge : graph.edgesFrom(state))
        sources_[--first_[edge.to]] = state;
  }
  std::span<const StateId> operator[](StateId state) const {
    return {sources_.data() + first_[state], sources_.data() + first_[state + 1]};
  }

private:
  BigArray<uint32_t> first_;
  BigArray<StateId> sources_;
};

/// The channels that some label uses, ascending.
std::vector<ChannelId> channelsOf(const Graph& graph);

/// For each state, the fewest edges that lead from it to a target, or NoId.
std::vector<uint32_t> distancesTo(const Graph& graph, const std::vector<bool>& isTarget);

/// For each state, whether edges that it `keeps` lead there from one of `starts`.
std::vector<bool> statesReached(const Graph& graph, std::vector<StateId> starts,
                                const std::function<bool(const Edge&)>& keeps);

/// The same edges, turned round. Each has the id of its original as its `origin`.
Graph reversed(const Graph& graph);

} // namespace icm
