#include "decide/reasons.h"

#include "support/text.h"

#include <fmt/core.h>

namespace icm {
namespace {

std::string describeSteps(uint64_t steps) {
  return steps == std::numeric_limits<uint64_t>::max() ? "at least 2^64 - 1 steps"
                                                       : counted(steps, "step");
}

} // namespace

std::string reasonWithoutRun(Question question, bool holds) {
  switch (question) {
  case Question::Terminates: return "every run is finite";
  case Question::TerminatesStructurally: return "every run from any contents is finite";
  case Question::Reachable:
  case Question::Never: return "no run reaches it";
  case Question::LeadsTo: return "no infinite run visits the first and then avoids the second";
  case Question::Recurs: return "no run visits it infinitely often";
  case Question::Ltl: return "no infinite run violates it";
  case Question::DeadlockFree: return "no run gets stuck";
  case Question::Assertions: return "no run fails";
  case Question::Counts:
  case Question::Ctl: break;
  }
  return fmt::format("it is {} at the start", holds);
}

std::string reasonOfRun(Question question, const Witness& witness, uint64_t probeSteps) {
  const std::string prefix = describeSteps(witness.prefix.steps - probeSteps);
  if (!witness.isFinite()) {
    std::string text = fmt::format("after {}, a loop of {} repeats forever", prefix,
                                   describeSteps(witness.loop.steps));
    if (question == Question::LeadsTo)
      text += ", and a visit to the first is never answered";
    return question == Question::Recurs ? text + " and visits it" : text;
  }
  switch (question) {
  case Question::DeadlockFree: return fmt::format("after {}, a run is stuck", prefix);
  case Question::Assertions: return fmt::format("after {}, a run fails", prefix);
  case Question::Ctl: return fmt::format("a run of {} shows it", prefix);
  default: return fmt::format("a run reaches it in {}", prefix);
  }
}

std::string reasonOfCalls(Question question) {
  switch (question) {
  case Question::Reachable:
  case Question::Never: return "a run reaches it";
  case Question::Assertions: return "a run fails";
  case Question::LeadsTo:
    return "a loop repeats forever, and a visit to the first is never answered";
  case Question::Recurs: return "a loop repeats forever and visits it";
  default: return "a loop repeats forever";
  }
}

std::string forCapacity(uint32_t capacity) {
  return fmt::format("with channels of capacity {}, ", capacity);
}

} // namespace icm
