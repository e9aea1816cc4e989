// Collects the states that a Thread stops in, and the edges between them, into a Component.
#pragma once

#include "support/sequence_table.h"
#include "unfold/interference.h"
#include "unfold/thread.h"

namespace icm {

class AutomatonBuilder {
public:
  /// `map` may be null. See UnfoldOptions for `isAsFirstRelease`.
  AutomatonBuilder(const Process& actor, Watches watches, bool isAsFirstRelease, SizeGuard& guard,
                   ComponentMap* map);

  [[nodiscard]] const Process& actor() const { return actor_; }
  [[nodiscard]] const Code& code() const { return thread_.code(); }

  [[nodiscard]] const Thread& thread() const { return thread_; }
  [[nodiscard]] StateId stateCount() const { return states_.size(); }
  /// Those since dropEdges(). The map has their records in the same order.
  [[nodiscard]] const std::vector<Edge>& edges() const { return edges_; }
  void dropEdges();
  [[nodiscard]] std::span<const uint8_t> keyOf(StateId state) const { return states_[state]; }
  StateId stateOf(std::span<const uint8_t> key);
  /// It leaves the thread there.
  StateId stateOf(const Thread::Control& control, Cells memory);

  /// A state that has not been given out before, or NoId.
  StateId nextState() { return expanded_ < states_.size() ? expanded_++ : NoId; }
  /// Puts the thread in `state`, ready for a step.
  Thread& leave(StateId state);
  /// Puts the thread where properties see the variables of `state`.
  const Thread& valuesAt(StateId state);
  /// Runs a process from the start of its body to its first step.
  void startProcess();
  /// Leaves the state again, for a branch of its `choose`, and arrives.
  void openBranch(size_t branch);
  /// Settles the thread, and adds an edge to where it stops from the state that it left.
  void arrive(Label label, Location origin);

  /// If `callsMayHalt`, waiting for a reply counts as final: a caller ends with a callee that
  /// halts, and any other callee is itself not final until it replies.
  Component finish(bool callsMayHalt);
  /// `component` is what finish() gave. If `servesBranches`, a branch of `choose` may call it.
  Interference interferenceOf(const Component& component, bool servesBranches);
  /// Adds a mark for each value that a watched variable takes, so that an echo shows each change.
  void markAllValues(Component& component);

private:
  StateId intern();
  void sortRecords();

  const Process& actor_;
  bool isAsFirstRelease_;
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
