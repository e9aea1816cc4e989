// Proves the counters of an input, and decides its properties with those ideal (docs/counters.md).
// It keeps what each verdict needs for its calls and its certificate.
#pragma once

#include "decide/ideal_counters.h"
#include "evidence/trace/call_trace.h"
#include "frontend/input.h"

namespace icm {

class IdealChecker {
public:
  /// Null unless some instance has `inc` and `is_zero`. Throws Stopped at a limit.
  static std::unique_ptr<IdealChecker> of(Input& input, const DecideOptions& options,
                                          Budget& budget);

  [[nodiscard]] const Sharing& sharing() const { return sharing_; }
  [[nodiscard]] bool hasProved() const;
  /// Whether some counter has too many values for a search to go round it.
  [[nodiscard]] bool hasLargeCounter() const { return hasLargeCounter_; }
  /// False only if no run can fail.
  bool canFail();

  /// A limit gives `unknown`.
  Result decide(const Property& property);
  /// Null unless that has given the property a verdict.
  [[nodiscard]] const IdealGround* groundOf(const Property& property) const;
  /// Whether it has a run that a search might list step by step.
  [[nodiscard]] bool hasShortRun(const IdealGround& ground) const;
  /// Nothing if the verdict has no run. Throws Stopped if that is too long.
  std::optional<CallTrace> callsOf(const IdealGround& ground, Calls calls);
  /// With stubs for the counters. It lives as long as this checker.
  const Model& modelOf(const std::shared_ptr<const IdealMachine>& machine);
  /// The places of the statements of the counters that a verdict took as ideal, or was about.
  [[nodiscard]] std::set<Location> statementsOfCounters(const IdealGround& ground) const;

private:
  IdealChecker(Input& input, std::shared_ptr<const System> system, DecideOptions options,
               Budget& budget);

  [[nodiscard]] uint64_t allowance() const;
  [[nodiscard]] Cut cutFor(const Property& property) const;
  /// Null if it is too large.
  std::shared_ptr<const IdealMachine> machineFor(const Property& property, Cut cut);
  [[nodiscard]] ProcessId idOf(const std::string& instance) const;
  Result decideCounts(const Property& property);
  Result decideClient(const Property& property);
  /// Why the innermost of these that is not ideal is not, or nothing if all are.
  [[nodiscard]] std::string whyNotIdeal(std::span<const ProcessId> actors) const;
  Result conclude(const Property& asked, Result result, IdealGround ground);

  Input& input_;
  std::shared_ptr<const System> system_;
  DecideOptions options_;
  Budget& budget_;
  Sharing sharing_;
  CounterProver prover_;
  bool hasLargeCounter_ = false;
  /// By the ideal counters and the marks of a property.
  std::map<std::pair<std::vector<ProcessId>, std::vector<std::string>>,
           std::shared_ptr<const IdealMachine>>
      machines_;
  std::map<std::shared_ptr<const IdealMachine>, Model> models_;
  std::map<std::string, IdealGround> grounds_; ///< By the text of a check.
};

} // namespace icm
