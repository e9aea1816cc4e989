// How another rank comes by the processes of an input: it gets the options and the texts, and
// lowers those as rank 0 did. So only rank 0 needs the files.
#pragma once

#include "frontend/input.h"
#include "support/parcel.h"

namespace icm {

/// For System::putRecipe. The first two must outlive the result. The last two matter for Promela.
std::function<void(Parcel&)> recipeOf(const InputOptions& options, const Sources& sources,
                                      promela::Setting setting, std::optional<Property> focus);

/// Throws Stopped if that fails.
std::shared_ptr<const System> followRecipe(Parcel& recipe, Limits limits);

} // namespace icm
