#include "methods/explicit/scheduled_run.h"

namespace icm {
namespace {

class RunMapper {
public:
  RunMapper(LazyNetwork& network, Budget& budget)
      : network_(network), guard_(budget), moves_(network, guard_, &trail_, network.pace()),
        part_{{}, std::make_unique<TupleTable>(budget)} {
    arrive(moves_.initial());
  }

  MappedRun map(const PackedRun& run) {
    for (size_t index = 0; index <= run.steps.size(); ++index) {
      if (index == run.loopStart)
        whole_.loopStart = whole_.steps.size();
      if (index == run.steps.size())
        break;
      const PackedStep& step = run.steps[index];
      take(step);
      for (const auto& [rule, label] : step.sequel)
        take({.label = label, .edge = rule});
    }
    whole_.finalLosses = run.finalLosses;
    part_.machine.vocabulary = {network_.vocabulary().channels, network_.vocabulary().alphabet};
    part_.machine.control.graph = Graph(part_.tuples->size(), 0, std::move(edges_));
    std::vector<EdgeId> ids;
    ids.reserve(taken_.size());
    for (const auto& [label, twin] : taken_)
      ids.push_back(part_.edgeBetween(tuples_[ids.size()], label, tuples_[ids.size() + 1], twin));
    return {std::move(part_), whole_.witnessWith(ids)};
  }

private:
  StateId arrive(const Tuple& tuple) {
    const auto [state, isNew] = part_.tuples->intern(tuples_.emplace_back(tuple));
    if (isNew)
      part_.machine.control.stateNames.push_back(nameOf(tuple, 1));
    return state_ = state;
  }

  void take(const PackedStep& step) {
    network_.renewGuard();
    network_.offerOnly(step.label.action == Action::Read ? step.label.channel : NoId,
                       step.label.letter - 1);
    std::vector<std::pair<Label, Tuple>> steps;
    size_t own = NoId;
    moves_.forEachStep(tuples_.back(), [&](const Label& label, Location, const Tuple& target) {
      if (own == NoId && network_.map().ruleOf(LazyNetwork::recordOf(*trail_.moves[0].edge),
                                               trail_.moves[0].edge->from) == step.edge)
        own = steps.size();
      steps.emplace_back(label, target);
    });
    if (own == NoId)
      throw std::logic_error("a rule of a witness is no step of its process");
    const auto& [label, target] = steps[own];
    const uint32_t twin = std::ranges::count(std::span(steps).first(own), steps[own]);
    const StateId from = state_;
    const StateId to = arrive(target);
    for (uint32_t& count = twins_[{from, to, label}]; count <= twin; ++count)
      edges_.push_back({from, to, label});
    taken_.emplace_back(label, twin);
    whole_.steps.push_back(step);
  }

  LazyNetwork& network_;
  SizeGuard guard_;
  NetworkMoves::Trail trail_;
  NetworkMoves moves_;
  Product part_;
  PackedRun whole_; ///< With a step for each rule.
  std::vector<Tuple> tuples_;
  StateId state_ = 0;
  std::vector<Edge> edges_;
  std::vector<std::pair<Label, uint32_t>> taken_;
  std::map<std::tuple<StateId, StateId, Label>, uint32_t> twins_;
};

} // namespace

MappedRun mapScheduledRun(const PackedRun& run, LazyNetwork& network, Budget& budget) {
  return RunMapper(network, budget).map(run);
}

} // namespace icm
