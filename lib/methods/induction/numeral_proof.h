// The paper's induction: if the inner counters count modulo m, then a counter that keeps m digits
// of base b in its channels counts modulo b^m. The proof is made once, for all m.
//
// It guesses b, and learns which messages stand for which digits. It starts with what `init` writes
// for zero, and widens each set of numerals that a call gives: to all words of the same columns or,
// failing that, of the same pairs of neighbours. Once no call adds to the sets, they are an
// invariant that ties the channels to the value. `is_zero` must agree with that.
#pragma once

#include "methods/induction/lemma.h"

namespace icm {

/// `machine` has a driver, and its ideal counters have one modulus, which is among `lengths`.
/// Throws Obstacle if no guess works.
NumeralProof proveNumerals(const IdealMachine& machine, Lengths lengths, Budget& budget);

} // namespace icm
