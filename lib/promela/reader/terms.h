// Reads expressions. All of these throw InputError.
#pragma once

#include "promela/reader/scope.h"

namespace icm::promela {

int64_t numberOf(const Scope& scope, const antlr4::Token* digits);
/// It must be known before the model runs, and lie in that range.
int64_t constantOf(Scope& scope, Syntax::ExprContext* syntax, int64_t low, int64_t high);

Term termOf(Scope& scope, Syntax::ExprContext* syntax);
Term termOf(Scope& scope, Syntax::ReferenceContext* syntax);
/// It must be a variable that holds a channel.
Term channelOf(const Scope& scope, Term term);

// A structure gives a term for each of its scalars.
void addTerms(Scope& scope, Syntax::ExprContext* syntax, std::vector<Term>& terms);
void addTerms(Scope& scope, Syntax::ReferenceContext* syntax, std::vector<Term>& terms);
void addTerms(Scope& scope, Syntax::ReceivedContext* syntax, std::vector<Term>& terms);

/// The number of elements, if it names a whole array. Else zero.
uint32_t lengthOf(Scope& scope, Syntax::ReferenceContext* syntax);
/// Without the brackets around it.
Syntax::ExprContext* bare(Syntax::ExprContext* syntax);

} // namespace icm::promela
