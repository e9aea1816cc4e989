// Shared variables are the state of an instance, SharedName, that has two procedures for each. An
// instruction that uses one works on a copy, in an atomic block:
//
//   n += 1;        atomic; call @shared get0(); await $1; $1 = $1 + 1; call @shared set0($1); await
#pragma once

#include "process/system.h"

namespace icm {

struct Accessors {
  const Variable* variable;
  std::shared_ptr<const Signature> get;
  std::shared_ptr<const Signature> set;
};

std::vector<Accessors> accessorsOf(std::span<const Variable* const> shared);

/// The variables that an instruction may store into, whole or in part.
std::vector<const Variable*> variablesStoredBy(const Instruction& instruction);

} // namespace icm
