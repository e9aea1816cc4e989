#include "decide/explicit_methods.h"

#include "methods/explicit/search/explicit_search.h"
#include "methods/explicit/tables.h"

namespace icm {
namespace {

constexpr const char* SoughtMark = "sought";

class FlatSearch {
public:
  /// For a deadlock, `states` are those that have finished.
  FlatSearch(Inquiry& inquiry, ViewPtr view, Aim::Kind kind, std::vector<bool> states)
      : inquiry_(inquiry), view_(std::move(view)), kind_(kind), states_(std::move(states)) {}

  Finding run() {
    if (!search_)
      start();
    const ExplicitSearch::Outcome outcome = search_->run();
    if (outcome != ExplicitSearch::Outcome::Found)
      return outcome == ExplicitSearch::Outcome::None ? Finding::none(std::string(AllStatesSeen))
                                                      : Finding::open(std::string(TooWideToSearch));
    std::vector<EdgeId> edges;
    for (const PackedStep& step : search_->witness().steps)
      edges.push_back(step.edge);
    return Finding::found(view_, search_->witness().witnessWith(edges));
  }

private:
  void start() {
    const bool seeksDeadlock = kind_ == Aim::Kind::Deadlock;
    Mark sought{SoughtMark};
    for (StateId state = 0; state < states_.size() && !seeksDeadlock; ++state)
      if (states_[state])
        sought.states.push_back(state);
    const Tables::Input input{
        &view_->graph(), {&sought, 1}, seeksDeadlock ? states_ : std::vector<bool>()};
    tables_ = std::make_unique<Tables>(std::span(&input, 1), Viewpoint{{SoughtMark}},
                                       inquiry_.rules, inquiry_.budget);
    search_ = std::make_unique<ExplicitSearch>(*tables_, Aim{kind_, {Connective::Mark, SoughtMark}},
                                               inquiry_.rules, inquiry_.engines, inquiry_.budget);
  }

  Inquiry& inquiry_;
  ViewPtr view_;
  Aim::Kind kind_;
  std::vector<bool> states_;
  std::unique_ptr<Tables> tables_;
  std::unique_ptr<ExplicitSearch> search_;
};

Method methodOf(Inquiry& inquiry, const ViewPtr& view, Aim::Kind kind, std::vector<bool> states) {
  Method method = searchOfAllStates(
      inquiry, [search = std::make_shared<FlatSearch>(inquiry, view, kind, std::move(states))] {
        return search->run();
      });
  method.resumes = true;
  return method;
}

} // namespace

Method searchForGoal(Inquiry& inquiry, const ViewPtr& view, const std::vector<bool>& isGoal) {
  return methodOf(inquiry, view, Aim::Kind::Goal, isGoal);
}

Method searchForDeadlock(Inquiry& inquiry, const ViewPtr& view,
                         const std::vector<bool>& mayBeStuck) {
  // A run that can no longer get stuck is cut off, but its last step stays: it is still a step.
  const std::vector<uint32_t> distance = distancesTo(view->graph(), mayBeStuck);
  const ViewPtr useful = rewritten(view, [&](const Edge& edge) {
    return distance[edge.from] != NoId ? std::optional(edge.label) : std::nullopt;
  });
  std::vector<bool> isFinished = mayBeStuck;
  isFinished.flip();
  return methodOf(inquiry, useful, Aim::Kind::Deadlock, std::move(isFinished));
}

Method searchForCycle(Inquiry& inquiry, const ViewPtr& view, const std::vector<bool>* isAccepting) {
  return isAccepting != nullptr ? methodOf(inquiry, view, Aim::Kind::AcceptingCycle, *isAccepting)
                                : methodOf(inquiry, view, Aim::Kind::InfiniteRun, {});
}

} // namespace icm
