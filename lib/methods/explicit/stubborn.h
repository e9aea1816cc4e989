// Partial-order reduction: in each configuration, the processes whose steps a search must take.
//
// A set of processes is *closed* if nothing that the others may do, now or later, can enable,
// disable or fail to commute with a step that one of its members can start now. So if a run has a
// step of the set at all, the first such step can be moved to the front (Valmari's stubborn sets).
//
//   a member has               so the set must also have
//   a handshake                every process that may be its other side
//   to wait for an echo        its leader
//   c!a                        the other writers of c; its readers too, if it is full
//   c?a                        the other readers of c; its writers too, if a write may matter
//   a step that holds the run  every process
//   a test of c                every user of c. A tester counts as a reader and a writer.
//
// If there are timeouts, the set must have a step that no loss can take away. None can come before
// the set has moved, then. The readers and writers are found once, in the Footprint.
// docs/explicit-search.md says which closed sets will do for which property.
#pragma once

#include "ir/length_atoms.h"
#include "methods/explicit/buchi.h"
#include "methods/explicit/subject.h"

namespace icm {

/// What is sought, and so what the reduced space must still have if the whole one has it.
struct Aim {
  enum class Kind : uint8_t {
    Goal, ///< A run to a configuration where `goal` holds.
    Deadlock,
    InfiniteRun,
    AcceptingCycle, ///< A run in which `goal` holds infinitely often, or that `automaton` accepts.
    Stuttering,     ///< Each sequence of the visible marks, but for how long they last.
    Branching,      ///< Every step, and each of its outcomes but for losses. Nothing is left out.
    Moves, ///< Every step with no loss, and every loss. Channels get no more than their `cells`.
  };
  Kind kind = Kind::Goal;
  Formula goal{Connective::False};
  Formula probeStarts{Connective::False}; ///< Where a probe may find the goal in the channels.
  /// If any, ascending: it is enough to keep the runs in which these bring the goal about.
  std::vector<ProcessId> suspects;
  /// For a goal: whether to hurry along steps that it cannot see. That saves most, but the run that
  /// is found may be longer than need be.
  bool hurries = true;
  bool reduces = false;
  bool hastens = false;    ///< See tables.h. It costs nothing, where stubborn sets may not pay.
  bool listsMarks = false; ///< A StateGraph keeps them as it does for Moves, with one move for all.
  std::vector<uint32_t> cells; ///< For Moves, one number for each channel.
  LengthAtoms lengths; ///< Their places are those of visible marks. With any, it must not hasten.
  Buchi automaton;     ///< With one, a cycle is reduced as for Stuttering. Else it must not be.

  [[nodiscard]] bool seeksCycle() const {
    return kind == Kind::InfiniteRun || kind == Kind::AcceptingCycle;
  }
  /// Whether a step that matters may be put off, so that a search must see to it that no cycle does
  /// that throughout (the cycle proviso).
  [[nodiscard]] bool postpones() const {
    return reduces && (kind == Kind::Stuttering || kind == Kind::AcceptingCycle ||
                       (kind == Kind::Goal && hurries));
  }
};

class Stubborn {
public:
  Stubborn(const Aim& aim, const Footprint& footprint, Stepper& stepper, Successors& out);

  /// Starts on the configuration that the stepper and the successors are at. With `deciders`, it is
  /// enough to keep the runs in which one of those moves.
  void visit(const std::vector<ProcessId>* deciders);
  /// Valid until the next call. Each has its menu.
  std::span<const ProcessId> choose(bool mayPostpone);
  [[nodiscard]] bool isPostponing() const { return isPostponing_; }
  const Menu& menuOf(ProcessId id) {
    if (menuVisit_[id] != visits_)
      fillMenu(id);
    return menus_[id];
  }

private:
  void fillMenu(ProcessId id);
  /// Adds to `set` what it needs. Stops, and says so, as soon as `accepts` refuses a member.
  template <class Accepts>
  bool close(std::vector<ProcessId>& set, Accepts accepts);
  /// Finds a closed set within `candidates` that has a step and may be taken alone.
  bool findCheapest(std::span<const ProcessId> candidates);

  const Aim& aim_;
  bool hasTimeouts_;
  Stepper& stepper_;
  Successors& out_;
  std::vector<ProcessId> everyone_;
  std::vector<Menu> menus_;
  // For each process, the last visit in which it got its menu, and the last set that had it.
  std::vector<uint64_t> menuVisit_;
  std::vector<uint64_t> lastSet_;
  uint64_t visits_ = 0;
  uint64_t sets_ = 0;
  const std::vector<ProcessId>* deciders_ = nullptr;
  std::vector<ProcessId> forGoal_;
  std::vector<ProcessId> tried_;
  std::vector<ProcessId> cheapest_;
  bool isPostponing_ = false;
};

} // namespace icm
