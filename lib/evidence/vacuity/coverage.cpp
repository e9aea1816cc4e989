#include "evidence/vacuity/coverage.h"

#include "decide/decide.h"
#include "ir/timeouts.h"
#include "methods/abstraction/space.h"

namespace icm {
namespace {

using Fate = Targets::Fate;

constexpr uint64_t WorkOfPlainSearch = 1 << 16;
constexpr uint64_t WorkPerMove = 24;

class Coverage {
public:
  Coverage(const Model& model, std::optional<uint32_t> capacity, Targets& targets, Budget& budget)
      : model_(model), capacity_(capacity), targets_(targets), budget_(budget), passed_(budget) {}

  void run() {
    explore();
    if (!targets_.isAnyOpen())
      return;
    if (budget_.within(WorkOfPlainSearch, [&] { search(); }))
      targets_.settleRest(Fate::Blocked);
    while (targets_.isAnyOpen() && askDeciders()) {
    }
  }

private:
  /// Writes down the product. The `origin` of an edge is the set of targets that it passes.
  void explore() {
    StepTable table(model_, budget_);
    targets_.settle(targets_.passedAtStart(table), Fate::Reached);
    absl::flat_hash_map<StateId, StateId> idOf{{table.initial(), 0}};
    std::vector<StateId> states{table.initial()};
    std::vector<Edge> edges;
    for (StateId from = 0; from < states.size() && targets_.isAnyOpen(); ++from)
      for (const Step& step : table.stepsFrom(states[from])) {
        budget_.tick(WorkPerMove * step.trail.moves.size());
        if (step.isProbing && model_.network != nullptr)
          continue;
        const auto [entry, isNew] = idOf.try_emplace(step.to, states.size());
        if (isNew)
          states.push_back(step.to);
        edges.push_back(
            {from, entry->second, step.label, passed_.intern(targets_.passedBy(step, table)).id});
      }
    graph_ = Graph(states.size(), 0, std::move(edges));
    if (hasTimeouts(graph_))
      loosenTimeouts();
    Targets::Ids onEdges;
    for (uint32_t set = 0; set < passed_.size(); ++set)
      onEdges.insert(onEdges.end(), passed_[set].begin(), passed_[set].end());
    targets_.settleRest(Fate::Cut, onEdges);
  }

  /// Those that may happen become skips, which only adds runs.
  void loosenTimeouts() {
    settleTimeouts(graph_, model_.vocabulary.rules(capacity_));
    std::vector<Edge> edges = graph_.edges();
    for (Edge& edge : edges)
      edge.label = edge.label.action == Action::Timeout ? Label{} : edge.label;
    graph_ = Graph(graph_.stateCount(), 0, std::move(edges));
  }

  void reach(EdgeId edge) { targets_.settle(passed_[graph_.edge(edge).origin], Fate::Reached); }

  void search() {
    const Rules rules = model_.vocabulary.rules(capacity_);
    Space space(graph_, rules, {}, budget_);
    for (Node node = 0; node < space.size() && targets_.isAnyOpen(); ++node)
      for (const Space::Move& move : space.movesFrom(node))
        if (move.edge != NoId)
          reach(move.edge);
  }

  /// For a run that takes any edge with an open target. False if there is no more to learn.
  bool askDeciders() {
    const StateId goal = graph_.stateCount();
    std::vector<Edge> edges = graph_.edges();
    budget_.tick(edges.size());
    for (Edge& edge : edges)
      if (targets_.isAnyOpen(passed_[edge.origin]))
        edge.to = goal;
    const Machine machine{model_.vocabulary,
                          {Graph(goal + 1, 0, std::move(edges)), {}, {{"goal", {goal}}}}};
    const Result result = decide(machine, {Question::Reachable, {{Connective::Mark, "goal"}}},
                                 {{EngineKind::Interpreter}, capacity_}, budget_);
    if (result.verdict == Verdict::Fails)
      targets_.settleRest(Fate::Blocked);
    if (!result.witness || result.witness->prefix.steps == Budget::NoLimit)
      return false;
    const Segment& run = result.witness->prefix;
    bool hasLearnt = false;
    run.forEachStep(run.steps - 1, [&](uint64_t, EdgeId edge) {
      reach(edge);
      hasLearnt = true;
      return false;
    });
    return hasLearnt;
  }

  const Model& model_;
  std::optional<uint32_t> capacity_;
  Targets& targets_;
  Budget& budget_;
  SequenceTable<uint32_t> passed_;
  Graph graph_;
};

} // namespace

void findCoverage(const Model& model, std::optional<uint32_t> capacity, Targets& targets,
                  Budget& budget) {
  if (targets.isAnyOpen())
    Coverage(model, capacity, targets, budget).run();
}

} // namespace icm
