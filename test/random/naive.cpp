#include "naive.h"

#include <algorithm>
#include <map>

namespace icm::naive {
namespace {

using Tuple = std::vector<StateId>;

std::set<std::string> marksOf(const Automaton& automaton, StateId state) {
  std::set<std::string> names;
  for (const Mark& mark : automaton.marks)
    if (std::ranges::count(mark.states, state) > 0)
      names.insert(mark.name);
  return names;
}

bool hasLongRun(const Machine& machine, const Configuration& from, size_t stepsLeft,
                std::map<Configuration, bool>& isFinished) {
  if (const auto [known, isNew] = isFinished.emplace(from, false); !isNew)
    return !known->second;
  if (stepsLeft == 0)
    return true;
  for (const Edge& edge : machine.control.graph.edgesFrom(from.state))
    for (const Configuration& to : outcomes(from, edge))
      if (hasLongRun(machine, to, stepsLeft - 1, isFinished))
        return true;
  isFinished[from] = true;
  return false;
}

struct Step {
  Label label;
  Tuple to;
  size_t active; ///< Who has control afterwards.
};

std::span<const Edge> edgesOf(const Network& network, const Tuple& tuple, size_t i) {
  return network.components[i].automaton.graph.edgesFrom(tuple[i]);
}

std::set<std::string> marksOf(const Network& network, const Tuple& tuple) {
  std::set<std::string> marks;
  for (size_t i = 0; i < tuple.size(); ++i)
    marks.merge(marksOf(network.components[i].automaton, tuple[i]));
  return marks;
}

bool hasFailed(const Network& network, const Tuple& tuple) {
  return marksOf(network, tuple).contains(std::string(FailureMark));
}

bool hasFinished(const Network& network, const Tuple& tuple) {
  bool areAllFinal = true;
  for (size_t i = 0; i < tuple.size(); ++i)
    areAllFinal = areAllFinal && network.components[i].isFinal[tuple[i]];
  return areAllFinal || hasFailed(network, tuple);
}

std::vector<Step> stepsOf(const Network& network, const Tuple& from, size_t i) {
  std::vector<Step> steps;
  for (const Edge& edge : edgesOf(network, from, i)) {
    Tuple to = from;
    to[i] = edge.to;
    if (!edge.label.isHandshake())
      steps.push_back({edge.label, to, i});
    for (size_t j = 0; j < from.size() && edge.label.action == Action::Offer; ++j)
      for (const Edge& other : edgesOf(network, from, j))
        if (j != i && other.label == Label{Action::Accept, 0, edge.label.message}) {
          steps.push_back({{}, to, j});
          steps.back().to[j] = other.to;
        }
  }
  return steps;
}

/// Follows a branch that `chooser` opened at `depth`. Adds its first channel steps to `steps`, and
/// says whether it can also go on without one.
bool followBranch(const Network& network, size_t chooser, uint32_t depth, const Step& last,
                  std::set<std::pair<Tuple, size_t>> path, std::vector<Step>& steps) {
  const auto accepts = [](const Edge& edge) { return edge.label.action == Action::Accept; };
  if (network.components[chooser].openChoices[last.to[chooser]] <= depth ||
      network.components[last.active].isFinal[last.to[last.active]] ||
      hasFailed(network, last.to) ||
      std::ranges::any_of(edgesOf(network, last.to, last.active), accepts) ||
      !path.emplace(last.to, last.active).second)
    return true;
  bool isFree = false;
  for (const Step& step : stepsOf(network, last.to, last.active)) {
    if (step.label.usesChannel())
      steps.push_back(step);
    else if (followBranch(network, chooser, depth, step, path, steps))
      isFree = true;
  }
  return isFree;
}

std::vector<Step> stepsFrom(const Network& network, const Tuple& from) {
  std::vector<Step> steps;
  for (size_t i = 0; i < from.size() && !hasFailed(network, from); ++i)
    for (const Step& step : stepsOf(network, from, i)) {
      const std::vector<uint32_t>& open = network.components[i].openChoices;
      const bool opens =
          step.label == Label{} && step.active == i && open[step.to[i]] > open[from[i]];
      if (!opens || followBranch(network, i, open[from[i]], step, {}, steps))
        steps.push_back(step);
    }
  return steps;
}

} // namespace

Configuration initial(const Machine& machine) {
  return {machine.control.graph.initial(),
          std::vector<std::vector<MessageId>>(machine.vocabulary.channels.size())};
}

std::vector<Configuration> outcomes(const Configuration& from, const Edge& edge) {
  const Configuration unchanged{edge.to, from.channels};
  if (edge.label.action == Action::Skip)
    return {unchanged};
  Configuration to = unchanged;
  std::vector<MessageId>& content = to.channels[edge.label.channel];
  const MessageId message = edge.label.message;
  if (edge.label.action == Action::Write) { // (1)
    content.push_back(message);
    return {to};
  }
  if (edge.label.action == Action::Read && !content.empty() && content[0] == message) { // (2), (5)
    content.erase(content.begin());
    return {to, unchanged};
  }
  if (edge.label.action == Action::Empty && !content.empty()) // (3)
    return {};
  if (edge.label.action == Action::NotIn && std::ranges::count(content, message) > 0) // (4)
    return {};
  return {unchanged}; // (3), (4), (5)
}

Verdict terminates(const Machine& machine, size_t maxSteps) {
  std::map<Configuration, bool> isFinished;
  return hasLongRun(machine, initial(machine), maxSteps, isFinished) ? Verdict::Fails
                                                                     : Verdict::Holds;
}

bool replays(const Machine& machine, const Witness& witness, int laps) {
  std::vector<EdgeId> run = witness.prefix.edges;
  for (int lap = 0; lap < laps; ++lap)
    run.insert(run.end(), witness.loop.edges.begin(), witness.loop.edges.end());
  Configuration now = initial(machine);
  for (const EdgeId id : run) {
    const Edge& edge = machine.control.graph.edge(id);
    const std::vector<Configuration> next = outcomes(now, edge);
    if (edge.from != now.state || next.empty())
      return false;
    now = next[0];
  }
  return !witness.loop.edges.empty();
}

Machine product(const Network& network) {
  std::vector<Tuple> tuples(1);
  for (const Component& component : network.components)
    tuples[0].push_back(component.automaton.graph.initial());
  std::map<std::string, std::vector<StateId>> marked;
  std::vector<Edge> edges;
  for (StateId state = 0; state < tuples.size(); ++state) {
    const Tuple from = tuples[state];
    for (const std::string& name : marksOf(network, from))
      marked[name].push_back(state);
    const auto steps = stepsFrom(network, from);
    if (hasFinished(network, from))
      marked[std::string(FinishedMark)].push_back(state);
    else if (steps.empty())
      marked[std::string(StuckMark)].push_back(state);
    for (const auto& [label, to, active] : steps) {
      const StateId target = std::ranges::find(tuples, to) - tuples.begin();
      if (target == tuples.size())
        tuples.push_back(to);
      edges.push_back({state, target, label});
    }
  }
  Machine machine{{network.vocabulary.channels, network.vocabulary.alphabet},
                  {Graph(tuples.size(), 0, edges)}};
  for (const auto& [name, states] : marked)
    machine.control.marks.push_back({name, states});
  return machine;
}

std::set<std::vector<std::string>> traces(const Machine& machine, size_t length) {
  using Trace = std::vector<std::string>;
  const Graph& graph = machine.control.graph;
  std::vector<std::string> marks(graph.stateCount(), "@");
  for (StateId state = 0; state < graph.stateCount(); ++state)
    for (const std::string& name : marksOf(machine.control, state))
      if (name != StuckMark && name != FinishedMark)
        marks[state] += " " + name;

  std::set<Trace> result;
  std::set<std::pair<StateId, Trace>> seen;
  std::vector<std::pair<StateId, Trace>> pending{{graph.initial(), {marks[graph.initial()]}}};
  while (!pending.empty()) {
    const auto [state, trace] = pending.back();
    pending.pop_back();
    if (trace.size() > length + 1 || !seen.emplace(state, trace).second)
      continue;
    result.insert(trace);
    for (const Edge& edge : graph.edgesFrom(state)) {
      pending.emplace_back(edge.to, trace);
      if (edge.label.usesChannel() || marks[edge.to] != marks[state])
        pending.back().second.push_back(machine.vocabulary.spell(edge.label) + marks[edge.to]);
    }
  }
  return result;
}

std::vector<std::vector<bool>> bisimilar(const Automaton& a, const Automaton& b) {
  std::vector<std::vector<bool>> related(a.graph.stateCount());
  for (StateId p = 0; p < a.graph.stateCount(); ++p)
    for (StateId q = 0; q < b.graph.stateCount(); ++q)
      related[p].push_back(marksOf(a, p) == marksOf(b, q));
  const auto match = [&](const Edge& x, const Edge& y) {
    return x.label == y.label && related[x.to][y.to];
  };
  const auto matchEachOther = [&](std::span<const Edge> xs, std::span<const Edge> ys) {
    const auto hasY = [&](const Edge& x) {
      return std::ranges::any_of(ys, [&](const Edge& y) { return match(x, y); });
    };
    const auto hasX = [&](const Edge& y) {
      return std::ranges::any_of(xs, [&](const Edge& x) { return match(x, y); });
    };
    return std::ranges::all_of(xs, hasY) && std::ranges::all_of(ys, hasX);
  };
  for (std::vector<std::vector<bool>> before; before != related;) {
    before = related;
    for (StateId p = 0; p < a.graph.stateCount(); ++p)
      for (StateId q = 0; q < b.graph.stateCount(); ++q)
        related[p][q] = related[p][q] && matchEachOther(a.graph.edgesFrom(p), b.graph.edgesFrom(q));
  }
  return related;
}

} // namespace icm::naive
