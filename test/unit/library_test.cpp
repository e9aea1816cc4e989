// Calls of the C++ library at once, here so that `tools/sanitize thread` sees them.
#include "api/icm.h"

#include <gtest/gtest.h>

#include <future>

namespace icm {
namespace {

constexpr const char* LosesItsFirstMessage = R"(
  import std.yardstick;
  lossy chan c : 0..1;
  process p { c!0; c!1; }
  process q { var x: 0..1; c?x; mark got; assert x == 0; }
  check assertions;
  check terminates;
  check deadlock_free;
  check ltl F q.got;
)";

/// What the library says of `program`, less the times.
std::string allSaidOf(const api::Program& program) {
  std::string said = api::compile(program).text + api::compile(program, {api::Form::Json}).text;
  for (const api::CheckOptions& options : {api::CheckOptions{}, api::CheckOptions{2, 1, 2}}) {
    const api::WitnessedReport report = api::checkWithWitnesses(program, options);
    for (const api::Result& result : report.results)
      said += api::spell(result.verdict) + result.reason;
    for (const std::optional<api::Witness>& witness : report.witnesses)
      said += witness ? std::to_string(witness->prefix.size()) : "none";
  }
  return said;
}

TEST(Threads, LibraryCallsRunAtOnce) {
  const api::Program shared = api::Program::parseText(LosesItsFirstMessage);
  const auto work = [&] {
    EXPECT_THROW(api::Program::parseText("process p { halt }"), api::Error);
    return allSaidOf(shared) + allSaidOf(api::Program::parseText(LosesItsFirstMessage));
  };
  std::array<std::future<std::string>, 4> calls;
  for (std::future<std::string>& call : calls)
    call = std::async(std::launch::async, work);
  const std::string own = work();
  for (std::future<std::string>& call : calls)
    EXPECT_EQ(call.get(), own);
}

} // namespace
} // namespace icm
