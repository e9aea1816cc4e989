#include "evidence/simulate/pairing.h"

#include <algorithm>

namespace icm {
namespace {

/// A test for what is no message of its channel always passes, and may have been saved as a skip.
bool isSilent(const Model& model, const Label& label) {
  if (label.action != Action::NotIn || model.map == nullptr)
    return !label.usesChannel();
  const std::vector<MessageId>& messages =
      model.map->messages.at(model.map->messageTypes[label.channel]);
  return std::ranges::count(messages, label.message) == 0;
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
          [](const Label& label) { return label.usesChannel(); }))
    keptSkip_ = saved.loopStart;
  for (ComponentId id = 0; model.network != nullptr && id < model.componentCount(); ++id)
    if (model.network->components[id].isProcess())
      processes_.insert(model.nameOf(id));
  for (uint32_t node = 0; node < nodes.size(); ++node)
    expand(node);
}

bool Pairing::matches(const Step& step, uint32_t place) const {
  const SavedStep& wanted = saved_.steps[place];
  if (step.label != script_.labels[place] || (step.isProbing && !entersProbe_))
    return false;
  const std::string_view mover =
      step.trail.moves.empty() ? "" : model_.nameOf(step.trail.moves[step.trail.own].mover);
  if (mover != wanted.process && processes_.contains(mover) && processes_.contains(wanted.process))
    return false;
  if (fit_ == Fit::Loose)
    return true;
  if (model_.network == nullptr)
    return model_.automatonOf(0).stateName(step.to) == wanted.to;
  return wanted.line == (step.origin == 0 ? 0 : model_.sources.position(step.origin).line);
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
  const std::span<const Step> steps = table_.stepsFrom(state);
  for (uint32_t index = 0; hasMore && index < steps.size(); ++index)
    if (matches(steps[index], place))
      link(node, place + 1, steps[index].to, index, true);
  if (isFree && hasMore && !script_.labels[place].usesChannel() && place != keptSkip_)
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

std::optional<std::vector<EdgeId>>
Pairing::pathThrough(const std::function<bool(const Node&)>& isWanted) const {
  std::vector<uint32_t> queue;
  std::vector<bool> isQueued(nodes.size());
  for (uint32_t node = 0; node < nodes.size(); ++node)
    if (isWanted(nodes[node])) {
      isQueued[node] = true;
      queue.push_back(node);
    }
  std::vector<EdgeId> arrivals(nodes.size(), NoId);
  for (size_t next = 0; next < queue.size(); ++next) {
    uint32_t node = queue[next];
    if (nodes[node].place == saved_.steps.size()) {
      std::vector<EdgeId> rest;
      for (; arrivals[node] != NoId; node = links[rest.back()].from)
        rest.push_back(arrivals[node]);
      std::vector<EdgeId> path = pathTo(node);
      path.insert(path.end(), rest.rbegin(), rest.rend());
      return path;
    }
    for (const Link& link : std::ranges::equal_range(links, node, {}, &Link::from))
      if (!isQueued[link.to]) {
        isQueued[link.to] = true;
        arrivals[link.to] = &link - links.data();
        queue.push_back(link.to);
      }
  }
  return std::nullopt;
}

} // namespace icm
