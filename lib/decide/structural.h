// Structural termination, as a question about one machine: a new initial state writes whatever it
// likes, and a run counts if it leaves that state.
#pragma once

#include "decide/inquiry.h"

namespace icm {

/// The machine's own states and edges keep their ids. Nothing if no content can help a run: under
/// insertion errors the empty channel is the best start, and so it is if nothing reads the channel.
std::optional<Graph> withAnyStart(const Graph& graph, const Rules& rules);

/// `filling` is what withAnyStart() gave.
Finding findRunFromAnyStart(Inquiry& inquiry, const Graph& filling);

/// Turns the first steps of a whole witness of `filling` into the contents that it starts with.
void moveFillingToStart(const Graph& filling, const Rules& rules, Witness& witness);

} // namespace icm
