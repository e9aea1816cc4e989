// The lines of a certificate that prove counters, or show that one miscounts.
#pragma once

#include "methods/induction/prover.h"

namespace icm {

std::string writeLemmas(std::span<const Lemma* const> lemmas);
std::string writeMiscount(const IdealMachine& machine, const Miscount& miscount, Lap lap);
/// A blank and a number for each.
std::string writeIds(std::span<const uint32_t> ids);

} // namespace icm
