#include "methods/explicit/state_graph.h"

#include "methods/order/components.h"

namespace icm {
namespace {

constexpr size_t NodesPerTask = 64;
constexpr uint64_t WorkPerEdge = 4;
/// An analysis copies the graph, and keeps some numbers for each node.
constexpr uint64_t CopiesForAnalysis = 3;

} // namespace

StateGraph::StateGraph(PackedSpace& space, uint64_t initial)
    : space_(space), keys_{initial}, parents_{NoId}, nodes_{{initial, 0}} {}

void StateGraph::addEdges(std::span<const uint64_t> successors) {
  for (const uint64_t key : successors) {
    const auto [entry, isNew] = nodes_.try_emplace(key, keys_.size());
    if (isNew) {
      keys_.push_back(key);
      parents_.push_back(expanded_);
    }
    space_.budget.reserveId(edges_, "edges");
    edges_.push_back({expanded_, entry->second});
  }
  ++expanded_;
}

bool StateGraph::grow(uint64_t count) {
  struct Expansion {
    absl::InlinedVector<uint64_t, 6> successors;
    bool isPostponing;
  };
  std::vector<Expansion> batch;
  // The cycle proviso: every cycle has a step to a node with a number no higher.
  const auto leadsBack = [&](uint64_t key) {
    const auto found = nodes_.find(key);
    return found != nodes_.end() && found->second <= expanded_;
  };
  while (expanded_ < count && !isComplete() && !space_.shortage().isAny()) {
    batch.resize(
        std::min<uint64_t>(std::min<uint64_t>(count, size()) - expanded_, space_.batchSize()));
    space_.share((batch.size() + NodesPerTask - 1) / NodesPerTask, batch.size(),
                 [&](unsigned worker, size_t task) {
                   Expander& expander = space_.expander(worker);
                   for (size_t index = task * NodesPerTask;
                        index < std::min(batch.size(), (task + 1) * NodesPerTask); ++index) {
                     expander.open(keys_[expanded_ + index]);
                     const std::span<const uint64_t> keys = expander.successors(true);
                     batch[index] = {{keys.begin(), keys.end()}, expander.isPostponing()};
                   }
                 });
    const size_t before = edges_.size();
    for (const auto& [successors, isPostponing] : batch)
      if (isPostponing && std::ranges::any_of(successors, leadsBack)) {
        space_.expander().open(keys_[expanded_]);
        addEdges(space_.expander().successors(false));
      } else {
        addEdges(successors);
      }
    const uint64_t steps = edges_.size() - before;
    space_.countConfigurations(batch.size());
    space_.countSteps(steps);
    space_.budget.tick(WorkPerEdge * steps);
  }
  return !space_.shortage().isAny();
}

Graph StateGraph::graph() const {
  space_.budget.tick(edges_.size());
  space_.budget.reserve(CopiesForAnalysis * edges_.size() * sizeof(Edge));
  return {size(), 0, edges_};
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
  return space_.runAlong(keys, loopStart);
}

std::optional<PackedRun> StateGraph::findLasso() {
  const Graph whole = graph();
  const Components components = findComponents(whole, [](const Edge&) { return true; });
  const auto isOnCycle = [&](const Edge& edge) {
    return components.ofState[edge.from] == components.ofState[edge.to];
  };
  for (StateId start = 0; start < expanded_; ++start) {
    if (std::ranges::none_of(whole.edgesFrom(start), isOnCycle))
      continue;
    space_.expander().open(keys_[start]);
    if (space_.aim.kind == Aim::Kind::AcceptingCycle && !space_.expander().isGoal())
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
