// What a property asks of a machine.
#pragma once

#include "ir/machine.h"
#include "verify/problem.h"

namespace icm::proof {

/// The same question as one that is not `ctl` or `assertions`. Nothing if there is no such form. In
/// a product, `X` would count steps that icm leaves out, unless the property sees them all.
std::optional<Property> plainFormOf(const Property& property, bool isOfProduct);

/// Takes the probes away, unless the property is about one, and makes marks of its channel atoms.
void settleMarks(Automaton& control, const Vocabulary& vocabulary, const Property& property,
                 Budget& budget);

/// Its sought runs are those that come to a goal.
Problem reaching(const Graph& graph, std::vector<bool> isGoal, const Rules& rules);

/// The problem whose sought run settles a plain property with no qualifier.
Problem problemOf(const Automaton& control, const Rules& rules, const Property& property,
                  Budget& budget);
/// The same, for a property that may measure channels.
Problem problemOf(const Automaton& control, const Vocabulary& vocabulary, const Rules& rules,
                  const Property& property, Budget& budget);

/// Whether an LTL formula holds of the run that visits `states`, and then repeats those from
/// `loopStart` on.
bool holdsOnLasso(const Formula& formula, const Automaton& control, std::span<const StateId> states,
                  size_t loopStart);

} // namespace icm::proof
