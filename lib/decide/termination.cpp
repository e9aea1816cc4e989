#include "decide/termination.h"

#include "decide/infinite_runs.h"
#include "decide/relax.h"
#include "methods/insertion/run_length.h"

namespace icm {
namespace {

constexpr uint64_t ShortSearch = 1 << 26;

} // namespace

bool terminates(const Machine& machine, Budget& budget) {
  Engines engines;
  Inquiry inquiry{machine.vocabulary, machine.vocabulary.rules(), 1, engines, budget};
  return findInfiniteRun(inquiry, std::make_shared<View>(machine.control.graph)).kind ==
         Finding::Kind::None;
}

// The set is downward closed, so it is empty if it has no configuration with empty channels.
bool isSoonSeenEmpty(const Machine& machine, Budget& budget) {
  const Graph& graph = machine.control.graph;
  const StateId start = graph.stateCount();
  std::vector<Edge> edges = graph.edges();
  for (StateId state = 0; state < start; ++state)
    edges.push_back({start, state});
  const Machine startedAnywhere{machine.vocabulary, {Graph(start + 1, start, std::move(edges))}};
  bool isEmpty = false;
  budget.within(ShortSearch, [&] { isEmpty = terminates(startedAnywhere, budget); });
  return isEmpty;
}

uint64_t findLongestRun(const Machine& machine, Budget& budget) {
  const Rules rules = machine.vocabulary.rules();
  const ViewPtr view = withoutIdleChannels(std::make_shared<View>(machine.control.graph), rules);
  return findLongestRun(view->graph(), rules, budget);
}

} // namespace icm
