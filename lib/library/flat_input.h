// The way from an input to the flat machine that is printed and checked.
#pragma once

#include "frontend/input.h"
#include "passes/flatten.h"

namespace icm {

/// An imported network keeps the names that the user gave its states. Any other is minimised.
Flattening flattenNetwork(const Input& input, const Network& network);

// These take the module of `input`.
/// For output that has one machine for all checks. It warns of those that this may mislead.
Module takeForAllChecks(Input& input, Session& session);
/// A flat machine stays as it was read.
Machine takeFlat(Input& input, Session& session);
/// A flat machine, less any way into a probe.
Machine takeSystem(Input& input);

/// Throws InputError, saying that `claim` only under insertion errors, if a channel has none.
void requireInsertion(const Machine& machine, std::string_view claim);

} // namespace icm
