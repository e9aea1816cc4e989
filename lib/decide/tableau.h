// The product of a machine with a Büchi automaton for an LTL formula, built together, so that only
// the sets of marks that some state has are ever considered.
//
// A state of the automaton is what must hold from here on, and how many of the formula's `U`s have
// been seen to be met since it last accepted. For `G F p`, it accepts just after each p.
#pragma once

#include "decide/folding.h"

#include <map>

namespace icm {

class Tableau {
public:
  Tableau(const Formula& formula, const Automaton& control, Budget& budget);

  /// For each state of `control`, a colour that says which of the formula's conditions hold.
  [[nodiscard]] const std::vector<uint32_t>& colours() const { return colours_; }

  struct Product {
    ViewPtr view;
    std::vector<bool> isAccepting;
    /// For each state, the machine's own, if a run that ends there satisfies the formula.
    std::vector<std::optional<StateId>> acceptedEnds;
  };
  /// Its runs that accept infinitely often are those of `machine` that satisfy the formula.
  Product productWith(const Coloured& machine);

  // The automaton by itself. It starts in state 0, and gets its other states as they are asked for.
  /// Its states after it has read a colour. They are valid until the next call.
  const std::vector<uint32_t>& successorsOf(uint32_t state, uint32_t colour);
  [[nodiscard]] bool accepts(uint32_t state) const {
    return states_[state].back() == untils_.size();
  }
  /// Whether it accepts a run that ends here, and so shows this colour for ever.
  [[nodiscard]] bool acceptsEnd(uint32_t state, uint32_t colour) const;

private:
  using TermId = uint32_t;
  using Terms = std::vector<TermId>; ///< Ascending.

  /// A formula with negation only in conditions. `Mark` stands for any condition.
  struct Term {
    Connective connective;
    std::vector<uint32_t> operands; ///< For a condition, its index.
    auto operator<=>(const Term&) const = default;
  };
  /// One way to satisfy some terms in a state.
  struct Way {
    Terms next;
    Terms postponed; ///< The `U`s whose right side is still to come.
    auto operator<=>(const Way&) const = default;
  };
  using Ways = std::vector<Way>;

  TermId translate(const Formula& formula, bool isNegated);
  TermId condition(std::vector<bool> states);
  TermId intern(Term term);
  const Ways& waysOf(TermId id, uint32_t colour);
  Ways both(const Ways& first, const Ways& second);
  Ways either(Ways first, const Ways& second);
  void dropImplied(Terms& terms) const;
  [[nodiscard]] bool holdsForEver(TermId id, uint32_t colour) const;

  const Automaton& control_;
  Budget& budget_;
  std::vector<std::vector<bool>> conditions_;
  std::vector<Term> terms_;
  std::map<Term, TermId> termIds_;
  Terms untils_;
  std::vector<uint32_t> colours_;
  std::vector<StateId> stateOfColour_;
  std::map<std::pair<TermId, uint32_t>, Ways> ways_;
  SequenceTable<uint32_t> states_; ///< The terms, and then the number of `U`s met.
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, std::vector<uint32_t>> successors_;
};

} // namespace icm
