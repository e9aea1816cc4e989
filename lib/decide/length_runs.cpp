#include "decide/length_runs.h"

#include "decide/finite_runs.h"
#include "ir/length_probes.h"
#include "methods/abstraction/space.h"

#include <algorithm>
#include <queue>
#include <utility>

namespace icm {
namespace {

constexpr uint64_t LongestProbedRun = 10'000'000;
/// The methods that find short runs go first, for about a tenth of a second. So does the next.
constexpr double WorkBeforeFilling = 1 << 22;
constexpr double WorkOfFilling = 1 << 22;

/// A best-first search, which goes on where the measured channels are fullest. Breadth first, there
/// are 2^n ways to write n messages.
Finding fillChannels(Inquiry& inquiry, const ViewPtr& view, const LengthProbes& probes,
                     const LengthAtoms& atoms) {
  Space space(view->graph(), probes.rules, {}, inquiry.budget);
  Contents contents;
  using Entry = std::pair<uint64_t, Node>; // How many messages the atoms lack there.
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  for (open.emplace(0, 0); !open.empty();) {
    Node node = space.size();
    space.movesFrom(open.top().second);
    for (open.pop(); node < space.size(); ++node) {
      space.read(node, contents);
      uint64_t lack = 0;
      for (const LengthAtom& atom : atoms)
        lack += atom.bound + 1 - std::min<uint64_t>(atom.bound + 1, contents[atom.channel].size());
      if (!probes.isProbing(space.stateOf(node)))
        open.emplace(lack, node);
      else if (probes.lossesToMatch(space.stateOf(node), contents))
        return Finding::found(view, {space.segmentAlong(space.pathTo(node))});
    }
  }
  return {};
}

} // namespace

LengthAtoms openLengthsOf(const Formula& formula, const Automaton& control,
                          const Vocabulary& vocabulary) {
  if (std::ranges::any_of(control.marks, isLengthAtom, &Mark::name))
    return {};
  MarkNames marks;
  formula.addMarksTo(marks);
  return lengthAtomsAmong(marks, vocabulary);
}

std::string_view limitsOfLengths(const Inquiry& inquiry, const Property& property) {
  if (inquiry.rules.isBounded)
    return "";
  if (!seeksState(property.question) &&
      (property.question != Question::Ctl || !asReachability(property)))
    return "; a temporal property with 'len' is decided only by a search of the configurations";
  const std::vector<Faults>& faults = inquiry.rules.faults;
  return std::ranges::all_of(faults, [](Faults one) { return one == Faults::Lossy; })
             ? ""
             : "; over unbounded channels, 'len' is always decided only if all are lossy";
}

Finding findRunTo(Inquiry& inquiry, const ViewPtr& view, const Automaton& control,
                  const Formula& condition) {
  const LengthAtoms atoms = openLengthsOf(condition, control, inquiry.vocabulary);
  if (atoms.empty())
    return findRunTo(inquiry, view, control.statesWhere(condition));
  const LengthProbes probes(control, condition, inquiry.vocabulary, inquiry.rules, inquiry.budget);
  const auto probed = std::make_shared<View>(probes.control.graph);
  Finding finding;
  const auto decide = [&, onTheFly = std::exchange(inquiry.onTheFly, nullptr)] {
    Inquiry probing = inquiry;
    probing.rules = probes.rules;
    probing.onTheFly = onTheFly;
    finding = findRunTo(probing, probed, probes.control.statesWith(MatchedMark));
  };
  Budget& budget = inquiry.budget;
  if (!budget.within(static_cast<uint64_t>(WorkBeforeFilling * inquiry.effort), decide)) {
    budget.beginStage("a search that fills the channels");
    budget.within(static_cast<uint64_t>(WorkOfFilling * inquiry.effort),
                  [&] { finding = fillChannels(inquiry, probed, probes, atoms); });
    if (!finding.view)
      decide();
  }
  if (!finding.view || finding.part)
    return finding;
  const Witness run = finding.view->unfold(finding.run, LongestProbedRun);
  return run.isWhole() ? Finding::found(view, probes.runOfSource(run))
                       : Finding::open("a run seems to reach it, but is too long to replay");
}

} // namespace icm
