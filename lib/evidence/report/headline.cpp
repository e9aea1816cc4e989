#include "evidence/report/headline.h"

#include "decide/reasons.h"
#include "evidence/trace/phrases.h"

#include <fmt/core.h>

namespace icm {
namespace {

/// The heading has a longer property already.
constexpr size_t MaxPropertyBytes = 60;

std::string headlineOfFailure(const Result& result, const Failure& failure) {
  const std::string scope = result.capacity ? forCapacity(*result.capacity) : "";
  if (result.witness)
    return scope + failure.sentence("after " + describeSteps(result.witness->steps()));
  // The reason for a run of calls goes on to name its counters.
  const std::string plain = reasonOfCalls(plainProperty(Question::Assertions));
  std::string reason = result.reason;
  const size_t start = reason.find(plain);
  return start == std::string::npos ? reason
                                    : reason.replace(start, plain.size(), failure.sentence(""));
}

} // namespace

std::string headlineOf(const Answer& answer, const Diagnosis& diagnosis, const Sources& sources,
                       const SourceFile& file) {
  const Property& property = answer.property;
  const Result& result = answer.result;
  if (property.question == Question::Assertions && diagnosis.failure)
    return headlineOfFailure(result, *diagnosis.failure);
  const Location place = property.span.begin;
  if (place == 0 || &sources.fileAt(place) != &file)
    return result.reason + diagnosis.values;
  return fmt::format(
      "{} at {} {}: {}{}",
      property.text.size() <= MaxPropertyBytes ? "check `" + property.text + "`" : "the check",
      placeOf(sources, place), spell(result.verdict), result.reason, diagnosis.values);
}

} // namespace icm
