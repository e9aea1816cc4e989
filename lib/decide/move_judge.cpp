#include "decide/move_judge.h"

#include "decide/tableau.h"
#include "methods/liveness/premises.h"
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

  Ruling run() {
    if (seeksState(property_.question))
      ruling_.path = findGoal();
    else
      ruling_.path =
          property_.qualifier == Qualifier::AlmostSurely ? findHopeless() : findAccepted();
    return std::move(ruling_);
  }

private:
  RunGraph multiply(RunGraph::Automatic next) {
    RunGraph runs(space_, seen_.palette, next, budget_);
    ruling_.isWhole = runs.isWhole;
    for (uint32_t move = 0; move < runs.isUsed.size(); ++move)
      if (runs.isUsed[move] && seen_.lacksRoom(move))
        ruling_.tooShort.insert(seen_.acts[move].channel);
    return runs;
  }

  std::optional<MovePath> findGoal() {
    const std::vector<bool> isGoal = letters_.statesWhere(property_.formulas[0]);
    const RunGraph runs = multiply([](uint32_t, uint32_t) { return stateOf(false); });
    return pathToFirst(runs, [&](StateId node) { return isGoal[runs.nodes[node].letter]; });
  }

  /// The automaton only remembers whether the run is waiting.
  std::optional<MovePath> findHopeless() {
    const bool seeksEnd = property_.question == Question::Terminates;
    const Response response(property_, letters_, letters_.graph, seen_.rules);
    const auto waits = [&](uint32_t own, uint32_t letter) {
      return seeksEnd || response.waitsIn(letter, own != 0);
    };
    const RunGraph runs = multiply(
        [&](uint32_t own, uint32_t letter) { return stateOf(!seeksEnd && waits(own, letter)); });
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
    const Premises premises(seeksAnyLoop ? Formula() : soughtBy(property_), letters_, 1);
    Tableau tableau(premises.rest(), letters_, budget_);
    const std::vector<uint32_t>& colours = tableau.colours();
    const RunGraph runs = multiply([&](uint32_t own, uint32_t letter) {
      return premises.rest().connective == Connective::True
                 ? stateOf(false)
                 : tableau.successorsOf(own, colours[letter]);
    });
    std::vector<bool> isAccepting;
    isAccepting.reserve(runs.nodes.size());
    for (const RunGraph::Node& node : runs.nodes)
      isAccepting.push_back(tableau.accepts(node.own));
    std::optional<MovePath> lasso = findLasso(runs, isAccepting, premises);
    if (seeksAnyLoop || property_.qualifier == Qualifier::None)
      return lasso;
    std::optional<MovePath> ending = pathToFirst(runs, [&](StateId id) {
      const RunGraph::Node& node = runs.nodes[id];
      return std::ranges::all_of(movesAt(node),
                                 [&](const LeanEdge& edge) { return isLoss(edge.kind); }) &&
             tableau.acceptsEnd(node.own, colours[node.letter]) && premises.allowEnd(node.letter);
    });
    return ending && (!lasso || ending->size() <= lasso->size()) ? ending : lasso;
  }

  static std::span<const uint32_t> stateOf(bool bit) {
    static constexpr std::array<uint32_t, 2> Bits{0, 1};
    return std::span(Bits).subspan(bit ? 1 : 0, 1);
  }

  [[nodiscard]] bool isFair() const { return property_.qualifier == Qualifier::Fairly; }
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
    if ((!Label{act.action}.usesChannel() && !isLoss(move)) ||
        seen_.rules.faults[act.channel] != Faults::Lossy)
      return dues;
    dues.asks.push_back(act.action == Action::Write
                            ? Duty{Duty::Kind::Delivery, act.channel, act.message}
                            : Duty{Duty::Kind::Stir, act.channel});
    if (space_.moves()[move].overflows && !seen_.rules.hasCapacity(act.channel))
      dues.asks.push_back({Duty::Kind::Pile, act.channel});
    return dues;
  }

  Dues duesAt(const RunGraph::Node& node, const Premises& premises) {
    Dues dues;
    premises.addDues(node.letter, dues);
    budget_.tick(8 + movesAt(node).size());
    for (const LeanEdge& edge : isFair() ? movesAt(node) : std::span<const LeanEdge>())
      if (!isLoss(edge.kind))
        dues.offer(seen_.acts[edge.kind]);
    return dues;
  }

  std::optional<MovePath> findLasso(const RunGraph& runs, const std::vector<bool>& isAccepting,
                                    const Premises& premises) {
    Ledger ledger;
    std::vector<uint32_t> entryOfNode(runs.nodes.size(),
                                      isFair() || !premises.isEmpty() ? NoId : 0);
    DuesGraph whole{runs.graph, isAccepting, ledger, [&](StateId node) {
                      uint32_t& entry = entryOfNode[node];
                      return entry = entry != NoId
                                         ? entry
                                         : ledger.enter(duesAt(runs.nodes[node], premises));
                    }};
    for (uint32_t move = 0; move < seen_.acts.size(); ++move)
      whole.entryOfKind.push_back(isFair() ? ledger.enter(duesOfMove(move)) : 0);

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
  Ruling ruling_;
};

} // namespace

Ruling judgeMoves(const SeenMoves& seen, const Property& property, Budget& budget) {
  return MoveJudge(seen, property, budget).run();
}

} // namespace icm
