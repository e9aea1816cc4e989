#include "evidence/story.h"

#include <algorithm>

namespace icm {
namespace {

class Teller {
public:
  Teller(const Subject& subject, const Contents& initial)
      : subject_(subject), rules_(subject.machine.vocabulary.rules()),
        replay_(subject.machine.control.graph, rules_, initial),
        unmerged_(subject.flattening != nullptr && subject.flattening->unmerged
                      ? &*subject.flattening->unmerged
                      : nullptr),
        unmergedState_(unmerged_ != nullptr ? unmerged_->initial() : NoId) {}

  std::vector<ToldStep> tell(const Segment& segment) {
    std::vector<Mishaps> mishaps;
    if (isOnTrack_)
      replay_.follow(segment, &mishaps);
    mishaps.resize(segment.edges.size());
    std::vector<ToldStep> steps;
    steps.reserve(segment.edges.size());
    for (const EdgeId id : segment.edges) {
      const Edge& edge = subject_.machine.control.graph.edge(id);
      steps.push_back({&edge, edge.origin, std::move(mishaps[steps.size()])});
      if (isOnTrack_)
        findOrigin(steps.back());
    }
    isOnTrack_ = isOnTrack_ && segment.isWhole();
    return steps;
  }

  [[nodiscard]] Contents contents() const { return isOnTrack_ ? replay_.contents() : Contents(); }

private:
  void findOrigin(ToldStep& step) {
    const Label& label = step.edge->label;
    if (unmerged_ == nullptr)
      return;
    // Bisimilar states match each other's edges, so there is always one.
    const Edge& same =
        *std::ranges::find_if(unmerged_->edgesFrom(unmergedState_), [&](const Edge& edge) {
          return edge.label == label && subject_.flattening->imageOf[edge.to] == step.edge->to;
        });
    step.origin = same.origin;
    unmergedState_ = same.to;
  }

  const Subject& subject_;
  Rules rules_;
  Replay replay_;
  const Graph* unmerged_;
  StateId unmergedState_;
  bool isOnTrack_ = true;
};

void findProbing(const Machine& machine, const Witness& witness, Story& story) {
  const std::vector<bool> isProbe = machine.control.statesWith(ProbeMark);
  Segment before;
  for (ToldStep& step : story.prefix) {
    step.isProbing = isProbe[step.edge->to];
    if (!step.isProbing)
      before.edges.push_back(machine.control.graph.idOf(*step.edge));
  }
  std::ranges::copy_if(witness.prefix.faults, std::back_inserter(before.faults),
                       [&](const Fault& fault) { return fault.step < before.edges.size(); });
  const Rules rules = machine.vocabulary.rules();
  Replay replay(machine.control.graph, rules, witness.initial);
  replay.follow(before);
  story.probed = replay.contents();
}

} // namespace

Story tell(const Subject& subject, const Witness& witness) {
  Teller teller(subject, witness.initial);
  Story story{teller.tell(witness.prefix), teller.tell(witness.loop),
              witness.isFinite() ? teller.contents() : Contents()};
  if (subject.machine.control.hasStateWith(ProbeMark))
    findProbing(subject.machine, witness, story);
  return story;
}

} // namespace icm
