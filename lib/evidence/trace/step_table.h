// The states of a model and their steps, found when they are first asked for. For a network these
// are the states and edges of its product, in the same order, each with the moves that make it up.
#pragma once

#include "evidence/trace/model.h"
#include "ir/faults.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

using Move = NetworkMoves::Move;

struct Step {
  Label label;
  Location origin = 0;
  StateId to = 0;
  NetworkMoves::Trail
      trail; ///< It has no moves if it is an echo, or the step of a network's probe.
  bool isProbing = false;
  ComponentId echoLeader = NoId; ///< If it starts an echo, or is a step of one.
  std::string shown;             ///< The marks of that echo's components, after the step.
  Agent agent;
};

class StepTable {
public:
  StepTable(const Model& model, Budget& budget);
  StepTable(const StepTable&) = delete;
  StepTable& operator=(const StepTable&) = delete;

  [[nodiscard]] StateId initial() const { return initial_; }
  /// The urgent moves that lead to the initial state.
  [[nodiscard]] const NetworkMoves::Trail& opening() const { return opening_; }
  /// Valid until the next call.
  std::span<const Step> stepsFrom(StateId state);

  // In a model that is not unfolded, a read has a step only for the messages that are expected.
  // Each of these two starts afresh, and ends the steps given before.
  void expect(const Label& label);
  /// The heads of the channels, and any message where there are insertions.
  void expect(std::span<const Queue> queues);
  /// Whether the last state that was expanded may have reads that were not expected.
  [[nodiscard]] bool hasOtherReads() const { return hasOtherReads_; }
  /// Only for a network. A tuple is valid until the next call of any method.
  const Tuple& tupleOf(StateId state);
  StateId stateOf(const Tuple& tuple) { return tuples_->intern(tuple).id; }
  /// If it has met very many states, it forgets them. Gives the id that `state` then has.
  StateId shrink(StateId state);

  std::string nameOf(StateId state);
  bool hasMark(StateId state, std::string_view mark);
  bool hasFinished(StateId state);
  /// Whether properties still see the marks of an earlier state of this component.
  bool showsEarlierState(StateId state, ComponentId id) {
    const Tuple& tuple = tupleOf(state);
    return moves_->shownBy(tuple, id) != tuple[id];
  }
  /// Where a component of a network stands.
  LocalState localState(StateId state, ComponentId id) {
    return moves_->automata().at(id, tupleOf(state)[id]);
  }

private:
  std::vector<Step> expand(StateId state);
  void addExpected(ChannelId channel, std::vector<uint64_t>& numbers);
  void noteBlock(Step& step) const;
  void noteEcho(Step& step, ComponentId mover, const Tuple& source, const Tuple& target) const;
  bool hasOwnMark(const Tuple& tuple, std::string_view mark);
  /// Each probe that a tuple is in, and its state there.
  std::vector<std::pair<uint32_t, StateId>> probesAt(const Tuple& tuple);

  const Model& model_;
  SizeGuard guard_;
  NetworkMoves::Trail trail_;
  NetworkMoves::Trail opening_;
  std::unique_ptr<NetworkMoves> moves_;
  std::unique_ptr<TupleTable> tuples_;
  StateId initial_;
  Tuple tuple_;
  std::vector<bool> isFinished_; ///< In a flat machine.
  absl::flat_hash_map<StateId, std::vector<Step>> known_;
  size_t knownSize_ = 0;
  std::vector<std::pair<ChannelId, MessageId>> expected_;
  bool expectsInsertions_ = false;
  bool hasOtherReads_ = false;
};

} // namespace icm
