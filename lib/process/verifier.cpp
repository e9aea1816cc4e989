#include "process/verifier.h"

#include "process/call_verifier.h"
#include "process/code_verifier.h"
#include "process/counter_interface.h"
#include "process/flaw.h"
#include "process/spelling.h"

namespace icm {
namespace {

void verifyNames(const System& system) {
  absl::flat_hash_set<std::string_view> names;
  const auto add = [&](const std::string& name, Span span) {
    demand(!name.empty() && pathLength(name) == name.size(), span, "'{}' cannot be a name", name);
    demand(names.insert(name).second, span, "two channels or processes are called '{}'", name);
  };
  for (const TypedChannel& channel : system.channels)
    add(channel.name, channel.span);
  for (const Process& process : system.processes)
    add(process.name, process.span);
}

void verifyChecks(const System& system) {
  const NameTable marks = propertyNames(system).marks;
  const NameTable counters = counterNames(system);
  for (const Property& check : system.checks) {
    demand(check.question != Question::Counts || counters.find(check.instance), check.span,
           "'{}' does not serve the calls of a counter", check.instance);
    demand(check.formulas.size() == formulaCount(check.question), check.span,
           "this has the wrong number of formulas");
    for (const std::string_view mark : check.marks())
      demand(marks.find(mark) || isChannelAtom(mark) || isLengthAtom(mark), check.span,
             "there is no mark '{}'", mark);
  }
}

void verifyParts(const System& system, SizeGuard& guard) {
  // The network's own verifier sees automata when they are taken.
  if (system.automata) {
    demand(system.processes.empty() && system.channels.empty() && system.checks.empty(), {},
           "there are both automata and processes with code");
    return;
  }
  demand(!system.processes.empty(), {}, "there is no process");
  verifyNames(system);
  ExpressionVerifier expressions(system);
  for (const TypedChannel& channel : system.channels)
    expressions.checkData(channel.message, channel.span);
  for (const Process& process : system.processes) {
    guard.budget().tick(process.code.instructions.size());
    verifyCode(process, expressions);
  }
  verifyCalls(system, guard);
  verifyChecks(system);
}

} // namespace

std::optional<Diagnostic> findFlaw(const System& system, SizeGuard guard) {
  try {
    verifyParts(system, guard);
  } catch (const Flaw& flaw) {
    return Diagnostic{flaw.span(), flaw.what()};
  }
  return std::nullopt;
}

void verify(const System& system, std::string_view producer, SizeGuard guard) {
  if (const std::optional<Diagnostic> flaw = findFlaw(system, guard))
    throw std::logic_error(fmt::format("invalid IR after {}: {}", producer, flaw->message));
}

} // namespace icm
