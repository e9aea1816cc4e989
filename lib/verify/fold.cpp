// Problem::fold(). A state of the result is a state with the contents of the folded channels. An
// edge is one move and then a *stretch*: all the moves after it that have no rival, use no other
// channel, and do not change whether the state is sought.
#include "verify/problem.h"

#include "support/sequence_table.h"
#include "support/varint.h"

#include <algorithm>

namespace icm::proof {
namespace {

/// State 1 of the result stands for every stretch among sought states that never ends.
constexpr StateId Forever = 1;
/// As a threshold: no test can see the content any more, so it is dropped.
constexpr int64_t Unseen = Problem::NoThreshold - 1;

/// The states from which a live path has a test of `channel`.
std::vector<bool> testedLater(const Problem& problem, const Predecessors& before,
                              ChannelId channel) {
  std::vector<bool> isTested(problem.graph.stateCount());
  std::vector<StateId> pending;
  for (const Edge& edge : problem.graph.edges())
    if (edge.label.isTest() && edge.label.channel == channel && !problem.isDead[edge.to])
      pending.push_back(edge.from);
  while (!pending.empty()) {
    const StateId state = pending.back();
    pending.pop_back();
    if (!isTested[state] && !problem.isDead[state])
      pending.insert(pending.end(), before[state].begin(), before[state].end());
    isTested[state] = !problem.isDead[state];
  }
  return isTested;
}

class Folding {
public:
  Folding(const Problem& problem, std::span<const Bound> bounds, Budget& budget)
      : problem_(problem), bounds_(bounds), budget_(budget), nodes_(budget) {
    const Graph& graph = problem.graph;
    const Predecessors before(graph);
    std::map<ChannelId, std::vector<bool>> isTested;
    for (ChannelId channel = 0; channel < problem.rules.faults.size(); ++channel) {
      budget.tick(graph.edges().size());
      isTested[channel] = testedLater(problem, before, channel);
    }
    budget.reserve(sizeof(int64_t) * graph.stateCount() * bounds.size());
    for (StateId state = 0; state < graph.stateCount(); ++state) {
      firstMove_.push_back(moves_.size());
      for (const auto& [channel, length] : bounds)
        thresholds_.push_back(isTested[channel][state] ? problem.threshold({channel}, state)
                                                       : Unseen);
      for (const Edge& edge : graph.edgesFrom(state))
        if (!problem.isDead[edge.to])
          addMove(edge, problem.uses(edge.label) &&
                            (edge.label.isTest() || isTested[edge.label.channel][edge.to]));
    }
    firstMove_.push_back(moves_.size());
  }

  Problem run() {
    now_ = {problem_.graph.initial(), std::vector<Content>(bounds_.size())};
    store();
    nodes_.intern({});
    std::vector<Edge> edges{{Forever, Forever}};
    std::vector<bool> isSought;
    for (StateId node = 0; node < nodes_.size(); ++node) {
      isSought.push_back(node == Forever || problem_.isSought[load(node)]);
      for (const Move& move : node == Forever ? std::span<const Move>() : movesHere()) {
        load(node);
        budget_.reserveId(edges, "edges");
        if (const StateId to = isOpen(move) ? follow(move) : NoId; to != NoId)
          edges.push_back({node, to, move.slot == NoId ? move.label : Label{}});
      }
    }
    return {Graph(nodes_.size(), 0, std::move(edges)), std::move(isSought), problem_.rules};
  }

private:
  struct Move {
    Label label;   ///< A skip, if it can make no difference.
    uint32_t slot; ///< In `bounds_`, or NoId.
    StateId to;
    bool isSilent;
  };

  void addMove(const Edge& edge, bool matters) {
    const Label label = matters ? edge.label : Label{};
    require(!problem_.uses(edge.label) ||
                problem_.rules.faults[edge.label.channel] == Faults::Insertion,
            "only channels with insertion errors can be folded");
    const uint32_t slot =
        std::ranges::find(bounds_, label.channel, &Bound::channel) - bounds_.begin();
    const bool isFolded = matters && slot < bounds_.size();
    moves_.push_back(
        {label, isFolded ? slot : NoId, edge.to,
         (isFolded || !matters) && problem_.isSought[edge.from] == problem_.isSought[edge.to]});
  }

  [[nodiscard]] std::span<const Move> movesHere() const {
    return {moves_.data() + firstMove_[now_.state], moves_.data() + firstMove_[now_.state + 1]};
  }

  /// False if it is blocked, or leads past a threshold.
  [[nodiscard]] bool isOpen(const Move& move) const {
    const int64_t* threshold = thresholds_.data() + (move.to * bounds_.size());
    for (uint32_t slot = 0; slot < bounds_.size(); ++slot) {
      const Content& content = now_.channels[slot];
      const Action action = slot == move.slot ? move.label.action : Action::Skip;
      auto length = static_cast<int64_t>(content.size());
      if (action == Action::Write)
        ++length;
      else if (action == Action::Read)
        length -= content.startsWith(move.label.message) ? 1 : 0;
      else if (action != Action::Skip &&
               !isEnabled(move.label, Faults::Insertion, content.word(), false))
        return false;
      if (length > threshold[slot])
        return false;
    }
    return true;
  }

  void take(const Move& move) {
    now_.state = move.to;
    if (move.slot != NoId) {
      Content& content = now_.channels[move.slot];
      if (move.label.action == Action::Write)
        content.push(move.label.message);
      else if (move.label.action == Action::Read && content.startsWith(move.label.message))
        content.pop();
      require(content.size() <= bounds_[move.slot].length, "a channel outgrows its bound");
    }
    for (uint32_t slot = 0; slot < bounds_.size(); ++slot)
      if (thresholds_[(move.to * bounds_.size()) + slot] == Unseen)
        now_.channels[slot].clear();
  }

  /// Where the move and its stretch lead. NoId if no sought run goes that way.
  StateId follow(const Move& first) {
    Configuration saved{NoId}; // At doubling distances, to see whether the stretch comes back.
    const Move* next = &first;
    for (uint64_t steps = 1;; ++steps) {
      budget_.tick();
      take(*next);
      if (now_.state == saved.state && now_.channels == saved.channels)
        return problem_.isSought[now_.state] ? Forever : NoId;
      if (steps >= 64 && (steps & (steps - 1)) == 0)
        saved = now_;
      next = nullptr;
      for (const Move& move : movesHere())
        if (isOpen(move) && (std::exchange(next, &move) != nullptr || !move.isSilent))
          return store();
      if (next == nullptr)
        return NoId;
    }
  }

  StateId store() {
    key_.clear();
    appendVarint(key_, now_.state);
    for (const Content& content : now_.channels)
      appendVarints(key_, content.word());
    return nodes_.intern(key_).id;
  }

  StateId load(StateId node) {
    std::span<const uint8_t> key = nodes_[node];
    now_.state = takeVarint(key);
    for (Content& content : now_.channels) {
      content.clear();
      for (uint64_t left = takeVarint(key); left > 0; --left)
        content.push(takeVarint(key));
    }
    return now_.state;
  }

  const Problem& problem_;
  std::span<const Bound> bounds_;
  Budget& budget_;
  std::vector<Move> moves_;
  std::vector<size_t> firstMove_;
  std::vector<int64_t> thresholds_; ///< For each state, one for each slot.
  SequenceTable<uint8_t> nodes_;
  std::vector<uint8_t> key_;
  Configuration now_; ///< With a content for each slot.
};

} // namespace

void Problem::fold(std::span<const Bound> bounds, Budget& budget) {
  require(!seeksDeadlock && !rules.hasAnyCapacity(), "a fold is for runs over unbounded channels");
  Problem folded = Folding(*this, bounds, budget).run();
  folded.isExact = isExact;
  folded.isForgotten = isForgotten;
  *this = std::move(folded);
}

} // namespace icm::proof
