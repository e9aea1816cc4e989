// A Büchi automaton as a table, which the search multiplies its configurations by. It starts in
// state 0, and reads a *letter* in each configuration: the set of its conditions that hold there.
//
// Reduction is only known to keep the product's cycles if a configuration has the same steps with
// every state of the automaton (Siegel, "What's wrong with on-the-fly partial order reduction").
// So one state, the *scout*, takes every step and accepts nothing. It comes to each configuration a
// level before all that accept, and the cycle proviso is judged there for them all.
#pragma once

#include "ir/property.h"

namespace icm {

struct Buchi {
  static constexpr uint32_t Scout = 1;

  struct Row {
    std::vector<uint32_t> next;  ///< The states after a step.
    std::vector<uint32_t> jumps; ///< Those that it may go to with no step.
  };

  [[nodiscard]] bool isEmpty() const { return accepts.empty(); }
  [[nodiscard]] const Row& rowOf(uint32_t state, uint32_t letter) const {
    return rows[(state << conditions.size()) | letter];
  }

  std::vector<Formula> conditions; ///< The first is the lowest bit of a letter.
  std::vector<Row> rows;
  std::vector<bool> accepts; ///< For each state.
  bool countsEnds = false;   ///< A run that ends stays in its last configuration for ever.
};

} // namespace icm
