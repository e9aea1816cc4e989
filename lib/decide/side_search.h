// A search that would settle a whole question, and takes turns with the deciders that get the parts
// of it one after the other. Once it knows, they are not run any more.
#pragma once

#include "decide/portfolio.h"

namespace icm {

class SideSearch {
public:
  SideSearch(Inquiry& inquiry, Resumable search) : inquiry_(inquiry), search_(std::move(search)) {}

  /// Lets the search go on for so much work.
  void giveTurn(uint64_t work);
  /// Runs a task that is sure to end, afresh in each turn. False if the search has come to know.
  bool takeTurnsWith(uint64_t firstTurn, const std::function<void()>& task);
  /// The search joins the first portfolio of `decide`. The finding is open if it has come to know.
  Finding ask(const std::function<Finding()>& decide);

  /// What the search knows, or else `finding`. If that is open and does not say why, the search
  /// gets its last turns. `graph` and `branching` are as for runPortfolio().
  Finding conclude(Finding finding, const Graph& graph, Branching branching);

private:
  /// Open if it never will know.
  Finding goOn();
  [[nodiscard]] bool knows() const { return outcome_ && outcome_->kind != Finding::Kind::Open; }

  Inquiry& inquiry_;
  Resumable search_;
  std::optional<Finding> outcome_;
};

} // namespace icm
