#include "support/dfa/dfa.h"

#include "support/sequence_table.h"
#include "support/sorted.h"

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace icm {
namespace {

constexpr uint32_t None = std::numeric_limits<uint32_t>::max();
constexpr uint64_t Mixer = 0x9E3779B97F4A7C15;
/// For the allocations that even the smallest automaton needs.
constexpr uint64_t WorkPerAutomaton = 64;

/// Where each state's arcs start, once they are sorted by `end`.
std::vector<uint32_t> startsOf(const Nfa& nfa, uint32_t Arc::* end) {
  std::vector<uint32_t> starts(nfa.stateCount + 1);
  for (const Arc& arc : nfa.arcs)
    ++starts[arc.*end + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

/// Drops the states that lead to no final one.
void trim(Nfa& nfa) {
  const std::vector<uint32_t> first = startsOf(nfa, &Arc::to);
  std::vector<uint32_t> next = first;
  std::vector<uint32_t> sources(nfa.arcs.size());
  for (const Arc& arc : nfa.arcs)
    sources[next[arc.to]++] = arc.from;
  std::vector<uint8_t> isUseful(nfa.stateCount);
  for (std::vector<uint32_t> pending = nfa.finals; !pending.empty();) {
    const uint32_t state = pending.back();
    pending.pop_back();
    if (std::exchange(isUseful[state], 1) == 0)
      pending.insert(pending.end(), sources.begin() + first[state],
                     sources.begin() + first[state + 1]);
  }
  std::erase_if(nfa.arcs, [&](const Arc& arc) { return isUseful[arc.to] == 0; });
  std::erase_if(nfa.initial, [&](uint32_t state) { return isUseful[state] == 0; });
}

/// The sets of states of an automaton whose arcs are sorted, closed under its epsilon arcs.
class Subsets {
public:
  Subsets(const Nfa& nfa, Budget& budget)
      : nfa_(nfa), budget_(budget), first_(startsOf(nfa, &Arc::from)), table_(budget),
        isIn_(nfa.stateCount) {}

  [[nodiscard]] const SequenceTable<uint32_t>& table() const { return table_; }
  [[nodiscard]] std::span<const Arc> arcsFrom(uint32_t state) const {
    return {nfa_.arcs.data() + first_[state], nfa_.arcs.data() + first_[state + 1]};
  }

  /// Empties `pending`.
  uint32_t intern(std::vector<uint32_t>& pending) {
    subset_.clear();
    while (!pending.empty()) {
      const uint32_t state = pending.back();
      pending.pop_back();
      if (std::exchange(isIn_[state], 1) != 0)
        continue;
      subset_.push_back(state);
      for (std::span<const Arc> arcs = arcsFrom(state);
           !arcs.empty() && arcs.back().letter == Arc::Epsilon; arcs = arcs.first(arcs.size() - 1))
        pending.push_back(arcs.back().to);
    }
    for (const uint32_t state : subset_)
      isIn_[state] = 0;
    budget_.tick(subset_.size());
    std::ranges::sort(subset_);
    return table_.intern(subset_).id;
  }

private:
  const Nfa& nfa_;
  Budget& budget_;
  std::vector<uint32_t> first_;
  SequenceTable<uint32_t> table_;
  std::vector<uint8_t> isIn_;
  std::vector<uint32_t> subset_;
};

uint64_t hashOf(uint32_t ownClass, std::span<const Arc> arcs,
                const std::vector<uint32_t>& classes) {
  uint64_t hash = (ownClass + 1) * Mixer;
  for (const Arc& arc : arcs)
    hash = (hash ^ ((uint64_t{arc.letter} << 20) + classes[arc.to])) * Mixer;
  return hash >> 32;
}

/// The words of `a` that are in `b`, or those that are not. Neither may be empty.
Dfa filter(const Dfa& a, const Dfa& b, bool isIn, Budget& budget) {
  Nfa both{1, {}, {0}};
  std::vector<std::pair<uint32_t, uint32_t>> states{{0, 0}};
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, uint32_t> ids{{{0, 0}, 0}};
  for (uint32_t source = 0; source < both.stateCount; ++source) {
    const auto [left, right] = states[source];
    if (a.isFinal(left) && (right != None && b.isFinal(right)) == isIn)
      both.finals.push_back(source);
    const std::span<const Arc> others = right != None ? b.arcsFrom(right) : std::span<const Arc>();
    budget.tick(1 + others.size());
    for (const Arc& arc : a.arcsFrom(left)) {
      const auto other = std::ranges::lower_bound(others, arc.letter, {}, &Arc::letter);
      const uint32_t next = other != others.end() && other->letter == arc.letter ? other->to : None;
      if (next == None && isIn)
        continue;
      const auto [entry, isNew] = ids.try_emplace({arc.to, next}, both.stateCount);
      if (isNew) {
        both.addState();
        states.push_back(entry->first);
      }
      both.arcs.push_back({source, arc.letter, entry->second});
    }
  }
  return {std::move(both), budget};
}

} // namespace

Dfa::Dfa(Nfa nfa, Budget& budget) {
  budget.tick(WorkPerAutomaton + (2 * nfa.arcs.size()));
  trim(nfa);
  if (nfa.initial.empty())
    return;
  sortUnique(nfa.arcs);
  sortUnique(nfa.finals);
  determinise(nfa, budget);
  minimise(budget);
}

void Dfa::determinise(const Nfa& nfa, Budget& budget) {
  Subsets subsets(nfa, budget);
  std::vector<uint32_t> pending = nfa.initial;
  std::vector<std::pair<Letter, uint32_t>> moves;
  for (uint32_t source = subsets.intern(pending); source < subsets.table().size(); ++source) {
    moves.clear();
    bool isFinal = false;
    for (const uint32_t state : subsets.table()[source]) {
      isFinal = isFinal || std::ranges::binary_search(nfa.finals, state);
      for (const Arc& arc : subsets.arcsFrom(state))
        if (arc.letter != Arc::Epsilon)
          moves.emplace_back(arc.letter, arc.to);
    }
    std::ranges::sort(moves);
    for (size_t move = 0; move < moves.size(); ++move) {
      pending.push_back(moves[move].second);
      if (move + 1 == moves.size() || moves[move + 1].first != moves[move].first)
        arcs_.push_back({source, moves[move].first, subsets.intern(pending)});
    }
    firstArc_.push_back(arcs_.size());
    isFinal_.push_back(isFinal ? 1 : 0);
  }
}

uint32_t Dfa::split(std::vector<uint32_t>& classes, uint32_t depth, Budget& budget) const {
  bool followsArcs = false;
  const auto isAlike = [&](uint32_t a, uint32_t b) {
    const auto leadAlike = [&](const Arc& x, const Arc& y) {
      return x.letter == y.letter && classes[x.to] == classes[y.to];
    };
    return classes[a] == classes[b] && isFinal_[a] == isFinal_[b] &&
           (!followsArcs || std::ranges::equal(arcsFrom(a), arcsFrom(b), leadAlike));
  };
  // An open table of one state from each class. A hash set would cost more than all the rest.
  std::vector<uint32_t> table(std::bit_ceil(2 * stateCount()));
  std::vector<uint32_t> finer(classes.size());
  uint32_t count = 0;
  for (uint32_t round = 0; round <= depth && count < stateCount(); ++round, followsArcs = true) {
    budget.tick(1 + ((stateCount() + arcs_.size()) / 8));
    std::ranges::fill(table, None);
    const uint32_t before = std::exchange(count, 0);
    for (uint32_t state = 0; state < stateCount(); ++state) {
      const std::span<const Arc> arcs = followsArcs ? arcsFrom(state) : std::span<const Arc>();
      size_t slot = hashOf(classes[state], arcs, classes) % table.size();
      while (table[slot] != None && !isAlike(table[slot], state))
        slot = (slot + 1) % table.size();
      if (table[slot] == None)
        table[slot] = state;
      finer[state] = table[slot] == state ? count++ : finer[table[slot]];
    }
    classes.swap(finer);
    if (count == before)
      break;
  }
  return count;
}

void Dfa::minimise(Budget& budget) {
  std::vector<uint32_t> classes(stateCount());
  split(classes, None - 1, budget);
  // Numbered breadth first, so that the result depends only on the language.
  Dfa minimal;
  std::vector<uint32_t> numberOf(stateCount(), None);
  std::vector<uint32_t> members{0};
  numberOf[classes[0]] = 0;
  for (uint32_t source = 0; source < members.size(); ++source) {
    for (const Arc& arc : arcsFrom(members[source])) {
      uint32_t& target = numberOf[classes[arc.to]];
      if (target == None) {
        target = members.size();
        members.push_back(arc.to);
      }
      minimal.arcs_.push_back({source, arc.letter, target});
    }
    minimal.firstArc_.push_back(minimal.arcs_.size());
    minimal.isFinal_.push_back(isFinal_[members[source]]);
  }
  *this = std::move(minimal);
}

Nfa Dfa::asNfa() const {
  Nfa nfa{stateCount(), arcs_, std::vector<uint32_t>(isEmpty() ? 0 : 1)};
  for (uint32_t state = 0; state < stateCount(); ++state)
    if (isFinal(state))
      nfa.finals.push_back(state);
  return nfa;
}

Dfa unite(const Dfa& a, const Dfa& b, Budget& budget) {
  Nfa both = a.asNfa();
  const Nfa second = b.asNfa();
  const uint32_t offset = std::exchange(both.stateCount, a.stateCount() + b.stateCount());
  for (const Arc& arc : second.arcs)
    both.arcs.push_back({arc.from + offset, arc.letter, arc.to + offset});
  for (const uint32_t state : second.initial)
    both.initial.push_back(state + offset);
  for (const uint32_t state : second.finals)
    both.finals.push_back(state + offset);
  return {std::move(both), budget};
}

Dfa intersect(const Dfa& a, const Dfa& b, Budget& budget) {
  return a.isEmpty() || b.isEmpty() ? Dfa() : filter(a, b, true, budget);
}

Dfa subtract(const Dfa& a, const Dfa& b, Budget& budget) {
  return a.isEmpty() || b.isEmpty() ? a : filter(a, b, false, budget);
}

Dfa mergeStates(const Dfa& dfa, const std::vector<uint32_t>& classes, Budget& budget) {
  Nfa merged = dfa.asNfa();
  for (Arc& arc : merged.arcs)
    arc = {classes[arc.from], arc.letter, classes[arc.to]};
  for (std::vector<uint32_t>* states : {&merged.initial, &merged.finals})
    for (uint32_t& state : *states)
      state = classes[state];
  return {std::move(merged), budget};
}

} // namespace icm
