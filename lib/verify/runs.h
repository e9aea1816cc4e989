// Checks a witness: a finite run, or a prefix and a loop.
#pragma once

#include "ir/agents.h"
#include "ir/length_atoms.h"
#include "verify/problem.h"

namespace icm::proof {

struct Event {
  enum class Kind : uint8_t { Step, InsertedStep, Loss };
  Kind kind = Kind::Step;
  uint32_t number = 0;   ///< Of the edge among those of its state, or of the channel.
  uint32_t position = 0; ///< Of the message that is lost.
};

struct Run {
  std::vector<Content> initial; ///< One for each channel.
  std::vector<Event> prefix;
  std::vector<Event> loop;
};

/// Requires that `run` settles a plain property, and gives the end of its prefix. For `almost
/// surely` it need only be waiting there. The origins of the edges are `agents`. `lengths` are
/// those of the property.
Configuration checkRun(Run run, const Automaton& control, const Agents& agents, const Rules& rules,
                       const Property& property, Budget& budget, const LengthAtoms& lengths = {});
/// Requires that it is a sought run of the problem.
void checkRun(const Run& run, const Problem& problem, Budget& budget);

} // namespace icm::proof
