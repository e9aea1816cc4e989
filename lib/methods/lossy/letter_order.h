// A forward invariant for lossy channels, and so for perfect ones: in each control state, which
// letters a channel may hold, and which may stand behind which. It is often a proof by itself, and
// otherwise keeps the backward search from states and contents that no run has.
//
//   q0 -> q0 : c!a, q0 -> q1 : c!b, q1 -> q1 : c!b     in q1, no a stands behind a b
#pragma once

#include "methods/order/lazy_graph.h"

#include <array>
#include <deque>

namespace icm {

class LetterOrder final : public ForwardAnalysis {
public:
  /// A set of letters. Past 256, several share a bit.
  using Letters = std::array<uint64_t, 4>;
  static constexpr Letters AnyLetter{~uint64_t{0}, ~uint64_t{0}, ~uint64_t{0}, ~uint64_t{0}};

  /// The questions below may be asked once advance() has said no.
  LetterOrder(LazyGraph& graph, Budget& budget);
  /// The whole invariant, with every channel taken as lossy.
  LetterOrder(const Graph& graph, Budget& budget);

  bool advance() override;
  [[nodiscard]] bool meetsGoal() const override { return meetsGoal_; }

  /// False only if no run has this configuration, or one above it.
  [[nodiscard]] bool admits(StateId state, const Contents& contents) const;
  /// The same, a message at a time. It takes those that may come next, from AnyLetter to those that
  /// may stand behind `message`. Nothing if it may not come.
  [[nodiscard]] std::optional<Letters> allowedBehind(StateId state, ChannelId channel,
                                                     Letters allowed, MessageId message) const;
  [[nodiscard]] bool mayHold(StateId state, uint32_t track, uint32_t letter) const;
  [[nodiscard]] bool isReached(StateId state) const {
    return state < rowOf_.size() && rowOf_[state] != NoId;
  }
  /// In the order that they were met.
  [[nodiscard]] const std::vector<StateId>& reached() const { return reached_; }
  /// The letters that some edge writes to `channel`.
  [[nodiscard]] std::vector<MessageId> lettersOf(ChannelId channel) const;

private:
  /// A table is the letters that may occur, and then for each letter those that may stand behind
  /// it. States share a table until one of them needs more.
  using Table = std::span<const uint64_t>;
  struct Tables {
    uint32_t width = 0; ///< The words of a set of letters.
    uint32_t size = 0;  ///< The words of a table.
    BigArray<uint64_t> words;
    std::vector<uint32_t> users;

    [[nodiscard]] Table operator[](uint32_t id) const {
      return {words.data() + (size_t{id} * size), size};
    }
    /// It has no user yet.
    uint32_t add(Table table);
  };

  void start();
  [[nodiscard]] size_t slotOf(StateId state, uint32_t track) const {
    return (size_t{rowOf_[state]} * tables_.size()) + track;
  }
  [[nodiscard]] Table tableAt(StateId state, uint32_t track) const {
    return tables_[track][tableOf_[slotOf(state, track)]];
  }
  [[nodiscard]] bool narrow(StateId state, uint32_t track, Letters& allowed,
                            MessageId message) const;

  // These make `after_`.
  void write(const LazyGraph::Labels& labels, Table before, bool repeats);
  void addRestricted(Table before, uint32_t width, const Letters& kept);
  /// False if the step is blocked.
  bool read(const LazyGraph::Labels& labels, Table before);
  void test(const LazyGraph::Labels& labels, Table before);

  /// Adds `table` to that of a state, and says whether that has grown. `id` is its own, or NoId.
  bool join(StateId state, uint32_t track, Table table, uint32_t id);
  void flowAlong(StateId from, LazyGraph::ArcId arc);
  void schedule(StateId state);

  std::unique_ptr<LazyGraph> written_;
  LazyGraph& graph_;
  Budget& budget_;
  std::vector<Tables> tables_; ///< For each track.
  std::vector<StateId> reached_;
  std::vector<uint32_t> rowOf_;   ///< For each state, its place in `reached_`, or NoId.
  std::vector<uint32_t> tableOf_; ///< For each row, one for each track.
  std::deque<StateId> pending_;
  std::vector<bool> isPending_; ///< For each row.
  size_t tested_ = 0;           ///< The rows that have been tested for the goal.
  bool meetsGoal_ = false;
  std::vector<uint64_t> after_;
  std::vector<Letters> rests_;
};

} // namespace icm
