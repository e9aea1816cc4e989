// An .scm file as it is written, with its names resolved.
#pragma once

#include "import/scm_expressions.h"
#include "ir/machine.h"
#include "support/dfa/dfa.h"
#include "support/diagnostics.h"
#include "support/name_table.h"

namespace icm::scm {

constexpr std::string_view LineComment = "//";

struct Assignment {
  Expr target;
  Expr value;
};

struct Transition {
  StateId to = 0;
  Expr guard;
  Label label;
  std::vector<Assignment> assignments;
  Location origin = 0;
};

struct Automaton {
  std::string_view name;
  std::vector<Variable> variables;
  NameTable states;
  std::vector<StateId> initial;
  Location initialOrigin = 0;
  std::vector<std::vector<Transition>> transitions; ///< For each state.
};

/// `automaton A : in 0 : CONDITION in 2 : CONDITION`
struct Position {
  uint32_t automaton = 0;
  std::vector<std::pair<StateId, Expr>> alternatives;
};

/// What stands between two `|` of an expression, or alone in brackets.
struct Alternative {
  Span span;
  Arc exit; ///< A word takes this arc if and only if it goes through the alternative.
};

/// One bracket of `bad_states`.
struct BadSet {
  Span span;
  std::vector<Position> positions;
  /// Its letters are messages, and `#` is the number after them. No states without `with`.
  Nfa contents;
  Span contentsSpan;
  std::vector<Alternative> alternatives; ///< By where they begin, the outer ones first.

  [[nodiscard]] bool hasContents() const { return contents.stateCount > 0; }
};

struct System {
  Vocabulary vocabulary;
  std::vector<Automaton> automata;
  std::vector<BadSet> badSets;
};

/// Throws InputError.
System parse(const SourceFile& file, Diagnostics& diagnostics);

} // namespace icm::scm
