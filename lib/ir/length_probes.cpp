#include "ir/length_probes.h"

#include "support/sorted.h"

#include <algorithm>
#include <stdexcept>

namespace icm {

bool canProbeLengths(const Formula& condition, const Automaton& control) {
  MarkNames marks;
  condition.addMarksTo(marks);
  return std::ranges::none_of(marks, isChannelAtom) || !control.hasStateWith(AtomicMark);
}

LengthProbes::LengthProbes(const Automaton& source, const Formula& condition,
                           const Vocabulary& vocabulary, const Rules& given, Budget& budget)
    : control{{}, {}, source.marks}, rules(given), source_(source.graph), given_(given),
      budget_(budget), written_(given.faults.size()), matched_(source_.stateCount()),
      stateCount_(matched_ + 1) {
  for (const Edge& edge : source_.edges()) {
    if (edge.label.action == Action::Write)
      written_[edge.label.channel].push_back(edge.label.message);
  }
  for (std::vector<MessageId>& messages : written_)
    sortUnique(messages);
  MarkNames marks;
  condition.addMarksTo(marks);
  addProbes(source, condition, lengthAtomsAmong(marks, vocabulary));
  pastProbes_ = stateCount_;
  for (StateId state = 0; state < source_.stateCount(); ++state)
    copyEdgesOf(state);
  control.graph = Graph(stateCount_, source_.initial(), std::move(edges_));
  control.marks.push_back({std::string(MatchedMark), {matched_}});
}

void LengthProbes::addEdge(const Edge& edge) {
  budget_.tick();
  budget_.reserveId(edges_, "edges");
  edges_.push_back(edge);
}

void LengthProbes::copyEdgesOf(StateId state) {
  const std::span<const Edge> edges = source_.edgesFrom(state);
  StateId from = state;
  // The way into a probe must not keep a timeout from being enabled.
  if (std::ranges::any_of(edges,
                          [](const Edge& edge) { return edge.label.action == Action::Timeout; })) {
    from = stateCount_++;
    addEdge({state, from, {}, NoId});
  }
  for (const Edge& edge : edges) {
    addEdge({from, edge.to, edge.label, source_.idOf(edge)});
    if (const ChannelId channel = edge.label.channel;
        edge.label.action == Action::Read && rules.faults[channel] != given_.faults[channel])
      addEdge({from, edge.to, {}, source_.idOf(edge)});
  }
}

void LengthProbes::addProbes(const Automaton& source, const Formula& condition,
                             const LengthAtoms& atoms) {
  const MarkSets sets(source);
  std::vector<std::vector<StateId>> startsOfSet(sets.members.size());
  for (size_t set = 0; set < sets.members.size(); ++set) {
    const auto has = [&](std::string_view name) {
      return std::ranges::any_of(sets.members[set],
                                 [&](uint32_t mark) { return source.marks[mark].name == name; });
    };
    if (!has(AtomicMark))
      for (const LengthBox& box : boxesWhere(condition, atoms, has, budget_))
        startsOfSet[set].push_back(addProbe(box));
  }
  for (StateId state = 0; state < source_.stateCount(); ++state)
    for (const StateId start : startsOfSet[sets.ofState[state]])
      addEdge({state, start, {}, NoId});
}

StateId LengthProbes::addProbe(const LengthBox& box) {
  const auto [entry, isNew] = startOfBox_.try_emplace(box, matched_);
  if (!isNew || box.empty())
    return entry->second;
  StateId next = matched_;
  for (const auto& [channel, range] : box)
    next = addCount(channel, range, next);
  // The start tells which box a run has met, so each has its own.
  return entry->second = next != matched_ ? next : addStep({}, next);
}

StateId LengthProbes::addCount(ChannelId channel, LengthRange range, StateId next) {
  if (range.low > 0 && rules.faults[channel] == Faults::Insertion)
    rules.faults[channel] = Faults::Perfect;
  if (range.high != NoId && rules.faults[channel] != Faults::Lossy) {
    const StateId after = next;
    next = addStep({Action::Empty, channel}, after);
    for (uint32_t count = range.low; count < range.high; ++count) {
      next = addReads(channel, next);
      addEdge({next, after, {Action::Empty, channel}, NoId});
    }
  }
  for (uint32_t count = 0; count < range.low; ++count)
    next = addReads(channel, next);
  return next;
}

StateId LengthProbes::addReads(ChannelId channel, StateId next) {
  for (const MessageId message : written_[channel])
    addEdge({stateCount_, next, {Action::Read, channel, message}, NoId});
  return stateCount_++;
}

StateId LengthProbes::addStep(const Label& label, StateId next) {
  addEdge({stateCount_, next, label, NoId});
  return stateCount_++;
}

std::optional<std::vector<ChannelId>> LengthProbes::lossesToMatch(StateId start,
                                                                  const Contents& contents) const {
  const auto box =
      std::ranges::find_if(startOfBox_, [&](const auto& entry) { return entry.second == start; });
  return lossesInto(
      box->first, [&](ChannelId channel) -> uint32_t { return contents[channel].size(); },
      [&](ChannelId channel) { return given_.faults[channel] == Faults::Lossy; });
}

Witness LengthProbes::runOfSource(const Witness& run) const {
  Segment own;
  StateId start = NoId;
  for (size_t step = 0; step < run.prefix.edges.size() && start == NoId; ++step) {
    const Edge& edge = control.graph.edge(run.prefix.edges[step]);
    for (const Fault& fault : run.prefix.faultsAt(step))
      own.faults.push_back({own.steps, fault.channel, fault.position});
    if (isProbing(edge.to))
      start = edge.to;
    if (edge.origin == NoId)
      continue;
    if (const Label& label = source_.edge(edge.origin).label; label != edge.label)
      own.faults.push_back({own.steps, label.channel, Fault::Insertion});
    own.edges.push_back(edge.origin);
    ++own.steps;
  }
  Replay replay(source_, given_, {});
  const std::optional<std::vector<ChannelId>> losses =
      start != NoId && replay.follow(own) ? lossesToMatch(start, replay.contents()) : std::nullopt;
  if (!losses)
    throw std::logic_error("a witness does not end with the lengths that it should");
  for (const ChannelId channel : *losses)
    own.faults.push_back({own.steps, channel, 0});
  return {std::move(own)};
}

} // namespace icm
