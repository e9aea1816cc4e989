#include "passes/empty_to_notin.h"

#include "support/name_table.h"

namespace icm {

void emptyToNotIn(Machine& machine, SizeGuard guard) {
  Automaton& control = machine.control;
  const MarkSets marks(control);
  const MessageId letters = machine.vocabulary.alphabet.size();
  NameTable names;
  for (const std::string& name : control.stateNames)
    names.intern(name);

  uint32_t stateCount = control.graph.stateCount();
  const auto addStateLike = [&](StateId model) {
    guard.addState(0);
    for (const uint32_t mark : marks.members[marks.ofState[model]])
      control.marks[mark].states.push_back(stateCount);
    if (!control.stateNames.empty()) {
      std::string name = "t" + std::to_string(stateCount);
      while (names.intern(name) != stateCount)
        name += '_';
    }
    return stateCount++;
  };

  std::vector<Edge> edges;
  for (Edge edge : control.graph.edges()) {
    if (edge.label.action == Action::Empty) {
      const ChannelId channel = edge.label.channel;
      const StateId start = edge.from;
      for (MessageId letter = 0; letter + 1 < letters; ++letter) {
        edges.push_back(
            {edge.from, addStateLike(start), {Action::NotIn, channel, letter}, edge.origin});
        edge.from = edges.back().to;
      }
      edge.label = letters == 0 ? Label{} : Label{Action::NotIn, channel, letters - 1};
    }
    edges.push_back(edge);
  }
  control.graph = Graph(stateCount, control.graph.initial(), std::move(edges));
  control.stateNames = names.names();
}

} // namespace icm
