#include "driver/commands.h"

#include "decide/termination.h"
#include "methods/insertion/divergent.h"
#include "methods/insertion/query.h"
#include "support/files.h"
#include "support/text.h"

#include <ostream>

namespace icm {

int divergent(const DivergentOptions& options, Session& session) {
  Input input(options.input, session);
  const Machine machine = takeSystem(input);
  requireInsertion(machine, "the divergent set is computed");
  if (options.queries.empty()) {
    DivergentSet set(machine.control.graph.stateCount());
    if (!isSoonSeenEmpty(machine, session.budget)) {
      session.budget.beginStage("the fixed point");
      set = findDivergentSet(machine, session.budget);
    }
    printDivergentSet(session.out(), machine, set);
  }
  // The search for one run is far cheaper than the whole set.
  for (const std::string& text : options.queries) {
    const SourceFile& query = addText(session.sources, "<--query>", text);
    const bool diverges = !terminates(readQuery(query, machine), session.budget);
    session.out() << printable(collapseBlanks(query.text))
                  << (diverges ? " -> diverges\n" : " -> terminates\n");
  }
  return Success;
}

} // namespace icm
