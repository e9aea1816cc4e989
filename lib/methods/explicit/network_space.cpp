#include "methods/explicit/network_space.h"

#include "methods/order/components.h"
#include "support/sorted.h"

#include <algorithm>

namespace icm {
namespace {

std::vector<ChannelId> channelsOf(const Network& network) {
  std::vector<ChannelId> channels;
  for (const Automaton* automaton : automataOf(network))
    std::ranges::copy(channelsOf(automaton->graph), std::back_inserter(channels));
  sortUnique(channels);
  return channels;
}

} // namespace

NetworkSpace::NetworkSpace(const Network& network, const Rules& rules, const Aim& aim,
                           Budget& budget)
    : network_(network), rules_(rules), budget_(budget), guard_(budget), moves_(network, guard_),
      stubborn_(network, moves_, rules, aim, budget), tuples_(budget),
      space_(start_, channelsOf(network), rules,
             {aim.kind == Aim::Kind::Deadlock ? Branching::Insertions : Branching::Dominant},
             budget) {
  for (const Automaton* automaton : automataOf(network))
    budget.tick(16 + automaton->graph.edges().size());
  tuples_.intern(moves_.initial());
  for (const Probe& probe : network.probes)
    probeConditions_.emplace_back(probe.condition, network, moves_);
}

const Tuple& NetworkSpace::tupleOf(Node node) {
  tuples_.read(space_.stateOf(node), tuple_);
  return tuple_;
}

void NetworkSpace::load(Node node) {
  isInterleaving_ = !isProbeTuple(tupleOf(node)) && !moves_.hasFailed(tuple_);
  space_.read(node, contents_);
  stubborn_.visit(tuple_, contents_);
}

void NetworkSpace::addEdge(const Label& label, Location origin, const Tuple& target) {
  edges_.push_back({0, tuples_.intern(target).id, label, origin});
}

void NetworkSpace::addProbeEdges() {
  const auto addFrom = [&](uint32_t probe, StateId state) {
    for (const Edge& edge : network_.probes[probe].automaton.graph.edgesFrom(state))
      addEdge(edge.label, edge.origin, probeTuple(probe, edge.to));
  };
  if (isProbeTuple(tuple_)) {
    addFrom(tuple_[1], tuple_[2]);
    return;
  }
  for (uint32_t probe = 0; probe < probeConditions_.size(); ++probe)
    if (probeConditions_[probe].holds(moves_.marksOf(tuple_)))
      addFrom(probe, network_.probes[probe].automaton.graph.initial());
}

std::span<const Space::Move> NetworkSpace::movesFrom(Node node, bool mayPostpone) {
  edges_.clear();
  movers_.clear();
  if (isInterleaving_)
    movers_ = stubborn_.choose(mayPostpone);
  for (const ComponentId mover : movers_)
    for (const NetworkStep* step : stubborn_.stepsOf(mover)) {
      target_ = step->target.empty() ? tuple_ : step->target;
      target_[mover] = step->ownTarget;
      addEdge(step->label, step->origin, target_);
    }
  addProbeEdges();
  return space_.movesAlong(node, edges_, 0);
}

void NetworkSpace::findOverdueNodes() {
  budget_.tick(postponing_.size() + (size() - firstUnsettled_));
  const Components cycles = findComponents(Graph(size() - firstUnsettled_, 0, postponing_),
                                           [](const Edge&) { return true; });
  // Every cycle has a move to a node with a number no higher.
  for (const Edge& move : postponing_)
    if (move.to <= move.from && cycles.ofState[move.to] == cycles.ofState[move.from])
      overdue_.push_back(firstUnsettled_ + move.from);
  sortUnique(overdue_);
  std::erase_if(postponing_, [&](const Edge& move) {
    return next_ == size() || std::ranges::binary_search(overdue_, firstUnsettled_ + move.from);
  });
  if (next_ == size())
    firstUnsettled_ = next_;
  nextReview_ = (2 * uint64_t{next_}) + 1;
}

std::optional<Node> NetworkSpace::expandNext() {
  if (overdue_.empty() && !postponing_.empty() && (next_ == size() || next_ >= nextReview_))
    findOverdueNodes();
  const bool isOverdue = !overdue_.empty();
  if (!isOverdue && next_ == size())
    return std::nullopt;
  const Node node = isOverdue ? overdue_.back() : next_++;
  if (isOverdue)
    overdue_.pop_back();
  load(node);
  lastMoves_ = movesFrom(node, !isOverdue);
  for (const Space::Move& move : lastMoves_)
    if (isInterleaving_ && stubborn_.isPostponing() && move.to >= firstUnsettled_) {
      budget_.reserveId(postponing_, "edges");
      postponing_.push_back({node - firstUnsettled_, move.to - firstUnsettled_});
    }
  return node;
}

bool NetworkSpace::isStuck() {
  if (!isInterleaving_ || stubborn_.hasSureStep(movers_) || moves_.hasFinished(tuple_))
    return false;
  std::vector<Edge> edges;
  moves_.forEachStep(
      tuple_, [&](const Label& label, Location, const Tuple&) { edges.push_back({0, 0, label}); });
  const std::optional<std::vector<Blockage>> blockages = blockagesOf(edges, rules_);
  return blockages && std::ranges::all_of(*blockages, [&](const Blockage& blockage) {
           return blockage.lossesToBlock(contents_[blockage.channel], rules_).has_value();
         });
}

bool NetworkSpace::isReduced() {
  return isInterleaving_ && std::ranges::any_of(stubborn_.everyone(), [&](ComponentId id) {
           return !stubborn_.stepsOf(id).empty() && std::ranges::count(movers_, id) == 0;
         });
}

Product NetworkSpace::partAround(std::span<const Node> nodes) {
  TupleTable expanded(budget_);
  for (const Node node : nodes)
    expanded.intern(tupleOf(node));
  return partOfProduct(network_, expanded, budget_);
}

Segment NetworkSpace::segmentAlong(std::span<const Node> path, const Product& part) {
  Segment segment;
  for (size_t next = 1; next < path.size(); ++next) {
    const Node source = path[next - 1];
    const Tuple target = tupleOf(path[next]);
    load(source);
    Space::Move move = *std::ranges::find(movesFrom(source, false), path[next], &Space::Move::to);
    move.edge = part.edgeBetween(tuple_, edges_[move.edge].label, target);
    move.appendTo(segment);
  }
  return segment;
}

} // namespace icm
