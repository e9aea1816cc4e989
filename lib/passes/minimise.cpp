#include "passes/minimise.h"

#include "support/sequence_table.h"
#include "support/sorted.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace icm {
namespace {

class StateSet {
public:
  explicit StateSet(uint32_t stateCount) : has_(stateCount) {}

  [[nodiscard]] bool empty() const { return states_.empty(); }
  void add(StateId state) {
    if (!has_[state])
      states_.push_back(state);
    has_[state] = true;
  }
  /// Empties the set. Many states come in order, so that a graph beyond the cache is read in a row.
  std::vector<StateId> take() {
    if (states_.size() > has_.size() / 64) {
      states_.clear();
      for (StateId state = 0; state < has_.size(); ++state)
        if (has_[state])
          states_.push_back(state);
    }
    for (const StateId state : states_)
      has_[state] = false;
    return std::exchange(states_, {});
  }

private:
  std::vector<bool> has_;
  std::vector<StateId> states_;
};

class Refinement {
public:
  Refinement(const Automaton& automaton, Budget& budget)
      : graph_(automaton.graph), budget_(budget), predecessors_(graph_), marks_(automaton),
        blockOf_(graph_.stateCount()), members_(graph_.stateCount()), dirty_(graph_.stateCount()),
        moved_(graph_.stateCount()), blocks_{{0, graph_.stateCount()}} {
    std::iota(members_.begin(), members_.end(), 0);
    position_ = members_;
    for (const StateId state : members_)
      dirty_.add(state);
  }

  /// For each state, the first state of its class.
  std::vector<StateId> run() {
    while (!dirty_.empty())
      refine();
    std::vector<StateId> first(blocks_.size(), NoId);
    std::vector<StateId> representative(blockOf_.size());
    for (StateId state = 0; state < blockOf_.size(); ++state) {
      first[blockOf_[state]] = std::min(first[blockOf_[state]], state);
      representative[state] = first[blockOf_[state]];
    }
    return representative;
  }

private:
  /// A range of `members_`.
  struct Block {
    uint32_t begin;
    uint32_t end;
    [[nodiscard]] uint32_t size() const { return end - begin; }
  };
  struct Signed {
    uint32_t block;
    uint32_t signature;
    StateId state;
    auto operator<=>(const Signed&) const = default;
  };

  std::span<const uint32_t> signatureOf(StateId state) {
    moves_.clear();
    for (const Edge& edge : graph_.edgesFrom(state))
      moves_.push_back({static_cast<uint32_t>(edge.label.action), edge.label.channel,
                        edge.label.message, blockOf_[edge.to]});
    sortUnique(moves_);
    signature_ = {marks_.ofState[state]};
    for (const auto& move : moves_)
      signature_.insert(signature_.end(), move.begin(), move.end());
    return signature_;
  }

  void refine() {
    SequenceTable<uint32_t> signatures(budget_);
    std::vector<Signed> states;
    const std::vector<StateId> dirty = dirty_.take();
    states.reserve(dirty.size());
    for (const StateId state : dirty) {
      if (blocks_[blockOf_[state]].size() > 1)
        states.push_back({blockOf_[state], signatures.intern(signatureOf(state)).id, state});
    }
    std::ranges::sort(states);
    for (auto first = states.begin(); first != states.end();) {
      const auto last =
          std::ranges::upper_bound(first, states.end(), first->block, {}, &Signed::block);
      split({first, last});
      first = last;
    }
    for (const StateId state : moved_.take()) {
      budget_.tick(1 + predecessors_[state].size());
      for (const StateId before : predecessors_[state])
        dirty_.add(before);
    }
  }

  /// The states of the block that are not dirty stay together: each dirty one differs from them,
  /// because it has an edge into a block that is new.
  void split(std::span<const Signed> dirty) {
    const uint32_t id = dirty[0].block;
    const Block whole = blocks_[id];
    std::vector<Block> parts;
    for (uint32_t i = 0; i < dirty.size(); ++i) {
      const uint32_t to = whole.begin + i;
      const uint32_t from = position_[dirty[i].state];
      std::swap(members_[from], members_[to]);
      position_[members_[from]] = from;
      position_[members_[to]] = to;
      if (i == 0 || dirty[i].signature != dirty[i - 1].signature)
        parts.push_back({to, to});
      ++parts.back().end;
    }
    parts.push_back({parts.back().end, whole.end});
    const auto largest = std::ranges::max_element(parts, {}, &Block::size);
    blocks_[id] = *largest;
    parts.erase(largest);
    for (const Block& part : parts)
      if (part.size() > 0)
        addBlock(part);
  }

  void addBlock(Block block) {
    for (const StateId state : std::span(members_).subspan(block.begin, block.size())) {
      blockOf_[state] = blocks_.size();
      moved_.add(state);
    }
    blocks_.push_back(block);
  }

  const Graph& graph_;
  Budget& budget_;
  Predecessors predecessors_;
  MarkSets marks_;
  std::vector<uint32_t> blockOf_;
  std::vector<StateId> members_;
  std::vector<uint32_t> position_; ///< Of each state in `members_`.
  StateSet dirty_;
  StateSet moved_; ///< Into a new block, in this round.
  std::vector<Block> blocks_;
  std::vector<std::array<uint32_t, 4>> moves_;
  std::vector<uint32_t> signature_;
};

} // namespace

Quotient minimise(const Automaton& automaton, Budget& budget) {
  return quotient(automaton, Refinement(automaton, budget).run());
}

} // namespace icm
