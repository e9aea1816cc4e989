// The automata of a Network, with the indices that its steps need.
#pragma once

#include "ir/automata.h"

namespace icm {

class WrittenAutomata final : public Automata {
public:
  /// `network` must outlive it.
  explicit WrittenAutomata(const Network& network);

  [[nodiscard]] StateId initialOf(ComponentId id) const override {
    return parts_[id].graph->initial();
  }
  [[nodiscard]] std::span<const uint32_t> marksOf(ComponentId id, StateId state) const override {
    return parts_[id].marks.members[parts_[id].marks.ofState[state]];
  }
  void forEachEdge(ComponentId id, StateId state, EdgeVisitor visit) override;
  const Edge* soleEdge(ComponentId id, StateId state) override;
  void forEachAccept(ComponentId id, StateId state, EventId event, EdgeVisitor visit) override;
  [[nodiscard]] std::span<const ComponentId> acceptersOf(EventId event) const override {
    return events_[event].accepting;
  }
  void addPartners(ComponentId id, StateId state, std::vector<ComponentId>& partners) override;

private:
  struct Part {
    const Graph* graph;
    MarkSets marks;                   ///< Its members are indices into markNames().
    std::vector<const Edge*> accepts; ///< Ordered by state and event.
  };
  struct Parties {
    std::vector<ComponentId> offering;
    std::vector<ComponentId> accepting;
  };

  void addPart(const Component& component);
  void findWaitingStates(ComponentId id);
  void findCallers(ComponentId id);

  std::vector<Part> parts_;
  std::vector<Parties> events_;
};

} // namespace icm
