// The answer for one property.
#pragma once

#include "ir/run.h"
#include "product/product.h"

#include <optional>
#include <string>

namespace icm {

enum class Verdict : uint8_t { Holds, Fails, Unknown };

inline std::string_view spell(Verdict verdict) {
  if (verdict == Verdict::Unknown)
    return "unknown";
  return verdict == Verdict::Holds ? "holds" : "fails";
}

struct Statistics {
  std::string engine = "none"; ///< What really ran: `jit`, `interpreter` or `none`.
  uint64_t states = 0;
  uint64_t steps = 0;
  double seconds = 0;     ///< Since the command started.
  uint64_t peakBytes = 0; ///< The sum over all ranks.
  // The rest is 0 without --mpi. Like the memory, it is since the command started.
  uint32_t ranks = 0;
  uint64_t peakBytesOfOneRank = 0;
  uint64_t sentBytes = 0;
};

/// An instance that a verdict takes as an ideal counter, or says to be one.
struct ProvedCounter {
  std::string instance;
  std::string modulus;
  std::string method; ///< `search`, `register`, `odometer` or `numerals`.
};

struct Result {
  std::string property;
  Verdict verdict = Verdict::Unknown;
  std::string reason; ///< One sentence.
  std::optional<Witness> witness;
  Statistics statistics;
  std::optional<uint32_t> capacity; ///< The verdict is for channels of this capacity only.
  /// The machine that the witness is a run of, if that is not the flat machine.
  std::shared_ptr<const Product> part;
  /// How many steps at the end of the witness are a probe's, and so no part of the run.
  uint64_t probeSteps = 0;
  std::vector<ProvedCounter> counters; ///< Each after those that it is made of.
  /// Sentences on its witness: why the loop is fair or unfair, or where each process waits.
  std::vector<std::string> explanation;
};

/// A result with its question.
struct Answer {
  Property property;
  Result result;
  uint64_t work = 0; ///< The ticks that it took.
};

} // namespace icm
