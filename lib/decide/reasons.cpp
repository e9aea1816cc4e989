#include "decide/reasons.h"

#include "support/text.h"

#include <fmt/core.h>

namespace icm {
namespace {

/// `always P` is decided as `never !P`.
std::string verbOf(const Property& property) {
  const std::string& words = property.wording.empty() ? property.text : property.wording;
  return property.question == Question::Never &&
                 (words.starts_with("always") || words.starts_with("ltl"))
             ? "breaks"
             : "reaches";
}

std::string reasonAlmostSurely(Question question) {
  if (question == Question::Terminates)
    return "almost every run is finite";
  return question == Question::LeadsTo ? "almost every run answers each visit to the first"
                                       : "almost every run visits it infinitely often";
}

/// What a run does from its end, or from its loop, on.
std::string_view sequelOf(const Property& property) {
  if (property.question == Question::LeadsTo)
    return ", and the right side never follows the left";
  if (property.question != Question::Recurs)
    return "";
  return isProvedByRun(property) ? " and visits it" : " and never visits it";
}

std::string reasonOfFiniteRun(const Property& property, const std::string& steps) {
  const Question question = property.question;
  if (property.qualifier == Qualifier::AlmostSurely) {
    const std::string_view goal =
        question == Question::LeadsTo ? "reaches the right side" : "visits it";
    return fmt::format("after {}, there is no hope: no run from there {}", steps,
                       question == Question::Terminates ? "ends" : goal);
  }
  if (question == Question::Recurs)
    return fmt::format("after {}, a run ends where it is {}", steps, isProvedByRun(property));
  return fmt::format("after {}, a run ends{}", steps,
                     question == Question::Ltl ? " and violates it" : sequelOf(property));
}

} // namespace

std::string describeSteps(uint64_t steps) {
  return steps == std::numeric_limits<uint64_t>::max() ? "at least 2^64 - 1 steps"
                                                       : counted(steps, "step");
}

std::string reasonWithoutRun(const Property& property, bool holds) {
  if (property.qualifier == Qualifier::AlmostSurely)
    return reasonAlmostSurely(property.question);
  const std::string fair = property.qualifier == Qualifier::Fairly ? "fair " : "";
  const std::string kind = property.qualifier == Qualifier::None ? "infinite " : fair;
  switch (property.question) {
  case Question::Terminates: return "every " + fair + "run is finite";
  case Question::TerminatesStructurally: return "every run from any contents is finite";
  case Question::Reachable:
  case Question::Never: return "no run " + verbOf(property) + " it";
  case Question::LeadsTo: return "no " + kind + "run visits the first and then avoids the second";
  case Question::Recurs:
    return (holds ? "every " : "no " + fair) + "run visits it infinitely often";
  case Question::Ltl: return "no " + kind + "run violates it";
  case Question::DeadlockFree: return "no run gets stuck";
  case Question::Assertions: return "no run fails";
  case Question::Counts:
  case Question::Ctl: break;
  }
  return fmt::format("it is {} at the start", holds);
}

std::string reasonOfRun(const Property& property, const Witness& witness, uint64_t probeSteps) {
  const std::string prefix = describeSteps(witness.prefix.steps - probeSteps);
  if (!witness.isFinite())
    return fmt::format("after {}, a {}loop of {} repeats forever{}", prefix,
                       property.qualifier == Qualifier::Fairly ? "fair " : "",
                       describeSteps(witness.loop.steps), sequelOf(property));
  if (property.qualifier != Qualifier::None)
    return reasonOfFiniteRun(property, prefix);
  switch (property.question) {
  case Question::DeadlockFree: return fmt::format("after {}, a run is stuck", prefix);
  case Question::Assertions: return fmt::format("after {}, a run fails", prefix);
  case Question::Ctl: return fmt::format("a run of {} shows it", prefix);
  default: return fmt::format("a run {} it in {}", verbOf(property), prefix);
  }
}

std::string reasonOfCalls(const Property& property) {
  switch (property.question) {
  case Question::Reachable:
  case Question::Never: return "a run " + verbOf(property) + " it";
  case Question::Assertions: return "a run fails";
  case Question::LeadsTo:
    return "a loop repeats forever, and the right side never follows the left";
  case Question::Recurs: return "a loop repeats forever and visits it";
  default: return "a loop repeats forever";
  }
}

std::string forCapacity(uint32_t capacity) {
  return fmt::format("with channels of capacity {}, ", capacity);
}

} // namespace icm
