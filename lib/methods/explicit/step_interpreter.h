// Walks a StepCode. It is the reference for the JIT.
#pragma once

#include "methods/engine/step_code.h"

namespace icm {

/// Calls `visit` with each move whose guard holds, and its process.
template <class Visit>
void forEachMove(const StepCode& code, const uint64_t* configuration, Visit visit) {
  for (const StepCode::Process& process : code.processes)
    for (const StepCode::Guard& guard : code.guardsOf(process, process.state.of(configuration)))
      if (const uint32_t index = guard.key.of(configuration) - guard.low; index < guard.count)
        for (const StepCode::Move& move : code.movesOf(guard, index))
          visit(process, move);
}

/// Writes the deltas of a move whose guard holds, and gives their count or an overflow.
uint32_t writeDeltas(const StepCode& code, const StepCode::Process& process,
                     const StepCode::Move& move, const uint64_t* configuration, Delta* deltas);

/// Does what a StepFunction does.
uint32_t interpretSteps(const StepCode& code, const uint64_t* configuration, Delta* deltas);

uint32_t lengthOf(const StepCode::Channel& channel, const uint64_t* configuration);

} // namespace icm
