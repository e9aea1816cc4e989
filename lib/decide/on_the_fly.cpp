#include "decide/on_the_fly.h"

#include "decide/ctl.h"
#include "decide/infinite_runs.h"
#include "decide/packed_methods.h"
#include "decide/portfolio.h"
#include "ir/probes.h"
#include "methods/explicit/network_space.h"
#include "passes/contract.h"
#include "passes/groups.h"

#include <algorithm>
#include <deque>
#include <numeric>
#include <utility>

namespace icm {
namespace {

constexpr size_t MaxAutomata = 1000;
/// After this many configurations, one in eight must have had a step left out.
constexpr uint32_t TrialExpansions = 2048;
constexpr uint32_t ExpansionsPerTurn = 8 * TrialExpansions;
/// A look for a loop covers one in this many of the nodes so far, so that it costs less than they
/// did.
constexpr uint32_t ShareOfLook = 16;
constexpr uint64_t FirstLook = 1024;
constexpr uint64_t WorkPerNodeAndAutomaton = 8;
/// For a shorter run than the one that is known: at most a tenth of a second.
constexpr uint64_t WorkOfShortening = 1 << 22;
constexpr uint64_t WorkOfShorteningPerState = 1024;

class Search {
public:
  Search(Inquiry& inquiry, Network network, Property property, Patience patience)
      : inquiry_(inquiry), budget_(inquiry.budget), network_(std::move(network)),
        property_(std::move(property)), patience_(patience) {
    if (property_.question == Question::Assertions)
      property_.formulas = {{Connective::Mark, std::string(FailureMark)}};
    if (probingOf(property_, network_) == Probing::Asks)
      probedMark_ = property_.formulas[0].mark;
    for (Formula& formula : property_.formulas)
      formula = withoutProbeMarks(formula, network_);
    if (probedMark_.empty())
      network_.probes.clear();
  }

  Finding run() {
    switch (property_.question) {
    case Question::TerminatesStructurally:
      return Finding::open("a search on the fly starts only from empty channels");
    case Question::DeadlockFree: return findFiniteRun(nullptr);
    case Question::Reachable:
    case Question::Never:
    case Question::Assertions: return findFiniteRun(property_.formulas.data());
    default: return findOtherRun();
    }
  }

private:
  /// Counts the last expansion. Gives a finding if this search is not to go on.
  std::optional<Finding> review(NetworkSpace& space) {
    if (++expansions_ <= TrialExpansions)
      reduced_ += space.isReduced() ? 1 : 0;
    const bool reducesLittle = expansions_ >= TrialExpansions && reduced_ < TrialExpansions / 8;
    if (reducesLittle && patience_ == Patience::WhileReducing)
      return Finding::open("too little to leave out");
    if (!packed_ || expansions_ % ExpansionsPerTurn != 0)
      return std::nullopt;
    Finding finding;
    const uint64_t turn = reducesLittle ? Budget::NoLimit : budget_.work() - turnStart_;
    if (budget_.within(turn, [&] { finding = packed_(); }))
      packed_ = nullptr;
    turnStart_ = budget_.work();
    return finding.kind != Finding::Kind::Open ? std::optional(finding) : std::nullopt;
  }

  [[nodiscard]] Aim aimOf(Aim aim) const {
    aim.reduces = inquiry_.reduces;
    return aim;
  }
  static Finding sawAll() { return Finding::none(std::string(AllStatesSeen)); }

  /// `loop` is empty, or starts where `prefix` ends.
  static Finding foundAlong(NetworkSpace& space, const std::vector<Node>& prefix,
                            const std::vector<Node>& loop = {}) {
    std::vector<Node> nodes = prefix;
    nodes.insert(nodes.end(), loop.begin(), loop.end());
    const auto part = std::make_shared<Product>(space.partAround(nodes));
    return Finding::foundIn(part,
                            {space.segmentAlong(prefix, *part), space.segmentAlong(loop, *part)});
  }

  // Finite runs

  /// With no `goal`, to a deadlock. The packed search is some thirty times as fast, but leaves
  /// nothing out. So where both are sure to end, they take turns.
  Finding findFiniteRun(const Formula* goal) {
    const Rules& rules = inquiry_.rules;
    const bool canPack = network_.probes.empty() && patience_ == Patience::Endless;
    if (canPack && !inquiry_.reduces && suitsPackedSearch(rules)) {
      if (Finding finding = packedSearchFor(inquiry_, network_, goal)();
          finding.kind != Finding::Kind::Open)
        return finding;
    } else if (canPack && rules.capacity) {
      packed_ = packedSearchFor(inquiry_, network_, goal);
      turnStart_ = budget_.work();
    }
    return goal != nullptr ? findGoal() : findDeadlock();
  }

  Finding findDeadlock() {
    NetworkSpace space(network_, inquiry_.rules, aimOf({Aim::Kind::Deadlock}), budget_);
    while (const std::optional<Node> node = space.expandNext()) {
      if (space.isStuck())
        return foundAlong(space, space.pathTo(*node));
      if (std::optional<Finding> finding = review(space))
        return *finding;
    }
    return sawAll();
  }

  Finding findGoal() {
    std::vector<Formula> ways{property_.formulas[0]};
    for (const Probe& probe : network_.probes)
      ways.push_back(probe.condition);
    Aim aim = aimOf({Aim::Kind::Goal, {}, combine(Connective::Or, std::move(ways))});
    aim.goal.addMarksTo(aim.visible);
    aim.hurries = aim.reduces && network_.probes.empty(); // A probe sees every step on a channel.
    Finding finding = findGoal(aim);
    if (finding.kind == Finding::Kind::Found && std::exchange(aim.hurries, false)) {
      patience_ = Patience::Endless;
      packed_ = nullptr;
      budget_.within(
          std::min(WorkOfShortening, WorkOfShorteningPerState * budget_.progress().states),
          [&] { finding = findGoal(aim); });
    }
    return finding;
  }

  /// Parts of the network that share nothing, and each of which can bring the goal about alone.
  [[nodiscard]] std::vector<std::vector<ComponentId>> independentParts() const {
    if (!network_.probes.empty() || !inquiry_.reduces)
      return {{}};
    Groups groups(network_);
    groups.joinByHandshakes();
    groups.joinByChannels();
    joinWithinAlternatives(property_.formulas[0], groups);
    return groups.list();
  }

  void joinWithinAlternatives(const Formula& goal, Groups& groups) const {
    if (goal.connective == Connective::Or) {
      for (const Formula& alternative : goal.operands)
        joinWithinAlternatives(alternative, groups);
    } else if (goal.connective != Connective::Mark) {
      budget_.tick(network_.components.size());
      MarkNames marks;
      goal.addMarksTo(marks);
      groups.joinByMarks(marks);
    }
  }

  /// Each part has a space of its own, so their sizes add up where they would multiply.
  Finding findGoal(Aim aim) {
    struct Part {
      std::unique_ptr<NetworkSpace> space;
      Node tested = 0;
    };
    std::deque<Part> parts;
    for (std::vector<ComponentId>& suspects : independentParts()) {
      aim.suspects = std::move(suspects);
      parts.push_back({std::make_unique<NetworkSpace>(network_, inquiry_.rules, aim, budget_)});
    }
    const TupleCondition goal(property_.formulas[0], network_, parts[0].space->moves());
    std::vector<std::vector<bool>> isProbed;
    isProbed.reserve(network_.probes.size());
    for (const Probe& probe : network_.probes)
      isProbed.push_back(probe.automaton.statesWith(probedMark_));
    const auto isGoal = [&](NetworkSpace& space, Node node) -> bool {
      const Tuple& tuple = space.tupleOf(node);
      return isProbeTuple(tuple) ? isProbed[tuple[1]][tuple[2]] : goal.holds(space.marksOf(node));
    };
    for (; !parts.empty(); parts.pop_front()) {
      auto& [space, tested] = parts.front();
      for (; tested < space->size(); ++tested)
        if (isGoal(*space, tested))
          return foundAlong(*space, space->pathTo(tested));
      if (!space->expandNext())
        continue;
      if (std::optional<Finding> finding = review(*space))
        return *finding;
      parts.push_back(std::move(parts.front()));
    }
    return sawAll();
  }

  // Other questions

  Finding findOtherRun() {
    Aim aim = aimOf({property_.formulas.empty() ? Aim::Kind::InfiniteRun : Aim::Kind::Stuttering,
                     property_.marks()});
    if (!isReducible(property_))
      aim.kind = Aim::Kind::Everything;
    NetworkSpace space(network_, inquiry_.rules, aim, budget_);
    std::vector<Edge> moves;
    uint64_t nextLook = FirstLook;
    while (const std::optional<Node> expanded = space.expandNext()) {
      const Node node = *expanded;
      for (const Space::Move& move : space.lastMoves()) {
        budget_.reserveId(moves, "edges");
        moves.push_back({node, move.to});
      }
      if (std::optional<Finding> finding = review(space))
        return *finding;
      if (node != nextLook || aim.kind == Aim::Kind::Everything)
        continue;
      nextLook *= 4;
      Finding early;
      budget_.within(WorkPerNodeAndAutomaton * network_.components.size() * node,
                     [&] { early = decideAround(space, node / ShareOfLook); });
      if (early.kind == Finding::Kind::Found)
        return early;
    }
    if (aim.kind == Aim::Kind::Everything)
      return decideAround(space, space.size());
    return decideUnfolded(space, Graph(space.size(), 0, std::move(moves)));
  }

  Finding decideFlat(const Automaton& control) {
    const auto view = std::make_shared<View>(control.graph);
    return property_.question == Question::Ctl
               ? evaluateCtl(inquiry_, view, control, property_.formulas[0])
               : findSettlingRun(inquiry_, view, control, property_);
  }

  /// In the part of the product that the first nodes are in, a loop may pump without closing.
  Finding decideAround(NetworkSpace& space, uint32_t count) {
    std::vector<Node> nodes(count);
    std::iota(nodes.begin(), nodes.end(), 0);
    const auto part = std::make_shared<Product>(space.partAround(nodes));
    // `X` counts the steps of the contracted machine.
    if (!isReducible(property_) && network_.pace != Pace::Exact)
      part->imageOfTuple = contract(part->machine);
    Finding finding = decideFlat(part->machine.control);
    finding.part = part;
    return finding;
  }

  /// In the part of the product, the steps that were left out would come back. So the
  /// configurations themselves are the control states here, and their steps are skips.
  Finding decideUnfolded(NetworkSpace& space, Graph graph) {
    Automaton control{std::move(graph)};
    const MarkNames visible = property_.marks();
    for (const std::string& name : space.moves().markNames())
      control.marks.push_back({name});
    for (Node node = 0; node < space.size(); ++node)
      for (const uint32_t mark : space.marksOf(node))
        if (visible.contains(control.marks[mark].name))
          control.marks[mark].states.push_back(node);
    const Finding finding = decideFlat(control);
    if (finding.kind != Finding::Kind::Found)
      return finding.kind == Finding::Kind::None ? sawAll() : Finding();
    const auto pathOf = [&](const Segment& segment, Node start) {
      std::vector<Node> path{start};
      for (const EdgeId edge : segment.edges)
        path.push_back(control.graph.edge(edge).to);
      return path;
    };
    const Witness run = finding.view->unfold(finding.run, Budget::NoLimit);
    const std::vector<Node> prefix = pathOf(run.prefix, 0);
    return foundAlong(space, prefix, pathOf(run.loop, prefix.back()));
  }

  Inquiry& inquiry_;
  Budget& budget_;
  Network network_;
  Property property_; ///< Over the marks of the components. `assertions` has a formula too.
  Patience patience_;
  std::string probedMark_;
  uint64_t expansions_ = 0;
  uint32_t reduced_ = 0;
  Resumable packed_;
  uint64_t turnStart_ = 0; ///< The work at which `packed_` last stopped.
};

} // namespace

bool isWorthSearching(const Network& network) {
  const std::vector<Component>& parts = network.components;
  return parts.size() <= MaxAutomata && std::ranges::count_if(parts, &Component::isProcess) > 1 &&
         !network.hasComponentWith(ProbeMark);
}

bool isReducible(const Property& property) {
  return property.question != Question::Ctl &&
         property.question != Question::TerminatesStructurally &&
         (property.question != Question::Ltl || !property.formulas[0].uses(Connective::Next));
}

Finding searchOnTheFly(Inquiry& inquiry, const Network& network, const Property& property,
                       Patience patience) {
  inquiry.engines.hasRun = true;
  return Search(inquiry, network, property, patience).run();
}

} // namespace icm
