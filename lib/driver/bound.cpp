#include "driver/commands.h"

#include "decide/termination.h"
#include "methods/insertion/run_length.h"
#include "support/text.h"

#include <fmt/core.h>

#include <ostream>

namespace icm {

int bound(const BoundOptions& options, Session& session) {
  Input input(options.input, session);
  const Machine machine = takeSystem(input);
  requireInsertion(machine, "the bound is proved");
  const auto [states, stages, steps] = boundRunLength(machine);
  std::ostream& out = session.out();
  out << fmt::format("|Q| = {}, |Σ| = {}, |C| = {}\n", withCommas(states),
                     withCommas(machine.vocabulary.alphabet.size()), withCommas(stages.size()));
  for (size_t index = 0; index < stages.size(); ++index)
    out << fmt::format("channel {}: f = {}; γ = {}; 1/α = {}\n", index + 1,
                       stages[index].length.spell(), stages[index].classes.spell(),
                       stages[index].rarity.spell());
  out << "bound: " << steps.spell() << " steps, if every run is finite\n" << std::flush;
  if (!options.findsLongest)
    return Success;
  if (!terminates(machine, session.budget)) {
    session.out() << "longest run: infinite\n";
    return Success;
  }
  session.budget.beginStage("the search for the longest run");
  const uint64_t longest = findLongestRun(machine, session.budget);
  session.out() << "longest run: " << counted(longest, "step") << '\n';
  return Success;
}

} // namespace icm
