// Follows a witness once, for what a reader wants before its rows: what failed, with which values,
// and which variables to watch (docs/traces.md#the-first-line).
#pragma once

#include "evidence/trace/failure.h"

namespace icm {

struct Diagnosis {
  std::optional<Failure> failure;
  /// Goes on with the reason: the values of what the property names, where they settle it.
  std::string values;
  std::vector<std::string> waits; ///< Sentences, if the run has ended.
  VariableSet relevant;
};

/// `witness` is a run of `told`. Of a very long one, it gives no values.
Diagnosis diagnose(const Model& model, const Product& told, const Witness& witness,
                   const Property& property);

} // namespace icm
