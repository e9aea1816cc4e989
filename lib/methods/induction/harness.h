// Takes the steps of a counter with a driver, on real channels, beside the value that it should
// have.
#pragma once

#include "ir/run.h"
#include "methods/induction/lemma.h"

namespace icm {

struct Miscount {
  enum class Kind : uint8_t {
    WrongAnswer,
    Failure,
    Stuck,       ///< With no fault.
    EndlessCall, ///< The loop of the run lies within a call.
    NeverZero,   ///< The loop of the run is `inc` and `is_zero`, which never again says true.
  };
  Kind kind;
  Witness run;
};

/// What the run of `inc` and `is_zero` showed.
struct Lap {
  uint64_t incs = 0;  ///< Before each of these, but for the first, the counter was not zero.
  bool wraps = false; ///< Whether it was zero after the last. Then `incs` is the modulus.
};

struct Situation {
  void pack(std::vector<uint32_t>& key) const;
  void unpack(std::span<const uint32_t> key);

  StateId state;
  std::vector<int32_t> values; ///< Of the inner counters, and then that which it should have.
  std::vector<Queue> queues;
};

class Harness {
public:
  /// `inner` has the moduli of the ideal counters.
  Harness(const IdealMachine& of, std::span<const Number> inner, std::optional<uint32_t> capacity);

  [[nodiscard]] Situation start() const;
  /// Whether a call returns with it.
  [[nodiscard]] bool isEnd(const Edge& edge) const;
  /// Whether it gives an answer that no modulus allows, given the lap.
  [[nodiscard]] bool isWrong(const Edge& edge, const Situation& at, Lap lap) const;
  /// The driver's own signals are never blocked.
  [[nodiscard]] bool needsNoFault(const Edge& edge, const Situation& at) const;
  /// Takes the dominant step, and says whether there is one. It leaves the capacity to the caller.
  bool take(const Edge& edge, Situation& at) const;
  /// Runs a call, or the `init`s, by the first edges that need no fault. Gives how it ends.
  std::optional<Signal> call(std::optional<CounterCall> call, Situation& at, uint64_t& steps,
                             std::vector<EdgeId>* taken) const;

  const IdealMachine& machine;
  const Graph& graph;
  Rules rules;
  /// Zero for one that is not known, or that no search could go round. Its value is an integer.
  std::vector<int32_t> moduli;
};

} // namespace icm
