#include "methods/explicit/search/state_graph.h"

#include "methods/order/components.h"

namespace icm {
namespace {

constexpr size_t NodesPerTask = 64;
constexpr uint64_t WorkPerEdge = 4;
/// An analysis copies the graph, and keeps some numbers for each node.
constexpr uint64_t CopiesForAnalysis = 3;

} // namespace

StateGraph::StateGraph(PackedSpace& space, uint64_t initial)
    : space_(space), keys_{initial}, parents_{NoId}, nodes_{{initial, 0}},
      moves_(space.aim.listsMarks ? 1 : 0) {}

StateGraph::Keys StateGraph::keysOf(Configurations successors, Expander& expander) {
  Keys keys(successors.size());
  for (size_t index = 0; index < keys.size(); ++index)
    keys[index] = expander.keyOf(successors[index]);
  return keys;
}

StateId StateGraph::nodeOf(uint64_t key) {
  const auto [entry, isNew] = nodes_.try_emplace(key, keys_.size());
  if (isNew) {
    keys_.push_back(key);
    parents_.push_back(expanded());
  }
  return entry->second;
}

void StateGraph::addEdges(std::span<const uint64_t> successors) {
  for (const uint64_t key : successors)
    arcs_.addEdge({nodeOf(key), 0}, space_.budget);
  arcs_.endState();
}

void StateGraph::addMoves(const Expansion& expansion) {
  for (size_t index = 0; index < expansion.moves.size(); ++index) {
    const PackedStep& move = expansion.moves[index];
    const auto [entry, isNew] = idOfMove_.try_emplace(move, moves_.size());
    if (isNew)
      moves_.push_back(move);
    const PackedChannel* full =
        move.overflows ? &space_.layout.channels[move.label.channel] : nullptr;
    const auto wouldTell = [&](const LengthAtom& atom) {
      return atom.channel == move.label.channel && atom.bound >= full->cells;
    };
    const bool goesOn = full == nullptr || ((full->faults == Faults::Lossy || full->cells == 0) &&
                                            std::ranges::none_of(space_.aim.lengths, wouldTell));
    arcs_.addEdge({goesOn ? nodeOf(expansion.successors[index]) : NoId, entry->second},
                  space_.budget);
  }
  arcs_.endState();
}

void StateGraph::addMarks(const Marks& marks) {
  const auto [entry, isNew] = idOfMarkSet_.try_emplace(marks, markSets_.size());
  if (isNew)
    markSets_.push_back(marks);
  markSetOf_.push_back(entry->second);
}

void StateGraph::expand(StateId node, Expander& expander, Expansion& expansion) const {
  const bool listsMoves = space_.aim.kind == Aim::Kind::Moves;
  expander.open(keys_[node]);
  if (listsMarks())
    expansion.marks = expander.marks();
  expansion.moves.clear();
  expansion.successors = keysOf(
      listsMoves ? expander.allSuccessors(&expansion.moves) : expander.successors(true), expander);
  expansion.isPostponing = expander.isPostponing();
}

bool StateGraph::grow(uint64_t count) {
  // The cycle proviso: every cycle has a step to a node with a number no higher.
  const auto leadsBack = [&](uint64_t key) {
    const auto found = nodes_.find(key);
    return found != nodes_.end() && found->second <= expanded();
  };
  while (expanded() < count && !isComplete() && !space_.shortage().isAny()) {
    const size_t batch =
        std::min<uint64_t>(std::min<uint64_t>(count, size()) - expanded(), space_.batchSize());
    batch_.resize(std::max(batch_.size(), batch));
    space_.share((batch + NodesPerTask - 1) / NodesPerTask, batch,
                 [&](unsigned worker, size_t task) {
                   for (size_t index = task * NodesPerTask;
                        index < std::min(batch, (task + 1) * NodesPerTask); ++index)
                     expand(expanded() + index, space_.expander(worker), batch_[index]);
                 });
    const size_t before = arcs_.edgeCount();
    for (const Expansion& expansion : std::span(batch_).first(batch))
      if (space_.aim.kind == Aim::Kind::Moves) {
        addMoves(expansion);
      } else if (expansion.isPostponing && std::ranges::any_of(expansion.successors, leadsBack)) {
        space_.expander().open(keys_[expanded()]);
        addEdges(keysOf(space_.expander().successors(false), space_.expander()));
      } else {
        addEdges(expansion.successors);
      }
    for (const Expansion& expansion : std::span(batch_).first(listsMarks() ? batch : 0))
      addMarks(expansion.marks);
    const uint64_t steps = arcs_.edgeCount() - before;
    space_.countConfigurations(batch);
    space_.countSteps(steps);
    space_.budget.tick(WorkPerEdge * steps);
  }
  return !space_.shortage().isAny();
}

Graph StateGraph::graph() const {
  space_.budget.tick(arcs_.edgeCount());
  space_.budget.reserve(CopiesForAnalysis * arcs_.edgeCount() * sizeof(Edge));
  std::vector<Edge> edges;
  edges.reserve(arcs_.edgeCount());
  for (StateId node = 0; node < expanded(); ++node)
    for (const LeanEdge& arc : arcs_.edgesFrom(node))
      edges.push_back({node, arc.to});
  return {size(), 0, std::move(edges)};
}

Automaton StateGraph::automaton() {
  Automaton result{graph()};
  for (const std::string& name : space_.subject.visible.names())
    result.marks.push_back({name});
  for (StateId node = 0; node < size(); ++node) {
    space_.budget.tick(space_.subject.workPerStep);
    space_.expander().open(keys_[node]);
    for (const uint32_t mark : space_.expander().marks())
      if (std::vector<StateId>& states = result.marks[mark].states;
          states.empty() || states.back() != node)
        states.push_back(node);
  }
  return result;
}

PackedConfiguration StateGraph::configurationOf(StateId node) {
  space_.expander().open(keys_[node]);
  return space_.expander().words();
}

PackedRun StateGraph::runAlong(std::span<const StateId> path, size_t loopStart) {
  std::vector<uint64_t> keys(path.size());
  std::ranges::transform(path, keys.begin(), [&](StateId node) { return keys_[node]; });
  space_.budget.tick(keys.size() * space_.layout.width);
  return space_.runAlong(keys, loopStart);
}

std::optional<PackedRun> StateGraph::findLasso() {
  const Graph whole = graph();
  const Components components = findComponents(whole, [](const Edge&) { return true; });
  const auto isOnCycle = [&](const Edge& edge) {
    return components.ofState[edge.from] == components.ofState[edge.to];
  };
  for (StateId start = 0; start < expanded(); ++start) {
    if (std::ranges::none_of(whole.edgesFrom(start), isOnCycle))
      continue;
    if (!space_.expander().accepts(keys_[start]))
      continue;
    std::vector<StateId> path;
    for (StateId node = parents_[start]; node != NoId; node = parents_[node])
      path.push_back(node);
    std::ranges::reverse(path);
    const size_t loopStart = path.size();
    std::ranges::copy(
        shortestPath(whole, start, isOnCycle, [&](StateId node) { return node == start; }),
        std::back_inserter(path));
    return runAlong(path, loopStart);
  }
  return std::nullopt;
}

} // namespace icm
