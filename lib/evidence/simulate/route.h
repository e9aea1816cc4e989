// One way in which a model follows a script.
#pragma once

#include "evidence/simulate/pairing.h"
#include "evidence/trace/trace.h"

namespace icm {

/// Its links are steps of the model, whatever numbers a StepTable gives to states.
struct ReplayRoute {
  struct Leg {
    uint32_t step;
    uint32_t place; ///< In the script, or NoId.
    Label expected; ///< When the step was numbered.
  };
  std::vector<Leg> prefix;
  std::vector<Leg> loop;
};

void play(const Model& model, const Script& script, const ReplayRoute& route, Listener& listener,
          Calls calls);

/// For a route with a loop, which `pairing` has found. If another route may be the one that was
/// meant, only lost messages count, which are the same on all.
std::optional<std::string> whyUnfair(const Model& model, StepTable& table, const Script& script,
                                     const Pairing& pairing, const ReplayRoute& route);

} // namespace icm
