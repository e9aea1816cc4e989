#include "process/counter_interface.h"

namespace icm {

std::string_view spell(CounterCall call) {
  constexpr auto Names = std::to_array<std::string_view>({"inc", "dec", "reset", "is_zero"});
  return Names.at(static_cast<size_t>(call));
}

bool hasFormOf(CounterCall call, std::string_view name, size_t parameters, const Type* result) {
  return name == spell(call) && parameters == 0 &&
         result == (call == CounterCall::IsZero ? boolType() : nothingType());
}

std::optional<CounterCall> counterCallOf(const Signature& signature) {
  for (const CounterCall call : CounterCalls)
    if (hasFormOf(call, signature.name, signature.parameters.size(), signature.result))
      return call;
  return std::nullopt;
}

const Instruction* entryOf(const Process& instance, CounterCall call) {
  const auto entry = instance.code.entries.find(spell(call));
  if (entry == instance.code.entries.end())
    return nullptr;
  const Instruction& enter = instance.code.instructions[entry->second];
  return counterCallOf(*enter.procedure) == call ? &enter : nullptr;
}

bool mayBeCounter(const Process& process) {
  return process.isInstance && entryOf(process, CounterCall::Inc) != nullptr &&
         entryOf(process, CounterCall::IsZero) != nullptr;
}

NameTable counterNames(const System& system) {
  NameTable names;
  for (const Process& process : system.processes)
    if (mayBeCounter(process))
      names.intern(process.name);
  return names;
}

} // namespace icm
