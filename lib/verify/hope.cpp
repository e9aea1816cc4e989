#include "verify/hope.h"

#include "support/sequence_table.h"
#include "verify/claims.h"

#include <algorithm>

namespace icm::proof {
namespace {

/// The state, whether it waits, and the length and the messages of each channel.
std::vector<uint32_t> keyOf(const Configuration& configuration, bool waits) {
  std::vector<uint32_t> key{configuration.state, waits ? 1U : 0U};
  for (const Content& content : configuration.channels) {
    key.push_back(content.size());
    key.insert(key.end(), content.word().begin(), content.word().end());
  }
  return key;
}

Configuration configurationOf(std::span<const uint32_t> key) {
  Configuration configuration{key[0]};
  for (key = key.subspan(2); !key.empty(); key = key.subspan(1 + key[0])) {
    Content& content = configuration.channels.emplace_back();
    for (const MessageId message : key.subspan(1, key[0]))
      content.push(message);
  }
  return configuration;
}

} // namespace

Waiting::Waiting(const Automaton& control, const Rules& rules, const Property& property,
                 Budget& budget)
    : graph_(control.graph), rules_(rules), budget_(budget),
      seeksEnd_(property.question == Question::Terminates),
      asks_(property.question == Question::LeadsTo ? control.statesWhere(property.formulas[0])
                                                   : std::vector(graph_.stateCount(), true)),
      answers_(seeksEnd_ ? std::vector(graph_.stateCount(), false)
                         : control.statesWhere(property.formulas.back())),
      mayBlock_(rules.faults.size()), hopes_(graph_.stateCount()) {
  for (const Edge& edge : graph_.edges())
    if (mayBlock(edge.label, rules))
      mayBlock_[edge.label.channel] = true;
}

// New states write the contents. For an end, a run may go to a twin of its state in which the lossy
// channels count as empty, and is sought if it is stuck there.
Problem Waiting::answeringFrom(const Configuration& start) const {
  std::vector<Edge> edges = graph_.edges();
  const StateId first = graph_.stateCount();
  StateId last = first;
  for (ChannelId id = 0; id < start.channels.size(); ++id)
    for (const MessageId message : start.channels[id].word()) {
      edges.push_back({last, last + 1, {Action::Write, id, message}});
      ++last;
    }
  edges.push_back({last, start.state});
  std::vector<bool> isSought = answers_;
  isSought.resize(last + 1);
  if (!seeksEnd_)
    return reaching(Graph(last + 1, first, std::move(edges)), std::move(isSought), rules_);

  const StateId sink = isSought.size();
  isSought.push_back(false);
  edges.push_back({sink, sink});
  const auto loses = [&](const Label& label) {
    return label.usesChannel() && rules_.faults[label.channel] == Faults::Lossy;
  };
  const auto isSure = [&](const Edge& edge) {
    return loses(edge.label)
               ? isEnabled(edge.label, Faults::Lossy, {}, rules_.isFull(edge.label.channel, 0))
               : !mayBlock(edge.label, rules_);
  };
  for (StateId state = 0; state < first; ++state) {
    if (std::ranges::any_of(graph_.edgesFrom(state), isSure))
      continue;
    const StateId twin = isSought.size();
    isSought.push_back(true);
    edges.push_back({state, twin});
    for (const Edge& edge : graph_.edgesFrom(state))
      if (!loses(edge.label))
        edges.push_back({twin, sink, edge.label});
  }
  const uint32_t count = isSought.size();
  return {Graph(count, first, std::move(edges)), std::move(isSought), rules_, true};
}

bool Waiting::answersWhenEmpty(StateId state) const {
  const std::vector<Content> empty(rules_.faults.size());
  return seeksEnd_ ? std::ranges::none_of(
                         graph_.edgesFrom(state),
                         [&](const Edge& edge) { return isEnabled(edge.label, rules_, empty); })
                   : answers_[state];
}

void Waiting::addHope(Configuration configuration) {
  const auto leadsToHope = [&](const Edge& edge) {
    std::vector<Content> after = configuration.channels;
    budget_.tick((1 + hopes_[edge.to].size()) * (1 + after.size()));
    return (!edge.label.usesChannel() || step(edge.label, rules_, after[edge.label.channel])) &&
           std::ranges::any_of(hopes_[edge.to], [&](const std::vector<Content>& known) {
             return std::ranges::equal(known, after, isBelow);
           });
  };
  require(answersWhenEmpty(configuration.state) ||
              std::ranges::any_of(graph_.edgesFrom(configuration.state), leadsToHope),
          "no step leads from this to an earlier hope");
  hopes_[configuration.state].push_back(std::move(configuration.channels));
}

Problem Waiting::withoutHope() const {
  require(!rules_.hasAnyCapacity(), "hope is for channels with no capacity");
  for (const Edge& edge : graph_.edges())
    require(edge.label.action != Action::Write || !mayBlock_[edge.label.channel] ||
                rules_.faults[edge.label.channel] == Faults::Lossy,
            "hope is for channels that can lose all their messages");
  const uint32_t count = graph_.stateCount();
  const auto copyOf = [&](StateId state, bool wasWaiting) {
    return waitsIn(state, wasWaiting) ? count + state : state;
  };
  std::vector<Edge> edges;
  std::vector<bool> isHopeless(size_t{2} * count);
  for (const bool waits : {false, true})
    for (const Edge& edge : graph_.edges())
      if (waitsIn(edge.from, waits) == waits)
        edges.push_back({copyOf(edge.from, waits), copyOf(edge.to, waits), edge.label});
  const std::vector<Content> empty(rules_.faults.size());
  for (StateId state = 0; state < count; ++state)
    isHopeless[count + state] =
        !answersWhenEmpty(state) && std::ranges::count(hopes_[state], empty) == 0;
  return reaching(Graph(2 * count, copyOf(graph_.initial(), false), std::move(edges)),
                  std::move(isHopeless), rules_);
}

// A channel that can block nothing is left empty.
void Waiting::forEachMove(Configuration source,
                          const std::function<void(Configuration&)>& visit) const {
  for (const Edge& edge : graph_.edgesFrom(source.state)) {
    const Label& label = edge.label;
    if (!isEnabled(label, rules_, source.channels))
      continue;
    Configuration next{edge.to, source.channels};
    if (label.action == Action::Read && rules_.faults[label.channel] == Faults::Insertion)
      visit(next);
    if (label.usesChannel() && mayBlock_[label.channel])
      step(label, rules_, next.channels[label.channel]);
    visit(next);
  }
  for (ChannelId id = 0; id < source.channels.size(); ++id) {
    const Content whole = source.channels[id];
    for (size_t position = 0; rules_.faults[id] == Faults::Lossy && position < whole.size();
         ++position) {
      source.channels[id].lose(position);
      visit(source);
      source.channels[id] = whole;
    }
  }
}

uint32_t Waiting::explore(uint32_t limit) const {
  SequenceTable<uint32_t> seen(budget_);
  std::vector<Edge> edges;
  std::vector<bool> isAnswer;
  seen.intern(keyOf({graph_.initial(), std::vector<Content>(rules_.faults.size())},
                    waitsIn(graph_.initial(), false)));
  for (StateId from = 0; from < seen.size(); ++from) {
    require(from < limit, "there are more configurations than that");
    const bool waits = seen[from][1] != 0;
    const size_t before = edges.size();
    forEachMove(configurationOf(seen[from]), [&](const Configuration& next) {
      const std::vector<uint32_t> key = keyOf(next, waitsIn(next.state, waits));
      budget_.tick(16 + key.size());
      budget_.reserveId(edges, "edges");
      edges.push_back({from, seen.intern(key).id});
    });
    isAnswer.push_back(seeksEnd_ ? edges.size() == before : answers_[seen[from][0]]);
  }
  const std::vector<uint32_t> distance =
      distancesTo(Graph(seen.size(), 0, std::move(edges)), isAnswer);
  for (StateId node = 0; node < seen.size(); ++node)
    require(seen[node][1] == 0 || distance[node] != NoId, "a run waits with no hope");
  return seen.size();
}

} // namespace icm::proof
