#include "methods/order/pumping.h"

#include <algorithm>
#include <set>

namespace icm {
namespace {

/// What a loop does on one channel.
struct Use {
  std::vector<MessageId> written;
  std::set<MessageId> tested;
  bool testsAll = false;
  bool hasFaults = false; ///< Of its own.
  bool decidesTimeout = false;

  void add(const Label& label) {
    if (label.action == Action::Write)
      written.push_back(label.message);
    if (label.action == Action::NotIn)
      tested.insert(label.message);
    testsAll = testsAll || label.action == Action::Empty;
  }
  [[nodiscard]] bool writesWhatItTests() const {
    return std::ranges::any_of(
        written, [&](MessageId letter) { return testsAll || tested.contains(letter); });
  }
};

/// Whether `more` followed by `period` forever is the same as `period` forever.
bool keepsInPhase(Word more, Word period) {
  for (size_t i = 0; i < more.size() + period.size(); ++i)
    if ((i < more.size() ? more[i] : period[i - more.size()]) != period[i % period.size()])
      return false;
  return true;
}

/// For a channel that has changed, and has passed mayRepeat().
bool keepsRepeating(Faults faults, const Use& use, Word before, Word after) {
  // Messages that pile up behind a head enable no step, so the timeouts still come.
  const bool pilesUp = !before.empty() && after.size() == before.size() + use.written.size();
  if (use.hasFaults || (use.decidesTimeout && !pilesUp))
    return false;
  if (faults == Faults::Insertion)
    return !use.writesWhatItTests() || isSubword(after, before);
  return faults == Faults::Lossy ||
         (!use.writesWhatItTests() && keepsInPhase(after.subspan(before.size()), use.written));
}

/// The same infinite run, with its loop begun `steps` earlier.
Witness rotatedBack(Witness witness, size_t steps) {
  std::vector<EdgeId>& loop = witness.loop.edges;
  std::ranges::rotate(loop, loop.end() - static_cast<ptrdiff_t>(steps % loop.size()));
  witness.prefix.steps -= steps;
  witness.prefix.edges.resize(witness.prefix.steps);
  return witness;
}

} // namespace

bool mayRepeat(const Rules& rules, const Contents& before, const Contents& after) {
  for (ChannelId channel = 0; channel < before.size(); ++channel) {
    const Word old = before[channel];
    const Word now = after[channel];
    if (rules.hasCapacity(channel) && before[channel] != after[channel])
      return false;
    if (rules.faults[channel] == Faults::Lossy && !isSubword(old, now))
      return false;
    if (rules.faults[channel] == Faults::Perfect &&
        std::ranges::mismatch(old, now).in1 != old.end())
      return false;
  }
  return true;
}

bool repeatsForever(const Graph& graph, const Rules& rules, const Contents& before,
                    const Segment& loop, const Contents& after) {
  if (!mayRepeat(rules, before, after))
    return false;
  std::vector<Use> uses(before.size());
  for (const EdgeId id : loop.edges) {
    const Edge& edge = graph.edge(id);
    if (edge.label.usesChannel())
      uses[edge.label.channel].add(edge.label);
    if (edge.label.action != Action::Timeout)
      continue;
    for (const Edge& other : graph.edgesFrom(edge.from))
      if (other.label.usesChannel())
        uses[other.label.channel].decidesTimeout = true;
  }
  for (const Fault& fault : loop.faults)
    uses[fault.channel].hasFaults = true;
  for (ChannelId channel = 0; channel < before.size(); ++channel)
    if (before[channel] != after[channel] &&
        !keepsRepeating(rules.faults[channel], uses[channel], before[channel], after[channel]))
      return false;
  return true;
}

bool growsInPhase(std::span<const Label> steps, Word before, Word after) {
  Use use;
  for (const Label& label : steps)
    use.add(label);
  return std::ranges::mismatch(before, after).in1 == before.end() &&
         keepsRepeating(Faults::Perfect, use, before, after);
}

bool isRun(const Graph& graph, const Rules& rules, const Witness& witness, Budget& budget) {
  budget.tick(witness.steps());
  Replay replay(graph, rules, witness.initial);
  if (!replay.follow(witness.prefix))
    return false;
  if (witness.isFinite())
    return true;
  const StateId start = replay.state();
  const Contents before = replay.contents();
  return replay.follow(witness.loop) && replay.state() == start &&
         repeatsForever(graph, rules, before, witness.loop, replay.contents());
}

void shortenPrefix(const Graph& graph, const Rules& rules, Witness& witness, Budget& budget) {
  const std::vector<EdgeId>& prefix = witness.prefix.edges;
  const std::vector<EdgeId>& loop = witness.loop.edges;
  if (loop.empty() || !witness.prefix.faults.empty() || !witness.loop.faults.empty())
    return;
  size_t most = 0;
  while (most < prefix.size() &&
         prefix[prefix.size() - 1 - most] == loop[loop.size() - 1 - (most % loop.size())])
    ++most;
  // A loop that pumps also does when begun later, so the earliest start can be found by halving.
  size_t cut = 0;
  while (cut < most) {
    const size_t middle = most - ((most - cut) / 2);
    if (isRun(graph, rules, rotatedBack(witness, middle), budget))
      cut = middle;
    else
      most = middle - 1;
  }
  witness = rotatedBack(std::move(witness), cut);
}

} // namespace icm
