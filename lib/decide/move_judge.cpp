#include "decide/move_judge.h"

#include "decide/tableau.h"
#include "methods/liveness/response.h"
#include "methods/liveness/streett.h"

#include <algorithm>
#include <array>

namespace icm {
namespace {

/// Loops are tried from so many accepting nodes, unless that takes more than so much work.
constexpr size_t MostLoopsTried = 32;
constexpr uint64_t WorkOfLoopChoice = 1 << 20;

class MoveJudge {
public:
  MoveJudge(const SeenMoves& seen, const Property& property, Budget& budget)
      : seen_(seen), space_(seen.space), letters_(seen.palette.letters), property_(property),
        budget_(budget) {}

  std::optional<MovePath> findGoal() {
    const std::vector<bool> isGoal = letters_.statesWhere(property_.formulas[0]);
    const RunGraph runs(
        space_, seen_.palette, [](uint32_t, uint32_t) { return stateOf(false); }, budget_);
    return pathToFirst(runs, [&](StateId node) { return isGoal[runs.nodes[node].letter]; });
  }

  /// The automaton only remembers whether the run is waiting.
  std::optional<MovePath> findHopeless() {
    const bool seeksEnd = property_.question == Question::Terminates;
    const Response response(property_, letters_, letters_.graph, seen_.rules);
    const auto waits = [&](uint32_t own, uint32_t letter) {
      return seeksEnd || response.waitsIn(letter, own != 0);
    };
    const RunGraph runs(
        space_, seen_.palette,
        [&](uint32_t own, uint32_t letter) { return stateOf(!seeksEnd && waits(own, letter)); },
        budget_);
    const auto isUnknown = [&](const LeanEdge& edge) {
      return edge.to >= space_.expanded() || seen_.lacksRoom(edge.kind);
    };
    std::vector<bool> mayHope(runs.nodes.size());
    std::vector<StateId> order;
    for (StateId node = 0; node < runs.nodes.size(); ++node) {
      const std::span<const LeanEdge> moves = movesAt(runs.nodes[node]);
      mayHope[node] = (seeksEnd ? moves.empty() : response.answers[runs.nodes[node].letter]) ||
                      std::ranges::any_of(moves, isUnknown);
      if (mayHope[node])
        order.push_back(node);
    }
    budget_.tick(2 * uint64_t{runs.graph.edgeCount()});
    const Predecessors predecessors(runs.graph);
    for (size_t next = 0; next < order.size();)
      for (const StateId before : predecessors[order[next++]])
        if (!mayHope[before]) {
          mayHope[before] = true;
          order.push_back(before);
        }
    return pathToFirst(runs, [&](StateId node) {
      return !mayHope[node] && waits(runs.nodes[node].own, runs.nodes[node].letter);
    });
  }

  std::optional<MovePath> findAccepted() {
    const bool seeksAnyLoop = property_.question == Question::Terminates;
    Tableau tableau(seeksAnyLoop ? Formula() : soughtBy(property_), letters_, budget_);
    const std::vector<uint32_t>& colours = tableau.colours();
    const RunGraph runs(
        space_, seen_.palette,
        [&](uint32_t own, uint32_t letter) {
          return seeksAnyLoop ? stateOf(false) : tableau.successorsOf(own, colours[letter]);
        },
        budget_);
    std::vector<bool> isAccepting;
    isAccepting.reserve(runs.nodes.size());
    for (const RunGraph::Node& node : runs.nodes)
      isAccepting.push_back(tableau.accepts(node.own));
    std::optional<MovePath> lasso = findLasso(runs, isAccepting);
    if (seeksAnyLoop || property_.qualifier == Qualifier::None)
      return lasso;
    std::optional<MovePath> ending = pathToFirst(runs, [&](StateId id) {
      const RunGraph::Node& node = runs.nodes[id];
      return std::ranges::all_of(movesAt(node),
                                 [&](const LeanEdge& edge) { return isLoss(edge.kind); }) &&
             tableau.acceptsEnd(node.own, colours[node.letter]);
    });
    return ending && (!lasso || ending->size() <= lasso->size()) ? ending : lasso;
  }

private:
  static std::span<const uint32_t> stateOf(bool bit) {
    static constexpr std::array<uint32_t, 2> Bits{0, 1};
    return std::span(Bits).subspan(bit ? 1 : 0, 1);
  }

  [[nodiscard]] bool isLoss(uint32_t move) const { return space_.moves()[move].isLoss; }
  [[nodiscard]] std::span<const LeanEdge> movesAt(const RunGraph::Node& node) const {
    return space_.arcs().edgesFrom(node.configuration);
  }

  static MovePath pathOf(const RunGraph& runs, StateId end, std::vector<Leg> loop) {
    MovePath path{runs.pathTo(end), std::move(loop), runs.nodes[end].configuration};
    for (std::vector<Leg>* legs : {&path.prefix, &path.loop})
      for (Leg& leg : *legs)
        leg.from = runs.nodes[leg.from].configuration;
    return path;
  }

  static std::optional<MovePath> pathToFirst(const RunGraph& runs,
                                             absl::FunctionRef<bool(StateId)> isWanted) {
    for (StateId node = 0; node < runs.nodes.size(); ++node)
      if (isWanted(node))
        return pathOf(runs, node, {});
    return std::nullopt;
  }

  [[nodiscard]] Dues duesOfMove(uint32_t move) const {
    const Act& act = seen_.acts[move];
    Dues dues;
    if (!isLoss(move))
      dues.take(act);
    if ((act.action == Action::Skip && !isLoss(move)) ||
        seen_.rules.faults[act.channel] != Faults::Lossy)
      return dues;
    dues.asks.push_back(act.action == Action::Write
                            ? Duty{Duty::Kind::Delivery, act.channel, act.message}
                            : Duty{Duty::Kind::Stir, act.channel});
    if (space_.moves()[move].overflows && !seen_.rules.capacity)
      dues.asks.push_back({Duty::Kind::Pile, act.channel});
    return dues;
  }

  uint32_t entryOf(const RunGraph::Node& node) {
    uint32_t& entry = entryOfConfiguration_[node.configuration];
    if (entry != NoId)
      return entry;
    Dues dues;
    budget_.tick(8 + movesAt(node).size());
    for (const LeanEdge& edge : movesAt(node))
      if (!isLoss(edge.kind))
        dues.offer(seen_.acts[edge.kind]);
    return entry = ledger_.enter(std::move(dues));
  }

  std::optional<MovePath> findLasso(const RunGraph& runs, const std::vector<bool>& isAccepting) {
    const bool isFair = property_.qualifier == Qualifier::Fairly;
    entryOfConfiguration_.assign(space_.expanded(), isFair ? NoId : 0);
    DuesGraph whole{runs.graph, isAccepting, ledger_,
                    [&](StateId node) { return entryOf(runs.nodes[node]); }};
    for (uint32_t move = 0; move < seen_.acts.size(); ++move)
      whole.entryOfKind.push_back(isFair ? ledger_.enter(duesOfMove(move)) : 0);

    const std::vector<Region> regions = findFairRegions(whole, budget_);
    std::vector<std::tuple<StateId, const Region*, StateId>> starts;
    for (const Region& region : regions)
      for (StateId state = 0; state < region.nodes.size(); ++state)
        if (isAccepting[region.nodes[state]])
          starts.emplace_back(region.nodes[state], &region, state);
    std::ranges::sort(starts);
    starts.resize(std::min(starts.size(), MostLoopsTried));

    std::optional<MovePath> best;
    const uint64_t before = budget_.work();
    for (const auto& [node, region, state] : starts) {
      std::vector<Leg> loop = findFairLoop(whole, *region, state, budget_);
      std::ranges::rotate(loop, std::ranges::min_element(loop, {}, &Leg::from));
      if (MovePath path = pathOf(runs, loop[0].from, loop); !best || path.size() < best->size())
        best = std::move(path);
      if (budget_.work() - before > WorkOfLoopChoice)
        break;
    }
    return best;
  }

  const SeenMoves& seen_;
  const StateGraph& space_;
  const Automaton& letters_;
  const Property& property_;
  Budget& budget_;
  Ledger ledger_;
  std::vector<uint32_t> entryOfConfiguration_;
};

} // namespace

std::optional<MovePath> findSettlingPath(const SeenMoves& seen, const Property& property,
                                         Budget& budget) {
  MoveJudge judge(seen, property, budget);
  if (seeksState(property.question))
    return judge.findGoal();
  return property.qualifier == Qualifier::AlmostSurely ? judge.findHopeless()
                                                       : judge.findAccepted();
}

} // namespace icm
