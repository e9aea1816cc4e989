// The product of a network with unbounded channels, as a LazyGraph whose states are tuples.
//
// The steps that an automaton takes alone are worked out once for each of its states. If one has
// just a write left to take, which nothing can see or race with, the others wait for it. A run to a
// goal can start with that write, so this partial-order reduction keeps every goal.
#pragma once

#include "methods/order/lazy_graph.h"
#include "product/tuple_table.h"

namespace icm {

class TupleGraph final : public LazyGraph {
public:
  /// The goal is the tuples whose marks meet `condition` or, with none, a deadlock. Unless it
  /// `reduces`, it has every interleaving.
  TupleGraph(const Network& network, const Rules& rules, std::optional<Formula> condition,
             bool reduces, Budget& budget);

  [[nodiscard]] StateId initial() const override { return 0; }
  std::optional<std::vector<Blockage>> goalAt(StateId state) override;

  [[nodiscard]] uint32_t size() const { return tuples_.size(); }
  /// Valid until the next call of any method.
  /// Whether an edge from `source` stands for GivingWay, which is a skip here.
  bool givesWay(const Label& label, const Tuple& source);
  const Tuple& tupleOf(StateId state);
  NetworkMoves& moves() { return moves_; }

private:
  enum class Haste : uint8_t { Unknown, Visiting, First, InTurn };
  /// What an automaton does in one of its states.
  struct Local {
    bool isKnown = false;
    bool isAlone = false; ///< No other automaton has a part in it. If not, there are no arcs.
    Haste haste = Haste::Unknown;
    StateId afterWrite = NoId;   ///< If its only step is a write that may go first.
    std::vector<StoredArc> arcs; ///< The target of a loop is NoId.
  };
  struct Member {
    MarkSets marks;
    uint32_t firstToken; ///< A token stands for a state of a member.
  };

  void expand(StateId state, std::vector<StoredArc>& arcs) override;
  StateId resolve(StateId from, uint32_t token) override;
  StateId intern(const Tuple& tuple);
  /// `tuple` has no echo, and has not failed.
  Local& localOf(const Tuple& tuple, ComponentId id);
  bool goesFirst(const Tuple& tuple, ComponentId id);

  const Rules& rules_;
  std::optional<Formula> condition_;
  Budget& budget_;
  SizeGuard guard_;
  NetworkMoves moves_;
  TupleTable tuples_;
  std::vector<Member> members_;
  std::vector<Local> locals_;     ///< For each token.
  std::vector<bool> isContested_; ///< For each channel: it is tested, or has several writers.
  SequenceTable<uint32_t> markSets_;
  std::vector<bool> meetsCondition_; ///< For each of `markSets_`.
  Tuple tuple_;
};

} // namespace icm
