#include "methods/abstraction/space.h"

#include "ir/timeouts.h"
#include "support/sorted.h"
#include "support/varint.h"

#include <algorithm>
#include <utility>

namespace icm {
namespace {

constexpr unsigned PhaseBits = 2;
constexpr uint64_t WorkPerMove = 4;
constexpr uint64_t WorkPerNode = 16;

} // namespace

void Space::Move::appendTo(Segment& segment) const {
  if (faultyChannel != NoId)
    segment.faults.push_back({segment.edges.size(), faultyChannel, faultPosition});
  if (edge != NoId)
    segment.edges.push_back(edge);
  segment.steps = segment.edges.size();
}

Space::Space(const Graph& graph, const Rules& rules, SpaceOptions options, Budget& budget)
    : graph_(graph), rules_(rules), options_(options), budget_(budget),
      channels_(channelsOf(graph)), nodes_(budget), sights_(budget), contents_(rules.faults.size()),
      tails_(rules.faults.size()) {
  for (const ChannelId channel : channels_)
    if (options.branching == Branching::All && rules.faults[channel] == Faults::Lossy)
      losing_.push_back(channel);
  add({}, graph.initial(), Phase::Settled);
}

StateId Space::stateOf(Node node) const {
  std::span<const uint8_t> key = nodes_[node];
  return takeVarint(key) >> PhaseBits;
}

Space::Phase Space::phaseOf(Node node) const {
  return static_cast<Phase>(nodes_[node][0] % (1U << PhaseBits));
}

bool Space::isSettled(Node node) const {
  return phaseOf(node) == Phase::Settled;
}

void Space::read(Node node, Contents& contents, Contents* tails) const {
  std::span<const uint8_t> key = nodes_[node];
  budget_.tick(1 + (key.size() / 8));
  takeVarint(key);
  contents.resize(rules_.faults.size());
  for (const ChannelId channel : channels_)
    takeVarints(key, contents[channel]);
  if (tails == nullptr)
    return;
  tails->resize(rules_.faults.size());
  if (options_.exactLength != NoId)
    for (const ChannelId channel : channels_)
      takeVarints(key, (*tails)[channel]);
}

std::optional<std::vector<bool>> Space::nodesWhere(const Formula& condition,
                                                   const Automaton& control) const {
  if (options_.lengths == nullptr)
    return std::nullopt;
  const MarkSets sets(control);
  std::map<std::pair<uint32_t, uint32_t>, bool> known;
  std::vector<bool> holds(size());
  for (Node node = 0; node < size(); ++node) {
    const uint32_t set = sets.ofState[stateOf(node)];
    const auto [entry, isNew] = known.try_emplace({set, sightOf_[node]});
    if (isNew) {
      MarkNames marks;
      for (const uint32_t mark : sets.members[set])
        marks.insert(control.marks[mark].name);
      for (const uint32_t atom : sights_[sightOf_[node]])
        marks.insert(options_.lengths->atoms[atom].name);
      entry->second =
          condition.holdsWith([&](std::string_view mark) { return marks.contains(mark); });
    }
    holds[node] = entry->second;
  }
  return holds;
}

uint32_t Space::sightIn(StateId state) {
  const auto& [atoms, isAtomic] = *options_.lengths;
  if (source_ != NoId && isAtomic[state])
    return sightOf_[source_];
  std::vector<uint32_t> holding;
  for (uint32_t index = 0; index < atoms.size(); ++index)
    if (contents_[atoms[index].channel].size() > atoms[index].bound)
      holding.push_back(index);
  return sights_.intern(holding).id;
}

void Space::add(Move move, StateId state, Phase phase) {
  key_.clear();
  appendVarint(key_, (uint64_t{state} << PhaseBits) | static_cast<uint64_t>(phase));
  for (const ChannelId channel : channels_)
    appendVarints(key_, contents_[channel]);
  if (options_.exactLength != NoId)
    for (const ChannelId channel : channels_)
      appendVarints(key_, tails_[channel]);
  const uint32_t sight = options_.lengths != nullptr ? sightIn(state) : NoId;
  if (sight != NoId)
    appendVarint(key_, sight);
  const auto [node, isNew] = nodes_.intern(key_);
  if (isNew && sight != NoId)
    sightOf_.push_back(sight);
  if (isNew) {
    budget_.countStates();
    budget_.reserveGrowth(arrivals_);
    arrivals_.push_back({source_, move.edge});
  }
  budget_.tick(WorkPerMove + (isNew ? WorkPerNode : 0) + (key_.size() / 4));
  move.to = node;
  moves_.push_back(move);
}

void Space::addStep(Move move, const Edge& edge) {
  budget_.countSteps(1);
  const bool canLose = std::ranges::any_of(losing_, [&](ChannelId channel) {
    return !contents_[channel].empty() || !tails_[channel].empty();
  });
  move.edge = edge_;
  add(move, edge.to, canLose ? Phase::AfterStep : Phase::Settled);
}

template <class Visit>
void Space::forEachLoss(ChannelId channel, Visit visit) {
  std::vector<MessageId>& content = contents_[channel];
  const std::vector<MessageId> whole = content;
  for (uint32_t position = 0; position < whole.size(); ++position) {
    if (position > 0 && whole[position] == whole[position - 1])
      continue;
    content.erase(content.begin() + position);
    visit(Move{.faultyChannel = channel, .faultPosition = position});
    content = whole;
  }
}

void Space::addLoss(Move loss, StateId state, Phase phase) {
  loss.isSeenLoss = options_.lengths != nullptr && sightIn(state) != sightOf_[source_];
  if (!loss.isSeenLoss)
    add(loss, state, phase);
  else if (phase == Phase::BeforeStep)
    add(loss, state, Phase::AfterStep);
}

void Space::addLosses(StateId state, Phase phase) {
  for (const ChannelId channel : losing_) {
    forEachLoss(channel, [&](const Move& loss) { addLoss(loss, state, phase); });
    if (tails_[channel].empty())
      continue;
    std::vector<MessageId> tail = std::exchange(tails_[channel], {});
    add({}, state, phase);
    tails_[channel] = std::move(tail);
  }
}

void Space::addWrites(const Edge& edge) {
  const ChannelId channel = edge.label.channel;
  std::vector<MessageId>& content = contents_[channel];
  const auto write = [&](const Move& move) {
    content.push_back(edge.label.message);
    addStep(move, edge);
  };
  if (!tails_[channel].empty() ||
      (content.size() == options_.exactLength && !rules_.hasCapacity(channel))) {
    isApproximate_ = true;
    tails_[channel].push_back(edge.label.message);
    sortUnique(tails_[channel]);
    addStep({}, edge);
  } else if (!rules_.isFull(channel, content.size())) {
    write({});
  } else if (rules_.faults[channel] == Faults::Lossy && options_.branching != Branching::All) {
    forEachLoss(channel, write); // No one of these dominates the others.
  }
}

void Space::addReadsAndTests(const Edge& edge) {
  const Label& label = edge.label;
  std::vector<MessageId>& content = contents_[label.channel];
  std::vector<MessageId>& tail = tails_[label.channel];
  Faults faults = rules_.faults[label.channel];
  if (faults == Faults::Lossy && options_.branching == Branching::All)
    faults = Faults::Perfect;
  queue_.assign(content);
  const Queue::Outcome outcome = queue_.step(label, faults);
  if (outcome == Queue::Outcome::Blocked) {
    if (label.action == Action::Read && (content.empty() || faults == Faults::Lossy) &&
        std::ranges::binary_search(tail, label.message)) {
      content.clear();
      addStep({.isCertain = false}, edge);
    }
    return;
  }
  content.assign(queue_.word().begin(), queue_.word().end());
  const size_t excluded = std::erase_if(tail, [&](MessageId letter) {
    return label.action == Action::Empty ||
           (label.action == Action::NotIn && letter == label.message);
  });
  addStep({.isCertain = excluded == 0}, edge);
  if (label.action == Action::Read && outcome == Queue::Outcome::Done &&
      faults == Faults::Insertion && options_.branching != Branching::Dominant) {
    content = savedContent_;
    addStep({.faultyChannel = label.channel, .faultPosition = Fault::Insertion}, edge);
  }
}

bool Space::timesOut(StateId state) const {
  std::vector<Queue> queues(contents_.size());
  for (const ChannelId channel : channels_)
    queues[channel].assign(contents_[channel]);
  return std::ranges::none_of(graph_.edgesFrom(state), [&](const Edge& edge) {
    return preventsTimeout(edge.label, queues, rules_);
  });
}

std::span<const Space::Move> Space::movesFrom(Node node) {
  const StateId state = stateOf(node);
  source_ = node;
  read(node, contents_, &tails_);
  moves_.clear();
  if (phaseOf(node) == Phase::AfterStep) {
    add({}, state, Phase::Settled);
    addLosses(state, Phase::AfterStep);
    return moves_;
  }
  for (const Edge& edge : graph_.edgesFrom(state)) {
    edge_ = graph_.idOf(edge);
    if (!edge.label.usesChannel()) {
      if (edge.label.action != Action::Timeout || timesOut(state))
        addStep({}, edge);
      continue;
    }
    const ChannelId channel = edge.label.channel;
    savedContent_ = contents_[channel];
    savedTail_ = tails_[channel];
    budget_.tick(1 + (savedContent_.size() / 16));
    if (edge.label.action == Action::Write)
      addWrites(edge);
    else
      addReadsAndTests(edge);
    contents_[channel].swap(savedContent_);
    tails_[channel].swap(savedTail_);
  }
  addLosses(state, Phase::BeforeStep);
  return moves_;
}

std::vector<Node> Space::pathTo(Node node) const {
  std::vector<Node> path;
  for (; node != NoId; node = arrivals_[node].from)
    path.push_back(node);
  std::ranges::reverse(path);
  return path;
}

Segment Space::segmentAlong(std::span<const Node> path) {
  Segment segment;
  for (size_t next = 1; next < path.size(); ++next)
    std::ranges::find(movesFrom(path[next - 1]), path[next], &Move::to)->appendTo(segment);
  return segment;
}

} // namespace icm
