#include "evidence/certify/regular.h"

#include "methods/abstraction/goal_search.h"

#include <fmt/format.h>

namespace icm {
namespace {

Goal goalOf(const proof::Problem& problem) {
  std::vector<bool> states = problem.isSought;
  for (StateId state = 0; state < states.size(); ++state)
    states[state] = (states[state] && !problem.isDead[state]) != problem.seeksDeadlock;
  if (!problem.seeksDeadlock)
    return {states};
  // A forgotten channel may hold anything, so its edges are no way out of a deadlock.
  Goal goal = deadlocksOf(problem.graph, problem.rules, states);
  for (auto& [state, blockages] : goal.blockages)
    std::erase_if(blockages,
                  [&](const Blockage& blockage) { return problem.isForgotten[blockage.channel]; });
  return goal;
}

enum class Closure : uint8_t { None, Upward, Downward };

/// Each channel holds its word of `contents` and then any letters of its tail, or else more, or
/// less.
SetId setAround(ContentSets& sets, const Contents& contents, const Contents& tails,
                const std::function<Closure(ChannelId)>& closureOf) {
  return sets.productOf([&](Nfa& nfa, ChannelId channel, uint32_t from, uint32_t to) {
    const Closure closure = closureOf(channel);
    const auto addLoops = [&](uint32_t state, Word messages) {
      for (const MessageId message : messages)
        nfa.arcs.push_back({state, sets.letterOf(channel, message), state});
    };
    const Word anywhere = closure == Closure::Upward ? sets.messagesOf(channel) : Word();
    uint32_t state = from;
    addLoops(state, anywhere);
    for (const MessageId message : contents[channel]) {
      const uint32_t next = nfa.addState();
      nfa.arcs.push_back({state, sets.letterOf(channel, message), next});
      if (closure == Closure::Downward)
        nfa.arcs.push_back({state, Arc::Epsilon, next});
      addLoops(state = next, anywhere);
    }
    nfa.arcs.push_back({state, Arc::Epsilon, to});
    if (!tails.empty())
      addLoops(to, tails[channel]);
  });
}

SetId admittedBy(const LetterOrder& order, StateId state, ContentSets& sets) {
  if (!order.isReached(state))
    return ContentSets::Nothing;
  return sets.productOf([&](Nfa& nfa, ChannelId channel, uint32_t from, uint32_t to) {
    using Letters = LetterOrder::Letters;
    std::map<Letters, uint32_t> nodes{{LetterOrder::AnyLetter, from}};
    for (std::vector<Letters> pending{LetterOrder::AnyLetter}; !pending.empty();) {
      const Letters allowed = pending.back();
      pending.pop_back();
      nfa.arcs.push_back({nodes[allowed], Arc::Epsilon, to});
      for (const MessageId message : sets.messagesOf(channel)) {
        const std::optional<Letters> behind = order.allowedBehind(state, channel, allowed, message);
        if (behind && nodes.try_emplace(*behind, nfa.stateCount).second) {
          nfa.addState();
          pending.push_back(*behind);
        }
        if (behind)
          nfa.arcs.push_back({nodes[allowed], sets.letterOf(channel, message), nodes[*behind]});
      }
    }
  });
}

} // namespace

SafetyTask::SafetyTask(Draft draft, Budget& budget)
    : draft_(std::move(draft)), budget_(budget), graph_(draft_.usefulGraph()),
      goal_(goalOf(draft_.problem())) {}

// A set's automaton starts with a separator that the certificate does without.
std::string SafetyTask::write(const ContentSets& sets, const std::vector<SetId>& ofState) const {
  std::string head = "invariant";
  std::string nodes;
  absl::flat_hash_map<SetId, uint32_t> firstNode;
  uint32_t count = 0;
  for (StateId state = 0; state < ofState.size(); ++state) {
    const Dfa& dfa = sets[ofState[state]];
    if (dfa.isEmpty() || draft_.problem().isDead[state]) {
      head += " -";
      continue;
    }
    const auto [entry, isNew] = firstNode.try_emplace(ofState[state], count);
    head += fmt::format(" {}", entry->second);
    for (uint32_t node = 1; isNew && node < dfa.stateCount(); ++node, ++count) {
      nodes += "node";
      for (const Arc& arc : dfa.arcsFrom(node)) {
        const MessageId message = sets.messageOf(arc.letter);
        nodes += fmt::format(" {}:{}", message == NoId ? "|" : fmt::to_string(message),
                             entry->second + arc.to - 1);
      }
      nodes += '\n';
    }
    requireRoom(nodes.size());
  }
  return draft_.endedBy(head + '\n' + nodes);
}

std::optional<std::string> SafetyTask::byWidening(Direction direction) {
  InvariantSearch& search =
      widenings_.try_emplace(direction, graph_, draft_.problem().rules, goal_, direction, budget_)
          .first->second;
  return search.run() ? std::optional(write(search.sets(), search.invariant())) : std::nullopt;
}

std::optional<std::string> SafetyTask::byCovering() {
  const Rules& rules = draft_.problem().rules;
  if (!covering_) {
    Needs needs;
    if (backwardCoverability(graph_, rules.faults.size(), relaxedForLoss(goal_, rules), budget_,
                             &needs))
      return std::nullopt;
    covering_ = std::make_unique<Covering>(std::move(needs), graph_, rules, budget_);
  }
  auto& [needs, order, sets, ofState] = *covering_;
  for (StateId state = ofState.size(); state < graph_.stateCount(); ++state) {
    SetId set = admittedBy(order, state, sets);
    for (const Contents& need : needs[state])
      set =
          sets.subtract(set, setAround(sets, need, {}, [](ChannelId) { return Closure::Upward; }));
    ofState.push_back(set);
  }
  return write(sets, ofState);
}

std::optional<std::string> SafetyTask::byAbstraction() {
  const Rules rules{draft_.problem().rules.faults};
  const bool seeksDeadlock = draft_.problem().seeksDeadlock;
  const auto closureOf = [&](ChannelId channel) {
    if (rules.faults[channel] == Faults::Lossy)
      return Closure::Downward;
    return rules.faults[channel] == Faults::Insertion && !seeksDeadlock ? Closure::Upward
                                                                        : Closure::None;
  };
  for (uint32_t length = 0; length <= LongestExactPart; length = std::max(1U, 2 * length)) {
    Space space(graph_, rules,
                {seeksDeadlock ? Branching::Insertions : Branching::Dominant, length}, budget_);
    if (findGoal(space, rules, goal_))
      continue;
    ContentSets sets(graph_, rules, budget_);
    std::vector<SetId> ofState(graph_.stateCount());
    Contents contents;
    Contents tails;
    for (Node node = 0; node < space.size(); ++node) {
      space.read(node, contents, &tails);
      SetId& set = ofState[space.stateOf(node)];
      set = sets.unite(set, setAround(sets, contents, tails, closureOf));
    }
    return write(sets, ofState);
  }
  return std::nullopt;
}

} // namespace icm
