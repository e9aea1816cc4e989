// A forward analysis that forgets the order in a channel, and keeps only which messages it may
// hold. Unlike LetterOrder it does not merge what different runs bring to a control state, so it
// knows how the channels go together, as a quorum argument must. A configuration whose sets are
// within those of another is dropped.
//
//   q0 -> q1 : c!a, q0 -> q1 : d!a     in q1, a is in c or in d, but never in both
#pragma once

#include "methods/order/lazy_graph.h"

namespace icm {

class MessageSets final : public ForwardAnalysis {
public:
  enum class Copies : uint8_t {
    Any,       ///< A message that has been written can be read again and again.
    OneOrMany, ///< One that has been written once can be read once.
  };

  MessageSets(LazyGraph& graph, Copies copies, Budget& budget);

  bool advance() override;
  [[nodiscard]] bool meetsGoal() const override { return meetsGoal_; }

private:
  /// For each letter of each track a bit, and then another for a second copy if those are counted.
  using Sets = std::vector<uint64_t>;
  struct Entry {
    StateId state; ///< NoId once a larger one has taken its place.
    uint32_t next; ///< Of the same state.
  };

  [[nodiscard]] size_t bitOf(uint32_t track, uint32_t letter, bool isLastCopy) const;
  void forget(Sets& sets, uint32_t track, uint32_t letter) const;
  void follow(StateId from, LazyGraph::ArcId arc);
  /// Of `after_`.
  void offer(StateId state);

  LazyGraph& graph_;
  Budget& budget_;
  uint32_t bitsPerLetter_;
  Sets before_;
  Sets after_;
  std::vector<Entry> entries_;
  BigArray<uint64_t> sets_;       ///< For each entry.
  std::vector<uint32_t> firstOf_; ///< For each state.
  uint32_t expanded_ = 0;
  bool meetsGoal_ = false;
  std::vector<StateId> untested_;
};

} // namespace icm
