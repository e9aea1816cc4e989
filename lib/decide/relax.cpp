#include "decide/relax.h"

#include "methods/order/pumping.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t LongestCandidate = 10'000'000;

Faults oppositeOf(Faults kind) {
  return kind == Faults::Lossy ? Faults::Insertion : Faults::Lossy;
}

} // namespace

ViewPtr withoutIdleChannels(const ViewPtr& view, const Rules& rules) {
  std::vector<bool> isWritten(rules.faults.size());
  std::vector<bool> mayBlock(rules.faults.size());
  for (const Edge& edge : view->graph().edges()) {
    const Label& label = edge.label;
    if (label.usesChannel() && rules.hasCapacity(label.channel))
      mayBlock[label.channel] = true;
    if (label.action == Action::Write)
      isWritten[label.channel] = true;
    else if (label.isTest() ||
             (label.action == Action::Read && rules.faults[label.channel] != Faults::Insertion))
      mayBlock[label.channel] = true;
  }
  return rewritten(view, [&](const Edge& edge) {
    const Label& label = edge.label;
    const bool matters = label.usesChannel() && mayBlock[label.channel] &&
                         (isWritten[label.channel] || !label.isTest());
    return matters ? label : Label{};
  });
}

ViewPtr leadingTo(const ViewPtr& view, const std::vector<bool>& states) {
  const std::vector<uint32_t> distance = distancesTo(view->graph(), states);
  return rewritten(view, [&](const Edge& edge) {
    return distance[edge.to] != NoId ? std::optional(edge.label) : std::nullopt;
  });
}

bool canRelaxTo(Faults kind, const Graph& graph, const Rules& rules) {
  return !rules.areAll(oppositeOf(kind), graph);
}

Finding ifReal(Inquiry& inquiry, const ViewPtr& view, const Finding& candidate,
               const std::function<bool(Witness&)>& accepts) {
  if (candidate.kind == Finding::Kind::Open)
    return Finding::open("too coarse");
  Witness run = candidate.view->unfold(candidate.run, LongestCandidate);
  if (!run.isWhole())
    return Finding::open("its run is too long to replay");
  if (!isRun(view->machine(), inquiry.rules, run, inquiry.budget) || !accepts(run))
    return Finding::open("too coarse");
  return Finding::found(std::make_shared<View>(view->machine()), std::move(run));
}

Method relaxation(Inquiry& inquiry, const ViewPtr& view, Faults kind,
                  std::function<Finding(const ViewPtr&)> decide,
                  std::function<bool(Witness&)> accepts) {
  const Rules& rules = inquiry.rules;
  const std::string channels = kind == Faults::Lossy ? "lossy channels" : "insertion errors";
  const auto run = [=, &inquiry, &rules, decide = std::move(decide), accepts = std::move(accepts)] {
    const Finding finding = decide(rewritten(view, [&](const Edge& edge) {
      const bool isDropped =
          edge.label.usesChannel() && rules.faults[edge.label.channel] == oppositeOf(kind);
      return isDropped ? Label{} : edge.label;
    }));
    if (finding.kind == Finding::Kind::None)
      return Finding::none(fmt::format(", even with {}{}",
                                       rules.hasAnyCapacity() ? "no capacity and " : "", channels));
    return ifReal(inquiry, view, finding, accepts);
  };
  // Folding can decide finite machines that are far too large to search.
  const bool lasts = kind == Faults::Insertion && !rules.isBounded;
  return {"a proof for " + channels, lasts ? Allowance::WhileFinite : Allowance::Brief, run};
}

Method abstraction(Branching branching, std::function<Finding(SpaceOptions, bool&)> decide) {
  const auto run = [=, decide = std::move(decide)] {
    bool wasExact = false;
    for (uint32_t length = 0; length <= LongestExactPart && !wasExact;
         length = std::max(1U, 2 * length)) {
      Finding finding = decide({branching, length}, wasExact);
      if (finding.kind == Finding::Kind::Open)
        continue;
      finding.note = length == 0 ? ", whatever the order and number of the messages"
                                 : fmt::format(", whatever the order behind the first {} of each "
                                               "channel",
                                               counted(length, "message"));
      return finding;
    }
    return Finding::open("too coarse");
  };
  return {"an abstraction of long contents", Allowance::Brief, run};
}

} // namespace icm
