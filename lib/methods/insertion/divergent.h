// The configurations that have an infinite run under insertion errors: the greatest fixed point of
// the pre-image, as in the paper's conclusion.
//
// The set is downward closed, so in each control state it is a finite union of products of ideals.
// It starts as everything and shrinks, which by Higman's lemma it cannot do forever.
#pragma once

#include "methods/insertion/maximal_products.h"

#include <iosfwd>

namespace icm {

/// For each control state, its maximal products, ascending.
using DivergentSet = std::vector<std::vector<IdealProduct>>;

DivergentSet findDivergentSet(const Machine& machine, Budget& budget);

/// A line for each product, and `none` for a state with none.
void printDivergentSet(std::ostream& out, const Machine& machine, const DivergentSet& set);

/// A machine that writes `contents` and then goes on as `machine` does from `state`.
Machine startedFrom(const Machine& machine, StateId state, const Contents& contents);

} // namespace icm
