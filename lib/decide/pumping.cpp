#include "decide/pumping.h"

#include <algorithm>
#include <set>
#include <utility>

namespace icm {
namespace {

struct Use {
  std::set<MessageId> written;
  std::set<MessageId> tested;
  bool testsAll = false;

  void add(const Label& label) {
    if (label.action == Action::Write)
      written.insert(label.message);
    if (label.action == Action::NotIn)
      tested.insert(label.message);
    testsAll = testsAll || label.action == Action::Empty;
  }
  [[nodiscard]] bool writesWhatItTests() const {
    return std::ranges::any_of(
        written, [&](MessageId letter) { return testsAll || tested.contains(letter); });
  }
};

/// The loop of the same infinite run, begun `steps` earlier.
std::vector<EdgeId> rotatedBack(std::vector<EdgeId> loop, size_t steps) {
  std::ranges::rotate(loop, loop.end() - static_cast<ptrdiff_t>(steps % loop.size()));
  return loop;
}

} // namespace

bool pumps(const Machine& machine, std::span<const EdgeId> prefix, std::span<const EdgeId> loop,
           Budget& budget) {
  const Graph& graph = machine.control.graph;
  std::vector<Queue> queues(machine.vocabulary.channels.size());
  StateId state = graph.initial();
  const auto take = [&](EdgeId id) {
    budget.tick();
    const Edge& edge = graph.edge(id);
    return std::exchange(state, edge.to) == edge.from &&
           (!edge.label.usesChannel() ||
            queues[edge.label.channel].step(edge.label) != Queue::Outcome::Blocked);
  };
  if (loop.empty() || !std::ranges::all_of(prefix, take))
    return false;
  std::vector<Queue::Extent> before(queues.size());
  std::ranges::transform(queues, before.begin(), &Queue::extent);
  if (!std::ranges::all_of(loop, take) || state != graph.edge(loop[0]).from)
    return false;

  std::vector<Use> uses(queues.size());
  for (const EdgeId id : loop)
    if (const Label& label = graph.edge(id).label; label.usesChannel())
      uses[label.channel].add(label);
  for (ChannelId channel = 0; channel < queues.size(); ++channel)
    if (uses[channel].writesWhatItTests() &&
        !isSubword(queues[channel].word(), queues[channel].wordAt(before[channel])))
      return false;
  return true;
}

void shortenPrefix(const Machine& machine, Witness& witness, Budget& budget) {
  std::vector<EdgeId>& prefix = witness.prefix.edges;
  std::vector<EdgeId>& loop = witness.loop.edges;
  size_t most = 0;
  while (most < prefix.size() &&
         prefix[prefix.size() - 1 - most] == loop[loop.size() - 1 - (most % loop.size())])
    ++most;
  // A loop that pumps also does when begun later, so the earliest start can be found by halving.
  size_t cut = 0;
  while (cut < most) {
    const size_t middle = most - ((most - cut) / 2);
    if (pumps(machine, std::span(prefix).first(prefix.size() - middle), rotatedBack(loop, middle),
              budget))
      cut = middle;
    else
      most = middle - 1;
  }
  loop = rotatedBack(std::move(loop), cut);
  prefix.resize(prefix.size() - cut);
  witness.prefix.steps = prefix.size();
}

} // namespace icm
