#include "decide/run_graph.h"

#include <algorithm>
#include <array>

namespace icm {
namespace {

constexpr uint64_t WorkPerRunEdge = 4;

/// Most nodes are found without a hash: those of the automaton's first states, with no atom.
class NodeIndex {
public:
  explicit NodeIndex(uint32_t configurations) : configurations_(configurations) {}

  /// NoId until it is set. `atoms` tells apart the letters that one configuration may have.
  StateId& at(StateId configuration, uint32_t atoms, uint32_t own) {
    if (atoms != 0 || own >= tables_.size())
      return others_.try_emplace({configuration, atoms, own}, NoId).first->second;
    std::vector<StateId>& table = tables_.at(own);
    table.resize(configurations_, NoId);
    return table[configuration];
  }

private:
  uint32_t configurations_;
  std::array<std::vector<StateId>, 8> tables_;
  absl::flat_hash_map<std::array<uint32_t, 3>, StateId> others_;
};

} // namespace

Palette::Palette(const StateGraph& graph, const MarkNames& marks,
                 const std::vector<MarkNames>& atomsAfter) {
  std::map<MarkNames, uint32_t> ids{{{}, 0}};
  for (const MarkNames& atoms : atomsAfter)
    atomsOfMove.push_back(ids.try_emplace(atoms, ids.size()).first->second);
  atomSets = ids.size();
  std::vector<const MarkNames*> sets(atomSets);
  for (const auto& [atoms, id] : ids)
    sets[id] = &atoms;

  std::vector<Marks> markSets = graph.markSets();
  addHeldSets(markSets, marks);
  letters.graph = Graph(markSets.size() * atomSets, 0, {});
  for (const std::string_view name : marks) {
    const uint32_t visible = letters.marks.size();
    std::vector<StateId>& states = letters.marks.emplace_back(std::string(name)).states;
    for (StateId letter = 0; letter < letters.graph.stateCount(); ++letter)
      if (std::ranges::count(markSets[letter / atomSets], visible) > 0 ||
          sets[letter % atomSets]->contains(name))
        states.push_back(letter);
  }
}

void Palette::addHeldSets(std::vector<Marks>& sets, const MarkNames& marks) {
  const std::vector<std::string_view> names(marks.begin(), marks.end());
  const auto isLength = [&](uint32_t mark) { return isLengthAtom(names[mark]); };
  std::vector<Marks> lengthSets;
  std::map<Marks, uint32_t> ids;
  for (const Marks& set : sets) {
    Marks lengths;
    std::ranges::copy_if(set, std::back_inserter(lengths), isLength);
    const auto [entry, isNew] = ids.try_emplace(lengths, ids.size());
    if (isNew)
      lengthSets.push_back(lengths);
    lengthsOf_.push_back(entry->second);
  }
  firstHeld_.assign(sets.size(), NoId);
  for (uint32_t own = 0; own < firstHeld_.size(); ++own) {
    if (std::ranges::none_of(sets[own], [&](uint32_t mark) { return names[mark] == AtomicMark; }))
      continue;
    firstHeld_[own] = sets.size();
    for (uint32_t id = 0; id < lengthSets.size(); ++id) {
      Marks held = lengthSets[id];
      std::ranges::remove_copy_if(sets[own], std::back_inserter(held), isLength);
      sets.push_back(std::move(held));
      lengthsOf_.push_back(id);
    }
  }
}

RunGraph::RunGraph(const StateGraph& space, const Palette& palette, Automatic next, Budget& budget)
    : isUsed(space.moves().size()) {
  NodeIndex index(space.expanded());
  const auto nodeOf = [&](StateId configuration, uint32_t letter, uint32_t own, Leg arrival) {
    StateId& id =
        index.at(configuration, letter - (space.markSetOf(configuration) * palette.atomSets), own);
    if (id == NoId) {
      budget.reserveId(nodes, "configurations");
      id = nodes.size();
      nodes.push_back({configuration, letter, own});
      arrivals_.push_back(arrival);
    }
    return id;
  };
  for (StateId from = nodeOf(0, palette.seenAfter(0, 0) * palette.atomSets, 0, {});
       from < nodes.size(); graph.endState(), ++from) {
    const auto [configuration, letter, own] = nodes[from];
    const std::span<const uint32_t> afterwards = next(own, letter);
    if (afterwards.empty())
      continue;
    const std::span<const LeanEdge> moves = space.arcs().edgesFrom(configuration);
    budget.tick(WorkPerRunEdge * (1 + (moves.size() * afterwards.size())));
    for (const auto& [to, move] : moves) {
      isUsed[move] = true;
      isWhole = isWhole && (to < space.expanded() || to == NoId);
      if (to >= space.expanded())
        continue;
      const bool isLoss = space.moves()[move].isLoss;
      const uint32_t atoms = isLoss ? letter % palette.atomSets : palette.atomsOfMove[move];
      const uint32_t seen =
          (palette.seenAfter(letter / palette.atomSets, space.markSetOf(to)) * palette.atomSets) +
          atoms;
      for (const uint32_t after : isLoss&& seen == letter ? std::span(&own, 1) : afterwards)
        graph.addEdge({nodeOf(to, seen, after, {from, move}), move}, budget);
    }
  }
}

std::vector<Leg> RunGraph::pathTo(StateId node) const {
  std::vector<Leg> path;
  for (; node != 0; node = path.back().from)
    path.push_back(arrivals_[node]);
  std::ranges::reverse(path);
  return path;
}

} // namespace icm
