// The conclusion `run`.
#pragma once

#include "evidence/trace/model.h"
#include "ir/run.h"
#include "methods/insertion/lasso_search.h"
#include "verify/runs.h"

namespace icm {

/// A whole witness of `told`, as a run of the model itself.
proof::Run runOf(const Model& model, const Product& told, const Witness& witness, bool entersProbe,
                 Budget& budget);
std::string writeRun(const proof::Run& run);

/// `lasso` is a run of `useful`, which has those edges of `graph` that lead to a live state.
std::string writeRun(const Graph& graph, const std::vector<bool>& isDead, const Graph& useful,
                     const Lasso& lasso);

} // namespace icm
