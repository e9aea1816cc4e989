#include "product/written_automata.h"

#include "support/sorted.h"

#include <algorithm>

namespace icm {
namespace {

std::pair<StateId, EventId> acceptKey(const Edge* edge) {
  return {edge->from, edge->label.message};
}

void addOnce(std::vector<uint32_t>& items, uint32_t item) {
  if (items.empty() || items.back() != item)
    items.push_back(item);
}

} // namespace

WrittenAutomata::WrittenAutomata(const Network& network)
    : events_(network.vocabulary.events.size()) {
  hasAtomicBlocks_ = network.hasAtomicBlocks();
  if (hasAtomicBlocks_)
    for (const std::string_view mark : {AtomicMark, EchoMark})
      markNames_.intern(mark);
  for (const Component& component : network.components)
    addPart(component);
  for (ComponentId id = 0; id < size(); ++id) {
    findWaitingStates(id);
    findCallers(id);
  }
}

void WrittenAutomata::addPart(const Component& component) {
  const ComponentId id = parts_.size();
  const Automaton& automaton = component.automaton;
  Part& part = parts_.emplace_back(Part{&automaton.graph, MarkSets(automaton)});
  std::vector<LocalState>& states = states_.emplace_back();
  std::vector<StateId> firstWith(part.marks.members.size(), NoId);
  const std::vector<bool> isFailed = automaton.statesWith(FailureMark);
  for (StateId state = 0; state < automaton.graph.stateCount(); ++state) {
    StateId& first = firstWith[part.marks.ofState[state]];
    first = std::min(first, state);
    states.push_back({first, component.openChoices[state], NoId, false, component.isFinal[state],
                      isFailed[state],
                      component.atomicity.empty() ? Atomicity::Outside : component.atomicity[state],
                      !component.mayHalt.empty() && component.mayHalt[state]});
  }
  isInstance_.push_back(!component.isProcess());
  if (component.name == BootName)
    boot_ = id;
  std::vector<uint32_t> markIds;
  markIds.reserve(automaton.marks.size());
  for (const Mark& mark : automaton.marks)
    markIds.push_back(markNames_.intern(mark.name));
  for (std::vector<uint32_t>& members : part.marks.members)
    for (uint32_t& mark : members)
      mark = markIds[mark];
  for (const Edge& edge : automaton.graph.edges()) {
    if (edge.label.action == Action::Offer)
      addOnce(events_[edge.label.message].offering, id);
    if (edge.label.action == Action::Accept) {
      addOnce(events_[edge.label.message].accepting, id);
      part.accepts.push_back(&edge);
      states[edge.from].accepts = true;
    }
  }
  std::ranges::stable_sort(part.accepts, {}, acceptKey);
}

void WrittenAutomata::findWaitingStates(ComponentId id) {
  const auto soleOfferer = [&](const Edge& edge) {
    if (edge.label.action != Action::Accept)
      return NoId;
    const std::vector<ComponentId>& offering = events_[edge.label.message].offering;
    return offering.size() == 1 ? offering[0] : NoId;
  };
  for (StateId state = 0; state < states_[id].size(); ++state) {
    if (!states_[id][state].accepts)
      continue;
    const std::span<const Edge> edges = parts_[id].graph->edgesFrom(state);
    const ComponentId first = soleOfferer(edges[0]);
    if (std::ranges::all_of(edges, [&](const Edge& edge) { return soleOfferer(edge) == first; }))
      states_[id][state].waitsFor = first;
  }
  // A call that never returns leaves its caller with no edge, but it waits all the same.
  for (const Edge& edge : parts_[id].graph->edges())
    if (edge.label.action == Action::Offer && parts_[id].graph->edgesFrom(edge.to).empty())
      if (const std::span<const ComponentId> callees = acceptersOf(edge.label.message);
          callees.size() == 1 && isInstance(callees[0]))
        states_[id][edge.to].waitsFor = callees[0];
}

void WrittenAutomata::findCallers(ComponentId id) {
  std::vector<ComponentId>& callers = callers_.emplace_back();
  for (const Edge* accept : parts_[id].accepts)
    if (states_[id][accept->from].isFinal) // Any other accepts a reply.
      std::ranges::copy(events_[accept->label.message].offering, std::back_inserter(callers));
  sortUnique(callers);
}

void WrittenAutomata::forEachEdge(ComponentId id, StateId state, EdgeVisitor visit) {
  for (const Edge& edge : parts_[id].graph->edgesFrom(state))
    visit(edge);
}

const Edge* WrittenAutomata::soleEdge(ComponentId id, StateId state) {
  const std::span<const Edge> edges = parts_[id].graph->edgesFrom(state);
  return edges.size() == 1 ? edges.data() : nullptr;
}

void WrittenAutomata::forEachAccept(ComponentId id, StateId state, EventId event,
                                    EdgeVisitor visit) {
  for (const Edge* edge :
       std::ranges::equal_range(parts_[id].accepts, std::pair(state, event), {}, acceptKey))
    visit(*edge);
}

void WrittenAutomata::addPartners(ComponentId id, StateId state,
                                  std::vector<ComponentId>& partners) {
  for (const Edge& edge : parts_[id].graph->edgesFrom(state)) {
    if (!edge.label.isHandshake())
      continue;
    const auto& [offering, accepting] = events_[edge.label.message];
    for (const ComponentId partner : edge.label.action == Action::Offer ? accepting : offering)
      addOnce(partners, partner);
  }
}

} // namespace icm
