#include "methods/explicit/network_subject.h"

namespace icm {
namespace {

constexpr uint64_t WorkPerNetworkStep = 8;

} // namespace

class NetworkSubject::Walker final : public MoveStepper {
public:
  Walker(NetworkSubject& subject, const Layout& layout, Budget& budget)
      : MoveStepper(subject, layout, budget), own_(subject) {
    use(subject.automata_, subject.network_.pace);
  }

  Sight enter(const uint64_t* words) override {
    Sight sight = MoveStepper::enter(words);
    if (sight.probe != Sight::Probe::None && own_.isProbed_[tuple()[1]][tuple()[2]])
      sight.probe = Sight::Probe::Matched;
    return sight;
  }

  void addProbeSteps(Successors& out) override {
    forEachProbeStep(
        [&](const Label& label, const Tuple& target) { addStep(NoId, label, target, out); });
  }

  bool isTireless() override {
    for (ProcessId id = 0; id < own_.size(); ++id)
      if (own_.isTireless_[id][tuple()[id]])
        return true;
    return false;
  }

  Label probeLabelOf(const PackedLabel& wanted, const Tuple& target) {
    Label found;
    forEachProbeStep([&](const Label& label, const Tuple& own) {
      if (own == target && label.action == wanted.action && label.channel == wanted.channel &&
          pack(label).letter == wanted.letter)
        found = label;
    });
    return found;
  }

private:
  void forEachProbeStep(absl::FunctionRef<void(const Label&, const Tuple&)> visit) {
    const auto hasMark = [&](std::string_view mark) {
      const std::optional<uint32_t> id = moves().idOfMark(mark);
      return id && std::ranges::binary_search(moves().marksOf(tuple()), *id);
    };
    for (uint32_t id = 0; id < own_.isProbed_.size(); ++id) {
      const Probe& probe = own_.network_.probes[id];
      const bool isInside = isProbeTuple(tuple());
      if (isInside ? tuple()[1] != id : !probe.condition.holdsWith(hasMark))
        continue;
      const Graph& graph = probe.automaton.graph;
      for (const Edge& edge : graph.edgesFrom(isInside ? tuple()[2] : graph.initial()))
        visit(edge.label, probeTuple(id, edge.to));
    }
  }

  StateId readState(ProcessId id, const uint64_t* words) override {
    return layout_.fields[id][0].of(words);
  }
  bool writeState(ProcessId id, StateId state, uint64_t* words) override {
    layout_.fields[id][0].set(words, state);
    return true;
  }
  void appendKey(ProcessId /*id*/, StateId state, std::vector<uint8_t>& bytes) override {
    appendVarint(bytes, state);
  }
  StateId takeKey(ProcessId /*id*/, std::span<const uint8_t>& bytes) override {
    return takeVarint(bytes);
  }
  [[nodiscard]] PackedLabel pack(const Label& label) const override {
    return own_.letters_.pack(label);
  }
  [[nodiscard]] uint64_t messageOf(const Label& label) const override { return label.message; }

  const NetworkSubject& own_;
};

NetworkSubject::NetworkSubject(const Network& network, const Viewpoint& viewpoint,
                               const std::string& probedMark, const Rules& rules, Budget& budget)
    : Subject(viewpoint), network_(network), probedMark_(probedMark), rules_(rules),
      automata_(network), letters_(graphsOf(network), rules.faults.size(), footprint, budget) {
  footprint.hasBlocks = footprint.hasBlocks || network.hasAtomicBlocks();
  workPerStep = WorkPerNetworkStep + (network.components.size() / 8);
  for (const Component& component : network.components) {
    const Graph& graph = component.automaton.graph;
    for (const Mark& mark : component.automaton.marks)
      if (const std::optional<uint32_t> id = visible.find(mark.name); id && !mark.states.empty())
        owners[*id].push_back(size());
    footprint.fields.push_back({static_cast<unsigned>(std::bit_width(graph.stateCount() - 1))});
    isTireless_.push_back(tirelessStates(graph, component.openChoices, rules));
  }
  for (size_t id = 0; id < network.probes.size() && !probedMark.empty(); ++id)
    isProbed_.push_back(network.probes[id].automaton.statesWith(probedMark));
}

std::unique_ptr<Stepper> NetworkSubject::makeStepper(const Layout& layout, Budget& budget) {
  return std::make_unique<Walker>(*this, layout, budget);
}

std::function<const Tuple&(const PackedConfiguration&)>
NetworkSubject::unpacker(const Layout& layout, Budget& budget) {
  return [walker = std::make_shared<Walker>(*this, layout, budget)](
             const PackedConfiguration& words) -> const Tuple& {
    walker->point(words.data());
    return walker->tuple();
  };
}

Product NetworkSubject::partAround(const Layout& layout, size_t count,
                                   absl::FunctionRef<PackedConfiguration(size_t)> configurationAt,
                                   Budget& budget) {
  const auto tupleOf = unpacker(layout, budget);
  TupleTable expanded(budget);
  for (size_t index = 0; index < count; ++index)
    expanded.intern(tupleOf(configurationAt(index)));
  return partOfProduct(network_, expanded, budget);
}

MappedRun NetworkSubject::mapRun(const Layout& layout, const PackedRun& run, Budget& budget) {
  Walker walker(*this, layout, budget);
  std::vector<Tuple> tuples;
  for (const PackedConfiguration& words : run.configurations) {
    walker.point(words.data());
    tuples.push_back(walker.tuple());
  }
  Product part = partAround(
      layout, tuples.size(), [&](size_t index) { return run.configurations[index]; }, budget);
  std::vector<EdgeId> edges;
  for (const PackedStep& step : run.steps) {
    const Tuple& target = tuples[edges.size() + 1];
    walker.point(run.configurations[edges.size()].data());
    const auto [label, twin] = step.mover == NoId
                                   ? std::pair(walker.probeLabelOf(step.label, target), 0U)
                                   : walker.identify(step, target);
    edges.push_back(part.edgeBetween(walker.tuple(), label, target, twin));
  }
  return {std::move(part), run.witnessWith(edges)};
}

} // namespace icm
