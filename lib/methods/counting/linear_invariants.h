// Linear invariants, by Karr's analysis. For each channel and message there is a count, its writes
// less its reads, and for each control state the affine hull of the counts that runs bring there.
//
// No count is ever negative, which turns the equations into inequalities and blocks reads. On a
// perfect channel it is the number of copies, so a test makes it 0. On a lossy one it is only an
// upper bound, and a test says nothing. A channel with insertion errors has no counts.
//
//   q0 -> q1 : c!a, q1 -> q0 : d!a     c = d in q0, and c = d + 1 in q1
#pragma once

#include "methods/counting/affine_space.h"
#include "methods/order/lazy_graph.h"

#include <deque>

namespace icm {

/// The note of its proofs.
constexpr std::string_view ByLinearInvariant =
    ": a linear invariant over the numbers of writes and reads rules it out";

class LinearInvariants final : public ForwardAnalysis {
public:
  /// The proof is for unbounded channels.
  LinearInvariants(LazyGraph& graph, const Rules& rules, Budget& budget);

  bool advance() override;
  /// Also if the numbers have grown too large to go on.
  [[nodiscard]] bool meetsGoal() const override { return meetsGoal_; }

private:
  [[nodiscard]] bool isPerfect(uint32_t track) const;
  void requireEmpty(AffineSpace& space, uint32_t track) const;
  [[nodiscard]] bool mayBlock(AffineSpace space, std::span<const Blockage> blockages) const;
  void add(StateId state, const AffineSpace& space);
  void follow(StateId from, const AffineSpace& before, LazyGraph::ArcId arc);

  LazyGraph& graph_;
  const Rules& rules_;
  Budget& budget_;
  std::vector<AffineSpace> spaces_; ///< For each state.
  std::deque<StateId> pending_;
  std::vector<bool> isPending_;
  AffineSpace after_;
  bool meetsGoal_ = false;
};

} // namespace icm
