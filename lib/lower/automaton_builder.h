// Collects the states that a Thread stops in, and the edges between them, into a Component.
#pragma once

#include "ir/machine.h"
#include "lower/thread.h"
#include "support/sequence_table.h"

namespace icm {

class AutomatonBuilder {
public:
  /// `map` may be null.
  AutomatonBuilder(const Actor& actor, Code code, SizeGuard& guard, ComponentMap* map);

  [[nodiscard]] const Actor& actor() const { return actor_; }

  /// A state that has not been given out before, or NoId.
  StateId nextState() { return expanded_ < states_.size() ? expanded_++ : NoId; }
  /// Puts the thread in `state`, ready for a step: the state's mark is left behind.
  Thread& leave(StateId state);
  [[nodiscard]] uint32_t markOfLeftState() const { return leftMark_; }
  /// Settles the thread, and adds an edge to where it stops from the state that it left.
  void arrive(Label label, Location origin);

  /// If `callsMayHalt`, waiting for a reply counts as final: a caller ends with a callee that
  /// halts, and any other callee is itself not final until it replies.
  Component finish(bool callsMayHalt);

private:
  StateId intern();
  void sortRecords();

  const Actor& actor_;
  SizeGuard& guard_;
  ComponentMap* map_;
  std::string subject_;
  Thread thread_;
  SequenceTable<uint8_t> states_;
  std::vector<Edge> edges_;
  StateId expanded_ = 0;
  StateId left_ = 0;
  uint32_t leftMark_ = NoId;
};

} // namespace icm
