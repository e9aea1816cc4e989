// The four procedures of a counter. An instance that has `inc` and `is_zero` may be one, but only
// a proof says that it is (docs/counters.md).
#pragma once

#include "process/system.h"
#include "support/name_table.h"

#include <array>

namespace icm {

enum class CounterCall : uint8_t { Inc, Dec, Reset, IsZero };
inline constexpr std::array CounterCalls{CounterCall::Inc, CounterCall::Dec, CounterCall::Reset,
                                         CounterCall::IsZero};

/// The name of the procedure.
std::string_view spell(CounterCall call);

bool hasFormOf(CounterCall call, std::string_view name, size_t parameters, const Type* result);
/// The call that a procedure of this signature is, if any.
std::optional<CounterCall> counterCallOf(const Signature& signature);

/// The Enter of that procedure, or null.
const Instruction* entryOf(const Process& instance, CounterCall call);
/// Whether it is an instance that serves `inc` and `is_zero`.
bool mayBeCounter(const Process& process);
/// The names of those.
NameTable counterNames(const System& system);

} // namespace icm
