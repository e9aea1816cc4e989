// Refuses, within seconds, to write down an automaton that is too large. A few wide states or a
// long silent computation cost as much as many states, so bytes and work are limited too, all in
// proportion to --max-states.
#pragma once

#include "support/budget.h"
#include "support/source.h"

#include <cstdint>
#include <string>

namespace icm {

constexpr uint64_t DefaultMaxStates = 2'000'000;

class SizeGuard {
public:
  SizeGuard(uint64_t maxStates, Budget& budget) : maxStates_(maxStates), budget_(budget) {}
  /// One that only ticks the budget, for a search.
  explicit SizeGuard(Budget& budget) : SizeGuard(uint64_t{1} << 48, budget) {}

  /// Names what is being built, for the error. `subject` must outlive the guard's use of it.
  void blame(std::string_view subject, Span span) {
    subject_ = subject;
    span_ = span;
  }

  /// Forgets what it has counted.
  void renew() { states_ = edges_ = bytes_ = work_ = 0; }
  void addState(size_t bytes);
  void addEdge();
  /// One unit of `work` is about a nanosecond.
  void spend(uint64_t work);

  [[nodiscard]] uint64_t maxStates() const { return maxStates_; }
  [[nodiscard]] Budget& budget() const { return budget_; }

private:
  [[noreturn]] void refuse(const std::string& reason) const;

  uint64_t maxStates_;
  Budget& budget_;
  std::string_view subject_;
  Span span_;
  uint64_t states_ = 0;
  uint64_t edges_ = 0;
  uint64_t bytes_ = 0;
  uint64_t work_ = 0;
};

} // namespace icm
