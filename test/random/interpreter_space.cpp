#include "interpreter_space.h"

#include <algorithm>

namespace icm::reference {
namespace {

/// A configuration with more messages in a channel is not expanded.
constexpr size_t LongestContent = 4;

} // namespace

Space::Space(const Declarations& program, const View& view, const Setting& setting)
    : program_(program), view_(view), stepper_(program, view.compared) {
  for (const DeclaredChannel& channel : program.channels)
    capacities_.push_back(setting.capacity || setting.isUnbounded ? setting.capacity
                                                                  : channel.capacity);
  Configuration start{numberOf(stepper_.initial())};
  start.channels.resize(program.channels.size());
  numberOf(std::move(start));
  for (size_t node = 0; node < size(); ++node)
    if (size() <= setting.maxConfigurations &&
        std::ranges::all_of(at(node).channels,
                            [](const auto& content) { return content.size() <= LongestContent; }))
      expand(node);
    else
      isWhole_ = false;
}

size_t Space::numberOf(const World& world) {
  const auto [entry, isNew] = worldNumbers_.try_emplace(world, worlds_.size());
  if (isNew)
    worlds_.push_back({&entry->first, stepper_.shownBy(world)});
  return entry->second;
}

size_t Space::numberOf(Configuration configuration) {
  if (view_.seesLengths && !worlds_[configuration.world].world->holder) {
    configuration.lengths.clear();
    for (const std::vector<Value>& content : configuration.channels)
      configuration.lengths.push_back(content.size());
  }
  const auto [entry, isNew] = numbers_.try_emplace(std::move(configuration), size());
  if (isNew)
    nodes_.push_back({&entry->first});
  return entry->second;
}

void Space::expand(size_t node) {
  nodes_[node].isExpanded = true;
  KnownWorld& known = worlds_[at(node).world];
  if (!known.steps)
    known.steps = stepper_.stepsFrom(*known.world);
  for (const bool isLastResort : {false, true})
    if (nodes_[node].steps.empty())
      for (const Transition& transition : present(known.steps))
        if (transition.isLastResort() == isLastResort)
          addOutcomes(node, transition);
  for (size_t channel = 0; channel < capacities_.size(); ++channel)
    for (size_t i = 0; i < at(node).channels[channel].size(); ++i)
      if (program_.channels[channel].faults == Faults::Lossy) {
        Configuration less = at(node);
        less.channels[channel].erase(less.channels[channel].begin() + static_cast<ptrdiff_t>(i));
        nodes_[node].losses.push_back(numberOf(std::move(less)));
      }
}

void Space::addOutcomes(size_t node, const Transition& transition) {
  Configuration to = at(node);
  if (transition.action == Action::Skip) {
    addStep(node, transition, to, false);
    return;
  }
  std::vector<Value>& content = to.channels[transition.channel];
  bool isAllowed = false;
  switch (transition.action) {
  case Action::Write:
    isAllowed = content.size() < capacities_[transition.channel].value_or(UINT32_MAX);
    content.push_back(transition.message);
    break;
  case Action::Read:
    if (program_.channels[transition.channel].faults == Faults::Insertion)
      addStep(node, transition, to, false);
    isAllowed = !content.empty() && content[0] == transition.message;
    if (isAllowed)
      content.erase(content.begin());
    break;
  case Action::Empty: isAllowed = content.empty(); break;
  default: isAllowed = std::ranges::count(content, transition.message) == 0;
  }
  if (isAllowed)
    addStep(node, transition, to, transition.action == Action::Read);
}

void Space::addStep(size_t node, const Transition& transition, Configuration to, bool takesHead) {
  to.world = numberOf(transition.to);
  if (view_.seesSteps)
    to.lastMessage = {transition.action, transition.channel, transition.message};
  nodes_[node].steps.push_back({&transition, numberOf(std::move(to)), takesHead});
  rules_.insert(transition.isTimeout ? Rule::Timeout : transition.rule);
}

bool Space::hasFailure() const {
  return std::ranges::any_of(
      worlds_, [&](const KnownWorld& known) { return stepper_.hasFailed(*known.world); });
}

bool Space::hasDeadlock() const {
  for (size_t node = 0; node < size(); ++node)
    if (nodes_[node].isExpanded && nodes_[node].steps.empty() &&
        !stepper_.hasFinished(worldAt(node)))
      return true;
  return false;
}

void Space::addAfterLosses(size_t node, std::set<size_t>& nodes) const {
  if (nodes.insert(node).second)
    for (const size_t less : nodes_[node].losses)
      addAfterLosses(less, nodes);
}

naive::StateSpace Space::withSteps() const {
  naive::StateSpace space;
  for (size_t node = 0; node < size(); ++node) {
    std::set<size_t> before;
    addAfterLosses(node, before);
    space.configurations.push_back({static_cast<StateId>(node)});
    space.depths.push_back(node); // Only 0 matters, which is the start.
    space.successors.emplace_back();
    for (const size_t from : before)
      for (const Step& step : nodes_[from].steps)
        addAfterLosses(step.to, space.successors.back());
  }
  return space;
}

/// Gives the moves of a node what they ask and grant, as naive_liveness_space.cpp does.
class Space::Fairness {
public:
  explicit Fairness(const Space& space) : space_(space) {}

  std::vector<naive_liveness::Move> movesFrom(size_t node) {
    using naive_liveness::MoveKind;
    const auto numbered = [](size_t at) { return static_cast<uint32_t>(at + 1); };
    std::vector<naive_liveness::Move> moves;
    uint64_t asks = 0;
    uint64_t idle = 0;
    // Inside a block rule 1 neither counts a step that a process has, nor excuses it.
    for (size_t id = 0; id < space_.program_.actors.size(); ++id)
      if (space_.worldAt(node).screens.empty())
        asks = idle |= bitOf({1, id, {}});
    for (const auto& [transition, to, takesHead] : space_.nodes_[node].steps) {
      const std::optional<size_t> actor = transition->taker;
      const uint64_t taker = actor ? bitOf({1, *actor, {}}) : 0;
      const bool isLossy = transition->action != Action::Skip &&
                           space_.program_.channels[transition->channel].faults == Faults::Lossy;
      const uint64_t message = isLossy ? bitOf({2, transition->channel, transition->message}) : 0;
      uint64_t chances = takesHead ? bitOf({3, transition->channel, {}}) : 0;
      for (const FairBranch& branch : transition->branches)
        chances |= bitOf({4, branches_.emplace(branch, branches_.size()).first->second, {}});
      idle &= ~taker;
      asks |= chances;
      moves.push_back({MoveKind::Step, numbered(node), numbered(to),
                       transition->action == Action::Write ? message : 0,
                       taker | chances | (takesHead ? message : 0)});
    }
    for (const size_t less : space_.nodes_[node].losses)
      moves.push_back({MoveKind::Loss, numbered(node), numbered(less)});
    for (naive_liveness::Move& move : moves) {
      move.asks |= asks;
      move.grants |= idle;
    }
    return moves;
  }

private:
  /// The number of a rule, and the actor, channel, message or branch that it speaks of.
  using Subject = std::tuple<int, size_t, Value>;

  uint64_t bitOf(const Subject& subject) {
    const size_t bit = bits_.emplace(subject, bits_.size()).first->second;
    if (bit >= 40)
      throw std::logic_error("the interpreter has too few bits for fairness");
    return uint64_t{1} << bit;
  }

  const Space& space_;
  std::map<Subject, size_t> bits_;
  std::map<FairBranch, size_t> branches_;
};

naive_liveness::Space Space::withMoves(const std::vector<naive_liveness::Letter>& letters) const {
  using naive_liveness::MoveKind;
  naive_liveness::Space space{letters, {}, isWhole_};
  space.letters.emplace(space.letters.begin());
  Fairness fairness(*this);
  for (uint32_t node = 0; node < size(); ++node) {
    std::ranges::copy(fairness.movesFrom(node), std::back_inserter(space.moves));
    if (nodes_[node].isExpanded && nodes_[node].steps.empty()) {
      const auto end = static_cast<uint32_t>(space.letters.size());
      space.letters.push_back(letters[node]);
      space.moves.push_back({MoveKind::End, node + 1, end});
      space.moves.push_back({MoveKind::End, end, end});
    }
  }
  return space;
}

} // namespace icm::reference
