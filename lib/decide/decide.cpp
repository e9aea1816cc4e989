#include "decide/decide.h"

#include "decide/termination.h"
#include "support/memory.h"

#include <fmt/core.h>

namespace icm {
namespace {

/// Why no decider covers the question; empty if one does.
std::string obstacleTo(const Machine& machine, const Property& property) {
  if (property.question != Question::Terminates)
    return fmt::format("this version decides only 'terminates', not '{}'",
                       spell(property.question));
  for (const Edge& edge : machine.control.graph.edges()) {
    if (!edge.label.usesChannel())
      continue;
    const Channel& channel = machine.vocabulary.channels[edge.label.channel];
    if (channel.faults != Faults::Insertion)
      return fmt::format("this version decides termination only under insertion errors, and "
                         "channel '{}' is {}",
                         channel.name, spell(channel.faults));
  }
  return "";
}

} // namespace

Statistics measure(const Budget& budget) {
  return {"none", budget.progress().states, budget.progress().steps, budget.elapsedSeconds(),
          peakResidentBytes()};
}

Result decide(const Machine& machine, const Property& property, const DecideOptions& options,
              Budget& budget) {
  budget.resetCounts();
  Result result{property.text, Verdict::Unknown, obstacleTo(machine, property)};
  EngineContext engines{options.engine};
  if (result.reason.empty()) {
    const std::optional<std::string> cause = budget.attempt(
        [&] { decideTermination(machine, options.maxWitnessSteps, engines, budget, result); });
    if (cause)
      result.reason =
          result.verdict == Verdict::Unknown ? *cause : result.reason + ", but " + *cause;
  }
  result.statistics = measure(budget);
  if (engines.hasRun)
    result.statistics.engine = engines.hasRunCompiledCode ? "jit" : "interpreter";
  return result;
}

} // namespace icm
