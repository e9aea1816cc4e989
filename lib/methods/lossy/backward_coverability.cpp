#include "methods/lossy/backward_coverability.h"

#include "methods/lossy/letter_order.h"

#include <algorithm>

namespace icm {
namespace {

/// False if no configuration before the edge leads to `word` or more.
bool stepBack(const Label& label, std::vector<MessageId>& word) {
  if (label.action == Action::Read)
    word.insert(word.begin(), label.message);
  else if (label.action == Action::Write && !word.empty() && word.back() == label.message)
    word.pop_back();
  if (label.action == Action::NotIn)
    return std::ranges::count(word, label.message) == 0;
  return label.action != Action::Empty || word.empty();
}

bool areEmpty(const Contents& contents) {
  return std::ranges::all_of(contents, &std::vector<MessageId>::empty);
}

class BackwardSearch {
public:
  BackwardSearch(const Graph& graph, size_t channelCount, const Goal& goal, Budget& budget)
      : backwards_(reversed(graph)), goal_(goal), budget_(budget), invariant_(graph, budget),
        channelCount_(channelCount) {
    std::vector<bool> isInitial(graph.stateCount());
    isInitial[graph.initial()] = true;
    fromInitial_ = distancesTo(backwards_, isInitial);
  }

  std::optional<Path> run(Order order, Needs* all) {
    if (all != nullptr)
      all->assign(backwards_.stateCount(), {});
    Antichain needs(order, fromInitial_, budget_);
    offerGoal(needs);
    while (needs.advance()) {
      if (needs.state() == backwards_.initial() && areEmpty(needs.contents()))
        return forwards(needs.path());
      if (all != nullptr)
        (*all)[needs.state()].push_back(needs.contents());
      for (const Edge& edge : backwards_.edgesFrom(needs.state()))
        offerBefore(needs, edge);
    }
    return std::nullopt;
  }

  /// It stops early if each state that `mayHope` turns out to need nothing, as in most protocols.
  Hope saturate(std::vector<bool> isAsked, const std::vector<uint32_t>& mayHope) {
    Hope hope{Needs(backwards_.stateCount()), {}, std::move(isAsked)};
    uint32_t open = 0;
    for (StateId state = 0; state < backwards_.stateCount(); ++state) {
      hope.isHopeless[state] = hope.isHopeless[state] && invariant_.isReached(state);
      open += hope.isHopeless[state] && mayHope[state] != NoId ? 1 : 0;
    }
    std::vector<bool> needsNothing(backwards_.stateCount());
    Antichain needs(Order::Smallest, fromInitial_, budget_);
    offerGoal(needs);
    while (open > 0 && needs.advance()) {
      const StateId state = hope.order.emplace_back(needs.state());
      hope.needs[state].push_back(needs.contents());
      if (areEmpty(needs.contents())) {
        needsNothing[state] = true;
        open -= hope.isHopeless[state] ? 1 : 0;
        hope.isHopeless[state] = false;
      }
      for (const Edge& edge : backwards_.edgesFrom(state))
        if (!needsNothing[edge.to] && invariant_.isReached(edge.to))
          offerBefore(needs, edge);
    }
    return hope;
  }

private:
  void offerGoal(Antichain& needs) {
    contents_.assign(channelCount_, {});
    for (StateId state = 0; state < backwards_.stateCount(); ++state) {
      const auto found = goal_.blockages.find(state);
      if (goal_.states[state])
        offerBlocked(needs, state,
                     found == goal_.blockages.end() ? std::span<const Blockage>() : found->second);
    }
  }

  void offerBefore(Antichain& needs, const Edge& edge) {
    contents_ = needs.contents();
    budget_.tick(1 + contents_.size());
    if ((!edge.label.usesChannel() || stepBack(edge.label, contents_[edge.label.channel])) &&
        invariant_.admits(edge.to, contents_))
      needs.offer(edge.to, contents_, backwards_.idOf(edge), 1);
  }

  /// Offers the least contents that block: the tested letters in any order, behind a letter that is
  /// not read if they need one.
  void offerBlocked(Antichain& needs, StateId state, std::span<const Blockage> blockages) {
    budget_.tick(1 + contents_.size());
    if (!invariant_.admits(state, contents_))
      return;
    if (blockages.empty()) {
      needs.offer(state, contents_);
      return;
    }
    const Blockage& blockage = blockages[0];
    const auto isRead = [&](MessageId letter) {
      return std::ranges::binary_search(blockage.read, letter);
    };
    std::vector<MessageId>& word = contents_[blockage.channel];
    word = blockage.tested;
    do {
      budget_.tick(1 + word.size());
      if (word.empty() ? !blockage.mustHoldOne : !isRead(word[0])) {
        offerBlocked(needs, state, blockages.subspan(1));
        continue;
      }
      for (const MessageId head : invariant_.lettersOf(blockage.channel)) {
        if (isRead(head))
          continue;
        word.insert(word.begin(), head);
        offerBlocked(needs, state, blockages.subspan(1));
        word.erase(word.begin());
      }
    } while (std::ranges::next_permutation(word).found);
    word.clear();
  }

  [[nodiscard]] Path forwards(Path path) const {
    std::ranges::reverse(path);
    for (EdgeId& edge : path)
      edge = backwards_.edge(edge).origin;
    return path;
  }

  Graph backwards_;
  const Goal& goal_;
  Budget& budget_;
  LetterOrder invariant_;
  size_t channelCount_;
  std::vector<uint32_t> fromInitial_;
  Contents contents_;
};

} // namespace

std::optional<Path> backwardCoverability(const Graph& graph, size_t channelCount, const Goal& goal,
                                         Budget& budget, Needs* needs) {
  BackwardSearch search(graph, channelCount, goal, budget);
  return searchInBothOrders([&](Order order) { return search.run(order, needs); }, budget);
}

bool Hope::isAlive(StateId state, const Contents& contents) const {
  return std::ranges::any_of(needs[state], [&](const Contents& need) {
    return std::ranges::equal(need, contents, isSubword<MessageId>);
  });
}

Hope findHope(const Graph& graph, size_t channelCount, const std::vector<bool>& isGoal,
              std::vector<bool> isAsked, Budget& budget) {
  return BackwardSearch(graph, channelCount, {isGoal}, budget)
      .saturate(std::move(isAsked), distancesTo(graph, isGoal));
}

} // namespace icm
