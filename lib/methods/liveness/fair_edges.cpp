#include "methods/liveness/fair_edges.h"

#include "methods/liveness/generations.h"
#include "methods/liveness/streett.h"
#include "methods/lossy/letter_order.h"
#include "support/sorted.h"

namespace icm {
namespace {

constexpr uint64_t WorkPerDues = 16;

/// Whether it is a step on a channel whose reads get only what was written.
bool isTracked(const Label& label, const Rules& rules) {
  return label.usesChannel() && rules.faults[label.channel] != Faults::Insertion;
}

/// Each read that might succeed, by channel.
std::map<ChannelId, std::set<Label>> readsOfWritten(const Graph& graph, const Rules& rules) {
  std::map<ChannelId, std::set<Label>> reads;
  for (const Edge& edge : graph.edges())
    if (const Label& label = edge.label; label.action == Action::Write && isTracked(label, rules))
      reads[label.channel].insert({Action::Read, label.channel, label.message});
  return reads;
}

/// The channels of which `state` has each read that `mayHold`.
std::vector<ChannelId> readyIn(const Graph& graph, StateId state,
                               const std::map<ChannelId, std::set<Label>>& reads,
                               absl::FunctionRef<bool(const Label&)> mayHold, Budget& budget) {
  std::vector<Label> own;
  for (const Edge& edge : graph.edgesFrom(state))
    own.push_back(edge.label);
  sortUnique(own);
  budget.tick(2 * (own.size() + reads.size()));
  std::vector<ChannelId> ready;
  for (const auto& [channel, all] : reads)
    if (std::ranges::all_of(all, [&](const Label& read) {
          return std::ranges::binary_search(own, read) || !mayHold(read);
        }))
      ready.push_back(channel);
  return ready;
}

} // namespace

Outlook plainOutlook(const Graph& control, const Rules& rules, Budget& budget) {
  const auto reads = readsOfWritten(control, rules);
  Outlook outlook{std::vector(control.edges().size(), true)};
  for (StateId state = 0; state < control.stateCount(); ++state)
    outlook.ready.push_back(
        readyIn(control, state, reads, [](const Label&) { return true; }, budget));
  return outlook;
}

Outlook outlookByOrder(const Graph& control, const Rules& rules, Budget& budget) {
  std::vector<Edge> edges = control.edges();
  for (Edge& edge : edges)
    edge.label = isTracked(edge.label, rules) ? edge.label : Label{};
  const auto [graph, original] =
      withGenerations({control.stateCount(), control.initial(), std::move(edges)}, budget);
  const LetterOrder order(graph, budget);
  const auto reads = readsOfWritten(graph, rules);

  Outlook outlook{std::vector<bool>(control.edges().size()),
                  std::vector<std::vector<ChannelId>>(control.stateCount())};
  std::vector<bool> isMet(control.stateCount());
  for (const StateId state : order.reached()) {
    const auto mayHold = [&](const Label& read) {
      return order.allowedBehind(state, read.channel, LetterOrder::AnyLetter, read.message)
          .has_value();
    };
    for (const Edge& edge : graph.edgesFrom(state))
      if (edge.label.action != Action::Read || mayHold(edge.label))
        outlook.isPossible[edge.origin] = true;
    const std::vector<ChannelId> own = readyIn(graph, state, reads, mayHold, budget);
    std::vector<ChannelId>& ready = outlook.ready[original[state]];
    if (isMet[original[state]])
      std::erase_if(ready, [&](ChannelId channel) { return indexIn(own, channel) == NoId; });
    else
      ready = own;
    isMet[original[state]] = true;
  }
  return outlook;
}

FairEdges::FairEdges(const Graph& graph, const std::vector<bool>& isAccepting, const Graph& control,
                     const Agents* agents, const Premises& premises, const Rules& rules,
                     Budget& budget)
    : graph_(graph), isAccepting_(isAccepting), control_(control), agents_(agents),
      premises_(premises), rules_(rules), budget_(budget), mayRecur_(graph.edges().size(), true) {}

Act FairEdges::actAlong(EdgeId edge) const {
  const Edge& original = control_.edge(graph_.edge(edge).origin);
  const Label& label = original.label;
  return actOf(agents_ != nullptr ? agents_->of(original) : Agent(), label,
               label.action == Action::Read && !isTracked(label, rules_));
}

Dues FairEdges::duesAlong(EdgeId edge) const {
  const Act act = actAlong(edge);
  Dues dues;
  dues.take(act);
  if (!isTracked(graph_.edge(edge).label, rules_))
    return dues;
  if (act.action == Action::Write && agents_ != nullptr)
    dues.asks = {{Duty::Kind::Delivery, act.channel, act.message}, {Duty::Kind::Pile, act.channel}};
  if (act.action == Action::Read)
    dues.asks.push_back({Duty::Kind::Supply, act.channel, act.message});
  if (act.action == Action::Read || act.action == Action::Empty)
    dues.asks.push_back({Duty::Kind::Stir, act.channel});
  return dues;
}

Dues FairEdges::duesAt(const Sketch& sketch, StateId node) const {
  Dues dues;
  const std::span<const Edge> edges = sketch.graph.edgesFrom(node);
  budget_.tick(WorkPerDues + edges.size());
  for (const Edge& edge : edges) {
    const Label& label = edge.label;
    const bool isSure = !label.usesChannel() || label.action == Action::Write ||
                        (label.action == Action::Read && !isTracked(label, rules_)) ||
                        (rules_.faults[label.channel] == Faults::Perfect && sketch.isCertain(edge));
    if (isSure && agents_ != nullptr)
      dues.offer(actAlong(sketch.copied(edge)));
  }
  const StateId state = control_.edge(graph_.edge(sketch.copied(edges[0])).origin).from;
  premises_.addDues(state, dues);
  for (const ChannelId channel : outlook_.ready[state])
    dues.asks.push_back({Duty::Kind::Stir, channel});
  return dues;
}

void FairEdges::narrowBy(const Sketch& sketch) {
  const auto isPossible = [&](const Edge& edge) {
    return outlook_.isPossible[graph_.edge(sketch.copied(edge)).origin];
  };
  const std::vector<bool> isReached =
      statesReached(sketch.graph, {sketch.graph.initial()}, isPossible);
  Ledger ledger;
  ArcGraph arcs;
  std::vector<uint32_t> entryOfNode(sketch.graph.stateCount(), NoId);
  DuesGraph whole{arcs, sketch.isAccepting, ledger,
                  [&](StateId node) {
                    uint32_t& entry = entryOfNode[node];
                    return entry = entry != NoId ? entry : ledger.enter(duesAt(sketch, node));
                  },
                  std::vector<uint32_t>(graph_.edges().size())};
  std::map<std::pair<uint32_t, Label>, uint32_t> entryOfStep;
  for (StateId node = 0; node < isReached.size(); arcs.endState(), ++node)
    for (const Edge& edge : sketch.graph.edgesFrom(node)) {
      budget_.tick(4);
      const EdgeId id = sketch.copied(edge);
      if (!isReached[node] || !mayRecur_[id] || !isPossible(edge))
        continue;
      const Edge& original = control_.edge(graph_.edge(id).origin);
      const auto [entry, isNew] =
          entryOfStep.try_emplace({agents_ != nullptr ? original.origin : 0, original.label});
      if (isNew)
        entry->second = ledger.enter(duesAlong(id));
      whole.entryOfKind[id] = entry->second;
      arcs.addEdge({edge.to, id}, budget_);
    }
  std::vector<bool> left(mayRecur_.size());
  for (const Region& region : findFairRegions(whole, budget_))
    for (StateId state = 0; state < region.nodes.size(); ++state)
      for (const LeanEdge& edge : region.graph.edgesFrom(state))
        left[edge.kind] = true;
  mayRecur_ = std::move(left);
}

void FairEdges::narrow(Outlook outlook) {
  outlook_ = std::move(outlook);
  narrowBy({graph_, isAccepting_, [&](const Edge& edge) { return graph_.idOf(edge); },
            [](const Edge&) { return false; }});
}

void FairEdges::narrow(const Exploration& exploration) {
  const Graph nodes = exploration.graph();
  narrowBy({nodes, exploration.nodesIn(isAccepting_), [](const Edge& edge) { return edge.origin; },
            [&](const Edge& edge) { return exploration.isCertain(nodes.idOf(edge)); }});
}

} // namespace icm
