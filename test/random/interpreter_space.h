// The configurations of a program in the reference interpreter: its worlds with the contents of the
// channels, and the steps and losses between them.
#pragma once

#include "interpreter_steps.h"
#include "naive_faults.h"
#include "naive_liveness.h"

namespace icm::reference {

/// What a property looks at, beside the marks.
struct View {
  Compared compared;
  bool seesLengths = false;
  bool seesSteps = false; ///< It has an atom `c!a` or `c?a`.
  auto operator<=>(const View&) const = default;
};

struct Configuration {
  size_t world = 0;
  std::vector<std::vector<Value>> channels;
  std::vector<size_t> lengths;                   ///< As properties see them, if they do.
  std::tuple<Action, size_t, Value> lastMessage; ///< The same: a write or a read, and its channel.
  auto operator<=>(const Configuration&) const = default;
};

class Space {
public:
  Space(const Declarations& program, const View& view, const Setting& setting);

  [[nodiscard]] size_t size() const { return nodes_.size(); }
  /// If not, the last configurations lack their steps.
  [[nodiscard]] bool isWhole() const { return isWhole_; }
  [[nodiscard]] const Configuration& at(size_t node) const { return *nodes_[node].configuration; }
  [[nodiscard]] const Looks& shownAt(size_t node) const { return worlds_[at(node).world].shown; }
  [[nodiscard]] bool hasFailure() const;
  [[nodiscard]] bool hasDeadlock() const;
  [[nodiscard]] const std::set<Rule>& rules() const { return rules_; }

  /// With the losses before and after a step as part of it. Each node is its own control state.
  [[nodiscard]] naive::StateSpace withSteps() const;
  /// With each loss as a move, and the rules of fairness. It needs a letter for each node.
  [[nodiscard]] naive_liveness::Space
  withMoves(const std::vector<naive_liveness::Letter>& letters) const;

private:
  struct KnownWorld {
    const World* world;
    Looks shown;
    std::optional<std::vector<Transition>> steps;
  };
  struct Step {
    const Transition* transition;
    size_t to;
    bool takesHead;
  };
  struct Node {
    const Configuration* configuration;
    bool isExpanded = false;
    std::vector<Step> steps;
    std::vector<size_t> losses;
  };
  class Fairness;

  size_t numberOf(const World& world);
  size_t numberOf(Configuration configuration);
  [[nodiscard]] const World& worldAt(size_t node) const { return *worlds_[at(node).world].world; }
  void expand(size_t node);
  void addOutcomes(size_t node, const Transition& transition);
  void addStep(size_t node, const Transition& transition, Configuration to, bool takesHead);
  void addAfterLosses(size_t node, std::set<size_t>& nodes) const;

  const Declarations& program_;
  View view_;
  Stepper stepper_;
  std::vector<std::optional<uint32_t>> capacities_;
  std::map<World, size_t> worldNumbers_;
  std::deque<KnownWorld> worlds_;
  std::map<Configuration, size_t> numbers_;
  std::deque<Node> nodes_;
  std::set<Rule> rules_;
  bool isWhole_ = true;
};

} // namespace icm::reference
