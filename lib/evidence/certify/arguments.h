// Finds an argument that the verifier can follow, once a decider has given the verdict.
//
// The deciders work on a minimised machine, and keep no more than they need. So this searches
// again, on the verifier's own problem, with the same analyses.
#pragma once

#include "verify/problem.h"

namespace icm {

/// That there is no sought run. Nothing if no method finds one; `effort` scales those that may not
/// end. Throws TooLarge if that was in the way.
std::optional<std::string> argueForNoRun(proof::Problem problem, double effort, Budget& budget);

/// That there is one, by way of folds. Nothing unless all channels have insertion errors.
std::optional<std::string> argueForRun(proof::Problem problem, Budget& budget);

} // namespace icm
