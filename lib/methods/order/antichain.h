// A best-first search that drops every configuration above one that it has already taken. By
// Higman's lemma it takes finitely many, whatever it is offered.
//
// Forwards it decides reachability under insertion errors, where less in the channels can do more.
// Backwards it decides it under losses, where a configuration is what a run needs at least.
#pragma once

#include "methods/order/upward_set.h"
#include "support/sequence_table.h"

#include <functional>
#include <queue>

namespace icm {

enum class Order : uint8_t {
  Shortest, ///< The path to each configuration taken is a shortest one.
  Smallest, ///< Small configurations cover more, so this often takes far fewer.
};

using Path = std::vector<EdgeId>;

class Antichain {
public:
  /// `remaining` has, for each state, a lower bound on the steps to a goal. NoId means never.
  Antichain(Order order, std::vector<uint32_t> remaining, Budget& budget);

  /// A configuration to start from or, with an edge, a successor of the current one.
  void offer(StateId state, const Contents& contents, EdgeId edge = NoId, uint64_t steps = 0);
  /// Makes the next minimal configuration the current one. False if none is left.
  bool advance();

  [[nodiscard]] StateId state() const { return state_; }
  [[nodiscard]] const Contents& contents() const { return contents_; }
  /// The last edge of path(), or NoId.
  [[nodiscard]] EdgeId arrival() const { return arrivals_[current_].edge; }
  /// The edges offered on the way to the current configuration.
  [[nodiscard]] Path path() const;

private:
  struct Arrival {
    uint64_t steps;
    uint32_t from;
    EdgeId edge;
  };
  using Candidate = std::tuple<uint64_t, uint64_t, uint32_t>;

  Order order_;
  std::vector<uint32_t> remaining_;
  Budget& budget_;
  SequenceTable<uint8_t> offered_;
  std::vector<Arrival> arrivals_;
  std::vector<bool> isDone_;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> candidates_;
  UpwardSet taken_;
  uint32_t current_ = NoId;
  StateId state_ = 0;
  Contents contents_;
  std::vector<uint8_t> key_;
};

/// Runs `search` in both orders by turns. A path that Order::Smallest finds is given only if
/// Order::Shortest would take very much longer.
std::optional<Path> searchInBothOrders(const std::function<std::optional<Path>(Order)>& search,
                                       Budget& budget);

} // namespace icm
