// The answer for one property.
#pragma once

#include "ir/graph.h"

#include <optional>
#include <string>

namespace icm {

enum class Verdict : uint8_t { Holds, Fails, Unknown };

inline std::string_view spell(Verdict verdict) {
  if (verdict == Verdict::Unknown)
    return "unknown";
  return verdict == Verdict::Holds ? "holds" : "fails";
}

/// Part of a run, as edges of the machine that was checked.
struct Segment {
  std::vector<EdgeId> edges; ///< Only the first ones, if the witness is too long.
  uint64_t steps = 0;        ///< Stops growing at 2^64 - 1.

  [[nodiscard]] bool isWhole() const { return edges.size() == steps; }
};

struct Witness {
  Segment prefix;
  Segment loop;
  bool isListed = true; ///< False if it is longer than the user wants to see.

  [[nodiscard]] uint64_t steps() const;
  [[nodiscard]] bool isWhole() const { return prefix.isWhole() && loop.isWhole(); }
};

struct Statistics {
  std::string engine = "none"; ///< What really ran: `jit`, `interpreter` or `none`.
  uint64_t states = 0;
  uint64_t steps = 0;
  double seconds = 0; ///< Since the command started.
  uint64_t peakBytes = 0;
};

struct Result {
  std::string property;
  Verdict verdict = Verdict::Unknown;
  std::string reason; ///< One sentence.
  std::optional<Witness> witness;
  Statistics statistics;
};

inline uint64_t saturatingSum(uint64_t a, uint64_t b) {
  return a + b < a ? std::numeric_limits<uint64_t>::max() : a + b;
}

inline uint64_t Witness::steps() const {
  return saturatingSum(prefix.steps, loop.steps);
}

} // namespace icm
