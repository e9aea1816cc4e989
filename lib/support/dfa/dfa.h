// Regular languages over numbered letters, as minimal automata.
//
// The automata here are small and many, so each is a few flat arrays, and equal languages have
// equal arrays: a language can be hashed and compared as it stands.
#pragma once

#include "support/budget.h"

#include <compare>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

namespace icm {

using Letter = uint32_t;

struct Arc {
  static constexpr Letter Epsilon = std::numeric_limits<Letter>::max();

  uint32_t from = 0;
  Letter letter = Epsilon;
  uint32_t to = 0;
  auto operator<=>(const Arc&) const = default;
};

struct Nfa {
  uint32_t stateCount = 0;
  std::vector<Arc> arcs;
  std::vector<uint32_t> initial;
  std::vector<uint32_t> finals;

  uint32_t addState() { return stateCount++; }
};

/// State 0 is the initial one, and every state leads to a final one. The empty language has none.
class Dfa {
public:
  Dfa() = default;
  Dfa(Nfa nfa, Budget& budget);

  [[nodiscard]] uint32_t stateCount() const { return isFinal_.size(); }
  [[nodiscard]] bool isEmpty() const { return isFinal_.empty(); }
  [[nodiscard]] bool isFinal(uint32_t state) const { return isFinal_[state] != 0; }
  /// By source, and then by letter.
  [[nodiscard]] const std::vector<Arc>& arcs() const { return arcs_; }
  [[nodiscard]] std::span<const Arc> arcsFrom(uint32_t state) const {
    return {arcs_.data() + firstArc_[state], arcs_.data() + firstArc_[state + 1]};
  }
  [[nodiscard]] Nfa asNfa() const;

  /// Splits `classes`, one for each state, until no word of up to `depth` letters leads the states
  /// of a class to different classes. They are then numbered from 0. Gives their count.
  uint32_t split(std::vector<uint32_t>& classes, uint32_t depth, Budget& budget) const;

  bool operator==(const Dfa&) const = default;
  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Dfa& dfa) { // NOLINT(readability-identifier-naming)
    for (const Arc& arc : dfa.arcs_)
      hash = Hash::combine(std::move(hash), (uint64_t{arc.letter} << 32) | (arc.from ^ arc.to));
    return hash;
  }

private:
  void determinise(const Nfa& nfa, Budget& budget);
  void minimise(Budget& budget);

  std::vector<Arc> arcs_;
  std::vector<uint32_t> firstArc_{0};
  std::vector<uint8_t> isFinal_;
};

Dfa unite(const Dfa& a, const Dfa& b, Budget& budget);
Dfa intersect(const Dfa& a, const Dfa& b, Budget& budget);
Dfa subtract(const Dfa& a, const Dfa& b, Budget& budget);

/// Makes one state of each class, which can only add words.
Dfa mergeStates(const Dfa& dfa, const std::vector<uint32_t>& classes, Budget& budget);

} // namespace icm
