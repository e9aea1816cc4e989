#include "methods/induction/unrolling.h"

#include <absl/hash/hash.h>

#include <algorithm>

namespace icm {
namespace {

/// Whether the run takes nothing but the edge of this step from then on. If it goes on to others,
/// the stretch that never ends was only a stutter.
bool staysAt(const Witness& witness, const Segment& segment, uint64_t step) {
  const auto isSame = [&](EdgeId edge) { return edge == segment.edges[step]; };
  return !witness.isFinite() && std::ranges::all_of(witness.loop.edges, isSame) &&
         std::ranges::all_of(std::span(segment.edges).subspan(step), isSame);
}

} // namespace

Unrolling::Unrolling(const IdealMachine& ideal, const IdealStretches& stretches, Size size,
                     Budget& budget)
    : ideal_(ideal), stretches_(stretches), budget_(budget), stepsLeft_(size.steps),
      machine_(ideal.outline()) {
  const MarkSets marks(ideal.control());
  Mark rim{std::string(UnexploredMark)};
  for (StateId id = idOf(stretches.start()); id < configurations_.size(); ++id) {
    for (const uint32_t mark : marks.members[marks.ofState[configurations_[id].state]])
      machine_.control.marks[mark].states.push_back(id);
    if (id >= size.states || !expand(id))
      rim.states.push_back(id);
  }
  machine_.control.marks.push_back(std::move(rim));
  machine_.control.graph = Graph(configurations_.size(), 0, std::move(edges_));
}

StateId Unrolling::idOf(IdealConfiguration configuration) {
  for (const Number& value : configuration.values)
    budget_.tick(8 + value.size());
  const uint64_t hash = absl::HashOf(configuration);
  if (const std::optional<uint32_t> known =
          ids_.find(hash, [&](uint32_t id) { return configurations_[id] == configuration; }))
    return *known;
  budget_.countStates();
  ids_.add(hash, configurations_.size());
  configurations_.push_back(std::move(configuration));
  return configurations_.size() - 1;
}

bool Unrolling::expand(StateId id) {
  const IdealConfiguration& from = configurations_[id];
  if (stretches_.startsAt(from)) {
    using enum IdealStretches::End;
    IdealConfiguration to = from;
    const auto [end, hasPassedOthers] = stretches_.run(to, stepsLeft_);
    if (end == OutOfSteps)
      return false;
    edges_.push_back({id, end == Never ? id : idOf(std::move(to))});
    originals_.push_back(NoId);
    if (end == Stops || !hasPassedOthers) // Else the others would never get their turn.
      return true;
  }
  for (const Edge& edge : ideal_.graph().edgesFrom(from.state)) {
    if (!stretches_.isEnabled(edge, from))
      continue;
    IdealConfiguration to = from;
    stretches_.take(edge, to);
    edges_.push_back({id, idOf(std::move(to)), ideal_.isReal(edge.label) ? edge.label : Label{}});
    originals_.push_back(ideal_.graph().idOf(edge));
  }
  return true;
}

Route Unrolling::routeOf(const Witness& witness, std::vector<Fault>& faults) const {
  Route route;
  for (const Segment* segment : {&witness.prefix, &witness.loop}) {
    const size_t start = route.edges.size();
    for (uint64_t step = 0; step <= segment->steps; ++step) {
      for (const Fault& fault : segment->faultsAt(step))
        faults.push_back({route.edges.size(), fault.channel, fault.position});
      if (step == segment->steps)
        break;
      const EdgeId edge = segment->edges[step];
      if (originals_[edge] != NoId) {
        route.edges.push_back(originals_[edge]);
        continue;
      }
      const Edge& skip = machine_.control.graph.edge(edge);
      if (skip.from == skip.to && !staysAt(witness, *segment, step))
        continue;
      IdealConfiguration at = configurations_[skip.from];
      if (uint64_t steps = Budget::NoLimit;
          stretches_.run(at, steps, &route).end == IdealStretches::End::Never)
        return route;
    }
    if (segment == &witness.loop && !witness.isFinite())
      route.loopStart = start;
  }
  return route;
}

} // namespace icm
