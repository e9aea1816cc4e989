#include "evidence/simulate/pairing.h"

#include "ir/timeouts.h"

#include <algorithm>

namespace icm {
namespace {

/// A test for what is no message of its channel always passes, and may have been saved as a skip.
bool isSilent(const Model& model, const Label& label) {
  if (label.action != Action::NotIn || model.map == nullptr)
    return !label.isChannelStep();
  return !model.map->numberOf(label.channel, label.message);
}

} // namespace

Pairing::Pairing(const Model& model, StepTable& table, const SavedRun& saved, const Script& script,
                 Fit fit, Budget& budget)
    : nodes{{0, table.initial(), NoId}}, model_(model), table_(table), saved_(saved),
      script_(script), fit_(fit), budget_(budget),
      entersProbe_(std::ranges::any_of(saved.steps, &SavedStep::isProbing)),
      ids_{{{0, table.initial()}, 0}} {
  if (saved.loopStart < script.labels.size() &&
      std::ranges::none_of(
          std::span(script.labels).subspan(saved.loopStart),
          [](const Label& label) { return label.isChannelStep(); }))
    keptSkip_ = saved.loopStart;
  for (ComponentId id = 0; model.network != nullptr && id < model.actorCount(); ++id)
    if (model.schedule != nullptr ? model.isProcess(id) : model.network->components[id].isProcess())
      processes_.insert(model.nameOf(id));
  for (uint32_t node = 0; node < nodes.size(); ++node)
    expand(node);
}

bool Pairing::matches(const Step& step, uint32_t place) const {
  const SavedStep& wanted = saved_.steps[place];
  const Label label = step.label.usesChannel() ? step.label : Label{step.label.action};
  if (label != script_.labels[place] || (step.isProbing && !entersProbe_))
    return false;
  const std::string_view mover =
      step.trail.moves.empty()
          ? ""
          : model_.nameOf(
                model_.moverOf(step.trail.moves[model_.schedule != nullptr ? 0 : step.trail.own]));
  if (mover != wanted.process && processes_.contains(mover) && processes_.contains(wanted.process))
    return false;
  if (fit_ == Fit::Loose)
    return true;
  if (model_.network == nullptr)
    return model_.automatonOf(0).stateName(step.to) == wanted.to;
  if (fit_ == Fit::Named && table_.nameOf(step.to) != wanted.to)
    return false;
  return wanted.line == (step.origin == 0 ? 0 : model_.sources.position(step.origin).line);
}

bool Pairing::timesOut(StateId state, uint32_t place) {
  const std::vector<Queue>& queues = script_.atTimeouts.at(place);
  table_.expect(queues);
  return std::ranges::none_of(table_.stepsFrom(state), [&](const Step& step) {
    return !step.isProbing && preventsTimeout(step.label, queues, script_.rules);
  });
}

void Pairing::link(uint32_t from, uint32_t place, StateId state, uint32_t step, bool isScripted) {
  budget_.tick(8);
  budget_.reserveId(links, "steps");
  const auto [entry, isNew] = ids_.try_emplace({place, state}, nodes.size());
  if (isNew) {
    budget_.countStates();
    nodes.push_back({place, state, static_cast<EdgeId>(links.size())});
  }
  if (place > nodes[furthest].place)
    furthest = entry->second;
  links.push_back({from, entry->second, step, isScripted});
}

void Pairing::expand(uint32_t node) {
  const auto [place, state, arrival] = nodes[node];
  const bool hasMore = place < script_.labels.size();
  if (place == saved_.steps.size() && saved_.hasLoop()) {
    link(node, saved_.loopStart, state, NoId, false);
    return;
  }
  const bool isFree = model_.network != nullptr && fit_ == Fit::Loose;
  const bool mayGoOn =
      hasMore && (script_.labels[place].action != Action::Timeout || timesOut(state, place));
  table_.expect(script_.labelAt(place));
  const std::span<const Step> steps = table_.stepsFrom(state);
  for (uint32_t index = 0; mayGoOn && index < steps.size(); ++index)
    if (matches(steps[index], place))
      link(node, place + 1, steps[index].to, index, true);
  if (isFree && hasMore && !script_.labels[place].isChannelStep() && place != keptSkip_)
    link(node, place + 1, state, NoId, true);
  if (isFree || (model_.network != nullptr && steps.size() == 1))
    for (uint32_t index = 0; index < steps.size(); ++index)
      if (isSilent(model_, steps[index].label) && (entersProbe_ || !steps[index].isProbing))
        link(node, place, steps[index].to, index, false);
}

std::vector<EdgeId> Pairing::pathTo(uint32_t node) const {
  std::vector<EdgeId> path;
  for (; node != 0; node = links[path.back()].from)
    path.push_back(nodes[node].arrival);
  std::ranges::reverse(path);
  return path;
}

Graph Pairing::graph() const {
  std::vector<Edge> edges;
  edges.reserve(links.size());
  for (const Link& link : links)
    edges.push_back({link.from, link.to});
  return {static_cast<uint32_t>(nodes.size()), 0, std::move(edges)};
}

std::optional<std::vector<EdgeId>>
Pairing::pathThrough(const std::function<bool(const Node&)>& isWanted) const {
  const Graph ways = graph();
  std::vector<bool> isEnd(nodes.size());
  for (uint32_t node = 0; node < nodes.size(); ++node)
    isEnd[node] = nodes[node].place == saved_.steps.size();
  const std::vector<uint32_t> toEnd = distancesTo(ways, isEnd);
  uint32_t at = NoId;
  uint32_t left = NoId;
  for (uint32_t node = 0; node < nodes.size(); ++node)
    if (toEnd[node] < left && isWanted(nodes[node])) {
      at = node;
      left = toEnd[node];
    }
  if (at == NoId)
    return std::nullopt;
  std::vector<EdgeId> path = pathTo(at);
  for (; left > 0; --left) {
    const Edge& edge = *std::ranges::find(ways.edgesFrom(at), left - 1,
                                          [&](const Edge& one) { return toEnd[one.to]; });
    path.push_back(ways.idOf(edge));
    at = edge.to;
  }
  return path;
}

} // namespace icm
