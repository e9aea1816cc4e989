#include "decide/side_search.h"

#include <absl/cleanup/cleanup.h>

namespace icm {

Finding SideSearch::goOn() {
  if (!outcome_)
    outcome_ = search_();
  return knows() ? Finding::none("") : *outcome_;
}

void SideSearch::giveTurn(uint64_t work) {
  inquiry_.budget.within(work, [&] { goOn(); });
}

bool SideSearch::takeTurnsWith(uint64_t firstTurn, const std::function<void()>& task) {
  const double last = longestTurn(
      inquiry_.rules.isBounded ? Allowance::Complete : Allowance::WhileFinite, inquiry_.effort);
  for (uint64_t turn = firstTurn; !knows(); turn *= 4) {
    const bool isAlone = outcome_ || static_cast<double>(turn) > last;
    if (inquiry_.budget.within(isAlone ? Budget::NoLimit : turn, task))
      return true;
    giveTurn(turn);
  }
  return false;
}

Finding SideSearch::ask(const std::function<Finding()>& decide) {
  if (knows())
    return {};
  const absl::Cleanup leave = [&, outer = std::exchange(inquiry_.onTheFly, [this] {
                                    return goOn();
                                  })] { inquiry_.onTheFly = outer; };
  Finding finding = decide();
  return knows() ? Finding() : std::move(finding);
}

Finding SideSearch::conclude(Finding finding, const Graph& graph, Branching branching) {
  if (!knows() && finding.kind == Finding::Kind::Open && finding.note.empty()) {
    Method method = searchOfAllStates(inquiry_, [this] { return goOn(); });
    method.resumes = true;
    finding = runPortfolio(inquiry_, graph, branching, {std::move(method)});
  }
  return knows() ? outcome_.value_or(finding) : std::move(finding);
}

} // namespace icm
