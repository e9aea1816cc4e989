#include "evidence/story.h"

#include <algorithm>

namespace icm {
namespace {

class Teller {
public:
  explicit Teller(const Subject& subject)
      : subject_(subject), queues_(subject.machine.vocabulary.channels.size()),
        unmergedState_(subject.unmerged ? subject.unmerged->initial() : NoId) {}

  std::vector<ToldStep> tell(const Segment& segment) {
    std::vector<ToldStep> steps;
    steps.reserve(segment.edges.size());
    for (const EdgeId id : segment.edges) {
      const Edge& edge = subject_.machine.control.graph.edge(id);
      steps.push_back({&edge, edge.origin});
      if (isOnTrack_)
        follow(steps.back());
    }
    isOnTrack_ = isOnTrack_ && segment.isWhole();
    return steps;
  }

private:
  void follow(ToldStep& step) {
    const Label& label = step.edge->label;
    if (label.usesChannel())
      step.isInserted = queues_[label.channel].step(label) == Queue::Outcome::Inserted;
    if (!subject_.unmerged)
      return;
    // Bisimilar states match each other's edges, so there is always one.
    const Edge& same =
        *std::ranges::find_if(subject_.unmerged->edgesFrom(unmergedState_), [&](const Edge& edge) {
          return edge.label == label && subject_.imageOf[edge.to] == step.edge->to;
        });
    step.origin = same.origin;
    unmergedState_ = same.to;
  }

  const Subject& subject_;
  std::vector<Queue> queues_;
  StateId unmergedState_;
  bool isOnTrack_ = true;
};

} // namespace

Story tell(const Subject& subject, const Witness& witness) {
  Teller teller(subject);
  return {teller.tell(witness.prefix), teller.tell(witness.loop)};
}

} // namespace icm
