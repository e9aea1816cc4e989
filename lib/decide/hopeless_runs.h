// Looks for a run to a configuration from which some goal is out of reach: `almost surely`, and
// `ctl AG EF`.
//
// Over unbounded lossy channels that is decided. Any run can lose all its messages, so only the
// states that are hopeless with empty channels matter, and one backward search finds them all.
#pragma once

#include "decide/move_search.h"
#include "decide/side_search.h"

namespace icm {

/// Whether these are exact.
bool isHopeDecidable(const ViewPtr& view, const Rules& rules);

/// A run that waits with no hope, for a property that holds almost surely if there is none. Unless
/// isHopeDecidable(), it finds only those that the control graph shows to be hopeless.
Finding findHopelessRun(Inquiry& inquiry, SideSearch& side, const StepMachine& machine,
                        const Property& property);

/// Whether more messages can only make it true: it is made of conditions and `EF` of conditions, by
/// `&&` and `||`, and by `->` after a condition.
bool growsWithMessages(const Formula& formula);
/// A run to where such a formula is false. isHopeDecidable() must hold.
Finding findRunAgainst(Inquiry& inquiry, SideSearch& side, const StepMachine& machine,
                       const Formula& formula);

} // namespace icm
