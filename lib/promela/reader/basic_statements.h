// Reads the statements that are one step each. All of these throw InputError.
#pragma once

#include "promela/reader/scope.h"

namespace icm::promela {

Transition transitionOf(Scope& scope, Syntax::StatementContext* syntax);
/// Adds each element with its initial value, as an assignment has them.
void addInitialisation(VariableId id, const Declared& declared, std::vector<Term>& terms);
/// It must be a variable.
Term placeOf(Term term);

/// Each kind of `for` counts from `first` to `last`.
struct ForHead {
  Span span;
  Term counter;
  Term first;
  Term last;
  std::vector<Transition> eachTurn; ///< They come before the body.
};
ForHead headOf(Scope& scope, Syntax::ForLoopContext* syntax);

} // namespace icm::promela
