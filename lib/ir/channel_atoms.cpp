#include "ir/channel_atoms.h"

#include "support/sequence_table.h"

#include <fmt/core.h>

#include <array>
#include <map>

namespace icm {

std::string channelAtom(std::string_view channel, Action action, std::string_view message) {
  return fmt::format("{}{}{}", channel, action == Action::Write ? '!' : '?', message);
}

MarkNames atomsAfter(std::string_view channel, Action action, std::string_view message,
                     const MarkNames& atoms) {
  MarkNames holding;
  for (const std::string_view pattern : {message, AnyMessage})
    if (const auto found = atoms.find(channelAtom(channel, action, pattern)); found != atoms.end())
      holding.insert(*found);
  return holding;
}

MarkNames atomsAfter(const Label& label, const Vocabulary& vocabulary, const MarkNames& atoms) {
  if (label.action != Action::Write && label.action != Action::Read)
    return {};
  return atomsAfter(vocabulary.channels[label.channel].name, label.action,
                    vocabulary.alphabet[label.message], atoms);
}

SplitAutomaton splitByLastStep(const Automaton& control, const Vocabulary& vocabulary,
                               const MarkNames& marks, Budget& budget) {
  std::map<MarkNames, uint32_t> kinds{{{}, 0}};
  std::map<Label, uint32_t> kindOfLabel;
  const auto kindOf = [&](const Label& label) {
    const auto [entry, isNew] = kindOfLabel.try_emplace(label);
    if (isNew)
      entry->second =
          kinds.try_emplace(atomsAfter(label, vocabulary, marks), kinds.size()).first->second;
    return entry->second;
  };

  const Graph& graph = control.graph;
  SplitAutomaton split;
  SequenceTable<uint32_t> pairs(budget); // A state, and the kind of the last step.
  std::vector<Edge> edges;
  for (StateId from = pairs.intern(std::array{graph.initial(), 0U}).id; from < pairs.size(); ++from)
    for (const Edge& edge : graph.edgesFrom(pairs[from][0])) {
      budget.tick(4);
      budget.reserveId(edges, "edges");
      edges.push_back({from, pairs.intern(std::array{edge.to, kindOf(edge.label)}).id, edge.label,
                       edge.origin});
      split.originals.push_back(graph.idOf(edge));
    }
  split.automaton.graph = Graph(pairs.size(), 0, std::move(edges));

  std::vector<Mark>& all = split.automaton.marks;
  for (const Mark& mark : control.marks)
    all.push_back({mark.name});
  std::map<std::string_view, uint32_t> placeOfAtom;
  std::vector<std::vector<uint32_t>> marksOfKind(kinds.size());
  for (const auto& [atoms, kind] : kinds)
    for (const std::string_view atom : atoms) {
      const auto [entry, isNew] = placeOfAtom.try_emplace(atom, all.size());
      if (isNew)
        all.push_back({std::string(atom)});
      marksOfKind[kind].push_back(entry->second);
    }
  const MarkSets own(control);
  for (StateId state = 0; state < pairs.size(); ++state) {
    for (const uint32_t mark : own.members[own.ofState[pairs[state][0]]])
      all[mark].states.push_back(state);
    for (const uint32_t mark : marksOfKind[pairs[state][1]])
      all[mark].states.push_back(state);
  }
  return split;
}

} // namespace icm
