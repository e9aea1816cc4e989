#include "decide/unfolding_turns.h"

#include "decide/portfolio.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

constexpr double FirstTurnOfProcesses = 1 << 16;
/// About a tenth of a second.
constexpr double LeastWorkOfUnfolding = 1 << 21;
/// For each unit of work that the search takes.
constexpr double ShareOfUnfolding = 8;
constexpr double ShareOfUnfoldingIfBounded = 1.0 / 32;

} // namespace

// With a capacity the search is sure to end, and what `unfolds` makes is only a little faster.
Finding searchUntilUnfolded(Inquiry& inquiry, const Resumable& search, const Unfolds& unfolds,
                            bool& isUnfolded) {
  Budget& budget = inquiry.budget;
  const double last = longestTurn(
      inquiry.rules.isBounded ? Allowance::Complete : Allowance::WhileFinite, inquiry.effort);
  const double share = inquiry.rules.isBounded ? ShareOfUnfoldingIfBounded : ShareOfUnfolding;
  double lastOffer = 0;
  Finding finding;
  for (double turn = std::min(FirstTurnOfProcesses, last), spent = 0; spent < last; turn *= 2) {
    budget.beginStage(std::string(OnTheFly));
    if (budget.within(static_cast<uint64_t>(turn), [&] { finding = search(); }))
      break;
    spent += turn;
    const double offer = std::max(LeastWorkOfUnfolding, turn * share);
    if (offer < 2 * lastOffer) // Each attempt starts afresh.
      continue;
    lastOffer = offer;
    isUnfolded = unfolds(static_cast<uint64_t>(offer));
    if (isUnfolded)
      return {};
  }
  isUnfolded = finding.kind == Finding::Kind::Open && unfolds(Budget::NoLimit);
  if (finding.kind == Finding::Kind::Open && finding.note.empty())
    finding.note =
        fmt::format("undecided after {} ({}); {}", OnTheFly,
                    counted(budget.progress().states, "configuration"), adviceAfter(true, inquiry));
  return finding;
}

} // namespace icm
