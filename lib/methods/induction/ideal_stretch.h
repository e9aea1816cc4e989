// Runs a machine on ideal counters for as long as it has one way to go, uses no channel, and shows
// the property nothing new. Such a *stretch* may take 2^65536 steps, so its loops are accelerated.
//
// Brent's method finds the laps. It runs once on the steps, once on the exits of the loops that
// this has found, and so on, for loops within loops.
#pragma once

#include "methods/induction/acceleration.h"

namespace icm {

struct IdealConfiguration {
  StateId state = 0;
  CounterValues values;

  bool operator==(const IdealConfiguration& other) const;
  template <class Hash> // NOLINTNEXTLINE(readability-identifier-naming)
  friend Hash AbslHashValue(Hash hash, const IdealConfiguration& configuration) {
    for (const Number& value : configuration.values)
      hash = Hash::combine(std::move(hash), value.hash());
    return Hash::combine(std::move(hash), configuration.state);
  }
};

/// A run with each loop listed once.
struct Route {
  struct Repeat {
    size_t first; ///< With `end`, a range of `edges`.
    size_t end;
    Number rounds;
  };

  std::vector<EdgeId> edges;
  std::vector<Repeat> repeats;     ///< Each after those within it.
  std::optional<size_t> loopStart; ///< From here on, it repeats for ever.
};

class IdealStretches {
public:
  enum class End : uint8_t { Stops, Never, OutOfSteps };
  struct Outcome {
    End end = End::Stops;
    bool hasPassedOthers = false; ///< Whether other processes could have moved on the way.
  };

  IdealStretches(const IdealMachine& machine, std::vector<Number> moduli, const Property& property,
                 Budget& budget);

  [[nodiscard]] IdealConfiguration start() const;
  /// Channels block nothing here.
  [[nodiscard]] bool isEnabled(const Edge& edge, const IdealConfiguration& at) const;
  void take(const Edge& edge, IdealConfiguration& at) const;
  [[nodiscard]] bool startsAt(const IdealConfiguration& at) const;
  /// Takes up to `steps` steps off that. It adds to `route`, if there is one.
  Outcome run(IdealConfiguration& at, uint64_t& steps, Route* route = nullptr) const;

private:
  class Run;
  struct Next {
    const Edge* edge = nullptr;
    bool hasRivals = false;
  };

  [[nodiscard]] Next nextAt(const IdealConfiguration& at) const;

  const IdealMachine& machine_;
  std::vector<Number> moduli_;
  Budget& budget_;
  // States have the same number if the property's conditions, or all its marks, agree on them.
  std::vector<uint32_t> byConditions_;
  std::vector<uint32_t> byMarks_;
};

} // namespace icm
