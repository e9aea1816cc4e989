// Partial-order reduction: in each configuration, the components whose steps a search must take.
//
// A set of components is *closed* if nothing that the others may do, now or later, can enable,
// disable or fail to commute with a step that one of its members can start now. So if a run has a
// step of the set at all, the first such step can be moved to the front (Valmari's stubborn sets).
//
//   a member has               so the set must also have
//   a handshake                every component that may be its other side
//   to wait for an echo        its leader
//   c!a                        the other writers of c; its readers too, if it is full
//   c?a                        the other readers of c; its writers too, if a write may matter
//   a test of c                every user of c. A tester counts as a reader and a writer.
//
// docs/wide-networks.md says which closed sets will do for which property.
#pragma once

#include "methods/explicit/component_steps.h"
#include "methods/explicit/tuple_condition.h"

namespace icm {

/// What the reduced space must still have, if the whole one has it.
struct Aim {
  enum class Kind : uint8_t {
    Deadlock,
    InfiniteRun,
    Goal,       ///< A run to a tuple where `goal` holds.
    Stuttering, ///< Each sequence of the visible marks, but for how long they last.
    Everything,
  };
  Kind kind = Kind::Everything;
  MarkNames visible;
  Formula goal;
  /// If any, ascending: it is enough to keep the runs in which these components bring the goal
  /// about.
  std::vector<ComponentId> suspects;
  /// For a goal: whether to hurry along steps that it cannot see. That saves most, but the run that
  /// is found may be longer than need be.
  bool hurries = true;
  bool reduces = true; ///< If not, nothing is left out, whatever the kind.
};

class Stubborn {
public:
  Stubborn(const Network& network, NetworkMoves& moves, const Rules& rules, const Aim& aim,
           Budget& budget);

  /// Starts on a configuration whose tuple has not failed. Both must outlive the work on it.
  void visit(const Tuple& tuple, const Contents& contents);
  /// The components to move. With `mayPostpone` this may be a set that puts off a step that
  /// matters, and then isPostponing() says so: the search must see to it that no cycle does that
  /// throughout.
  std::vector<ComponentId> choose(bool mayPostpone);
  [[nodiscard]] bool isPostponing() const { return isPostponing_; }
  /// Those that are enabled.
  const std::vector<const NetworkStep*>& stepsOf(ComponentId id) { return menuOf(id).steps; }
  /// Whether one of `components` has a step that no loss can take away.
  bool hasSureStep(const std::vector<ComponentId>& components);
  [[nodiscard]] const std::vector<ComponentId>& everyone() const { return everyone_; }

private:
  /// What one component can do now.
  struct Menu {
    bool isKnown = false;
    std::vector<const NetworkStep*> steps;
    std::vector<ComponentId> needs;
    bool hasSureStep = false;
    bool isVisible = false;
    bool endsRun = false; ///< So others may have to move first, even if they commute with it.
    size_t growth = 0;    ///< The greatest length that a step gives a channel by writing.
  };
  struct Users {
    std::vector<ComponentId> readers;
    std::vector<ComponentId> writers;
  };
  /// Less is better.
  using Cost = std::pair<size_t, size_t>;

  void findUsers(const Network& network);
  void findColours(const Network& network, const MarkNames& visible);
  void findTirelessStates(const Network& network);
  [[nodiscard]] bool hasTirelessMember() const;
  Menu& menuOf(ComponentId id);
  /// Whether the step is enabled.
  bool noteChannelStep(Menu& menu, const Label& label);
  void noteMarks(Menu& menu, ComponentId mover, const NetworkStep& step);
  /// Adds to `set` what it needs. Stops, and says so, as soon as `accepts` refuses a member.
  bool close(std::vector<ComponentId>& set, const std::function<bool(const Menu&)>& accepts);
  /// A closed set within `candidates` that has a step and may be taken alone, or nothing.
  std::vector<ComponentId> cheapestSet(const std::vector<ComponentId>& candidates);
  std::vector<ComponentId> setForGoal();

  NetworkMoves& moves_;
  ComponentSteps steps_;
  const Rules& rules_;
  Budget& budget_;
  Aim::Kind kind_;
  bool hurries_;
  TupleCondition goal_;
  std::vector<ComponentId> suspects_;
  std::vector<ComponentId> everyone_;
  std::vector<Users> users_;
  /// For each component and state, a number for its set of visible marks, or NoId if it has failed.
  std::vector<std::vector<uint32_t>> colours_;
  /// For each component and state: whether from there on it always has a step, whatever happens.
  std::vector<std::vector<bool>> isTireless_;

  const Tuple* tuple_ = nullptr;
  const Contents* contents_ = nullptr;
  std::vector<Menu> menus_;
  std::vector<bool> isMember_;
  bool isPostponing_ = false;
  Queue queue_;
};

} // namespace icm
