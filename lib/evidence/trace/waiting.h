// Where the processes stand in one state, and for what they wait if the run has ended there.
#pragma once

#include "evidence/trace/step_table.h"
#include "evidence/trace/trace.h"

namespace icm {

struct Waits {
  /// One that starts with blanks is about a branch of the `choose` before it.
  std::vector<std::string> sentences;
  VariableSet variables; ///< Those of the guards and the patterns that block.
};

/// No step can be taken in `state`, with these variables and channels.
Waits describeWaits(const Model& model, StepTable& table, StateId state, const World& world);

/// `verb` is for a process that has not finished and is none of `movers`. Those that are `woken`
/// have a step at times.
std::vector<std::string> describePlaces(const Model& model, StepTable& table, StateId state,
                                        std::string_view verb,
                                        const std::set<ComponentId>& movers = {},
                                        const std::set<ComponentId>& woken = {});

} // namespace icm
