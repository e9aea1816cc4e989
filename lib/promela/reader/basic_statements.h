// Reads the statements that are one step each. All of these throw InputError.
#pragma once

#include "promela/reader/scope.h"

namespace icm::promela {

Transition transitionOf(Scope& scope, Syntax::StatementContext* syntax);
/// Gives each element its initial value.
Transition initialisationOf(VariableId id, const Declared& declared, Span span);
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
