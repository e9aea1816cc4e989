// The arguments for `almost surely`. In both, the channel atoms are marks of `control`.
#pragma once

#include "verify/runs.h"

namespace icm {

/// That it fails, since there is no hope after `run`. Nothing if no method shows that.
std::optional<std::string> argueForNoHope(const proof::Run& run, const Automaton& control,
                                          const Rules& rules, const Property& property,
                                          double effort, Budget& budget);

/// That it holds. Nothing unless all channels are lossy, or the space is finite.
std::optional<std::string> argueForHope(const Automaton& control, const Rules& rules,
                                        const Property& property, double effort, Budget& budget);

} // namespace icm
