#include "import/scm_separators.h"

#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm::scm {
namespace {

/// About a second.
constexpr uint64_t MaxCountingWork = 1 << 23;

/// Numbers of `#`, ascending.
using Counts = std::vector<uint32_t>;

/// For each state, how many `#` the paths from `start` to it have. `tooMany` stands for any more.
std::vector<Counts> countSeparators(const Nfa& nfa, uint32_t start, Letter separator,
                                    uint32_t tooMany, Budget& budget) {
  std::vector<std::vector<Arc>> arcsFrom(nfa.stateCount);
  for (const Arc& arc : nfa.arcs)
    arcsFrom[arc.from].push_back(arc);
  std::vector<Counts> counts(nfa.stateCount);
  std::vector<uint32_t> pending{start};
  for (uint32_t count = 0; !pending.empty(); ++count) {
    std::vector<uint32_t> afterSeparator;
    while (!pending.empty()) {
      const uint32_t state = pending.back();
      pending.pop_back();
      budget.tick();
      if (!counts[state].empty() && counts[state].back() == count)
        continue;
      counts[state].push_back(count);
      for (const Arc& arc : arcsFrom[state])
        (arc.letter == separator && count < tooMany ? afterSeparator : pending).push_back(arc.to);
    }
    pending = std::move(afterSeparator);
  }
  return counts;
}

Nfa turnedRound(Nfa nfa) {
  for (Arc& arc : nfa.arcs)
    std::swap(arc.from, arc.to);
  return nfa;
}

bool canAddUpTo(uint32_t total, const Counts& before, const Counts& after) {
  return std::ranges::any_of(before, [&](uint32_t count) {
    return count <= total && std::ranges::binary_search(after, total - count);
  });
}

std::string whyDead(uint32_t needed, const Counts& before, const Counts& after) {
  if (before.back() + after.back() < needed)
    return "too few; write '_' for an empty channel, as in 'a.#._', or put the alternatives for "
           "one channel in brackets, as in '(a|b).#.c'";
  if (before.front() + after.front() > needed)
    return "too many; write '#' only between two channels";
  return "too few or too many; take '#' out of the parts that repeat or are optional";
}

} // namespace

void warnOfDeadAlternatives(const BadSet& set, const Vocabulary& vocabulary,
                            Diagnostics& diagnostics) {
  if (!set.hasContents())
    return;
  const Nfa& nfa = set.contents;
  const Letter separator = vocabulary.alphabet.size();
  const uint32_t needed = std::max<uint32_t>(vocabulary.channels.size(), 1) - 1;
  std::vector<Counts> fromStart;
  std::vector<Counts> toEnd;
  Budget budget;
  if (!budget.within(MaxCountingWork, [&] {
        fromStart = countSeparators(nfa, nfa.initial[0], separator, needed + 1, budget);
        toEnd = countSeparators(turnedRound(nfa), nfa.finals[0], separator, needed + 1, budget);
      })) {
    diagnostics.warning(set.contentsSpan,
                        "this expression is too large to tell if each alternative can match");
    return;
  }
  Location reportedUpTo = 0; // What is inside a dead alternative is dead too.
  size_t reported = 0;
  for (const Alternative& alternative : set.alternatives) {
    const Counts& before = fromStart[alternative.exit.from];
    const Counts& after = toEnd[alternative.exit.to];
    if (alternative.span.begin < reportedUpTo || canAddUpTo(needed, before, after))
      continue;
    diagnostics.warning(
        alternative.span,
        fmt::format("this alternative can never match: the contents of {} have {} '#', and with "
                    "it there are {}",
                    counted(vocabulary.channels.size(), "channel"), needed,
                    whyDead(needed, before, after)));
    reportedUpTo = alternative.span.end();
    if (++reported == Diagnostics::MaxErrors)
      return;
  }
}

} // namespace icm::scm
