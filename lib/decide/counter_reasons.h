// The words for what is proved of counters, and for why one is not.
#pragma once

#include "decide/result.h"
#include "methods/induction/prover.h"

namespace icm {

using Lemmas = std::span<const Lemma* const>;

std::vector<ProvedCounter> provedBy(Lemmas lemmas, const System& system);
/// `n.u counts modulo 2, by ...; n counts modulo 4, by ...`. A tall tower is cut short.
std::string describeLemmas(Lemmas lemmas, const System& system);
/// What goes wrong in the run of a counter that miscounts.
std::string describeMiscount(const Examination& examination, const System& system);

} // namespace icm
