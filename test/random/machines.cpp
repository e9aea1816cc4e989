#include "machines.h"

#include "commands.h"

#include "ir/printer.h"
#include "ir/property_reader.h"
#include "ir/reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <deque>
#include <sstream>

namespace icm::test {
namespace {

Vocabulary randomVocabulary(Dice& dice) {
  Vocabulary vocabulary{{{"c"}, {"d"}, {"e"}}, {"a", "b", "x"}};
  vocabulary.channels.resize(1 + dice.below(3));
  vocabulary.alphabet.resize(1 + dice.below(3));
  return vocabulary;
}

Label randomLabel(Dice& dice, const Vocabulary& vocabulary) {
  using enum Action;
  constexpr std::array Actions{Write, Write, Write, Read, Read, Read, Empty, Empty, NotIn, Skip};
  Label label{Actions.at(dice.below(Actions.size()))};
  if (label.usesChannel())
    label.channel = dice.below(vocabulary.channels.size());
  if (label.usesMessage())
    label.message = dice.below(vocabulary.alphabet.size());
  return label;
}

Mark randomMark(Dice& dice, std::string name, uint32_t states, uint32_t rarity) {
  Mark mark{std::move(name)};
  for (StateId state = 0; state < states; ++state)
    if (dice.oneIn(rarity))
      mark.states.push_back(state);
  return mark;
}

Machine sparseMachine(uint32_t seed) {
  Dice dice(seed);
  Machine machine{randomVocabulary(dice)};
  const uint32_t states = 1 + dice.below(12);
  const uint32_t loopStart = dice.below(1 + (states / 2));
  std::vector<Edge> edges;
  for (StateId state = 0; state < states; ++state) {
    const StateId next = state + 1 < states ? state + 1 : loopStart;
    edges.push_back({state, next, randomLabel(dice, machine.vocabulary)});
    // A read of each letter, as `c?x` gives.
    if (Edge other = edges.back(); other.label.action == Action::Read && dice.oneIn(2)) {
      other.label.message = (other.label.message + 1) % machine.vocabulary.alphabet.size();
      other.to = dice.oneIn(3) ? dice.below(states) : next;
      edges.push_back(other);
    }
  }
  const uint32_t all = states + dice.below(2); // One more may be a dead end, or unreachable.
  for (uint32_t extra = dice.below(4); extra > 0; --extra)
    edges.push_back({dice.below(all), dice.below(all), randomLabel(dice, machine.vocabulary)});
  machine.control = {Graph(all, 0, edges), {}, {randomMark(dice, "m", all, 6)}};
  return machine;
}

/// A cycle that fills and drains its channels without an error, so that the order of long contents
/// matters. Such a cycle seldom arises by chance.
Machine busyMachine(uint32_t seed) {
  Dice dice(seed);
  Machine machine{randomVocabulary(dice)};
  std::vector<std::deque<MessageId>> contents(machine.vocabulary.channels.size());
  std::vector<Edge> edges;
  const auto add = [&](Label label) {
    const StateId from = edges.size();
    edges.push_back({from, from + 1, label});
  };
  const auto read = [&](ChannelId channel) {
    add({Action::Read, channel, contents[channel].front()});
    contents[channel].pop_front();
  };
  for (uint32_t steps = 4 + dice.below(14); steps > 0; --steps) {
    const ChannelId channel = dice.below(contents.size());
    const MessageId letter = dice.below(machine.vocabulary.alphabet.size());
    if (dice.oneIn(4) && !contents[channel].empty()) {
      read(channel);
    } else if (dice.oneIn(4) && std::ranges::count(contents[channel], letter) == 0) {
      add({Action::NotIn, channel, letter});
    } else {
      add({Action::Write, channel, letter});
      contents[channel].push_back(letter);
    }
  }
  for (ChannelId channel = 0; channel < contents.size(); ++channel) {
    while (!contents[channel].empty())
      read(channel);
    add({Action::Empty, channel});
  }
  const uint32_t states = edges.size();
  edges.back().to = 0;
  for (StateId state = 0; state < states; ++state)
    if (Edge other = edges[state]; other.label.action == Action::Read && dice.oneIn(3)) {
      other.label.message = dice.below(machine.vocabulary.alphabet.size());
      edges.push_back(other);
    }
  machine.control.graph = Graph(states, 0, edges);
  return machine;
}

/// Few states and many edges, so that there are many ways to each and contents decide which work.
Machine denseMachine(uint32_t seed) {
  Dice dice(seed);
  Machine machine{randomVocabulary(dice)};
  machine.vocabulary.channels.resize(std::min<size_t>(machine.vocabulary.channels.size(), 2));
  const uint32_t states = 2 + dice.below(6);
  std::vector<Edge> edges;
  for (StateId state = 0; state < states; ++state)
    for (uint32_t count = 1 + dice.below(3); count > 0; --count)
      edges.push_back({state, count == 1 ? (state + 1) % states : dice.below(state + 1),
                       randomLabel(dice, machine.vocabulary)});
  machine.control.graph = Graph(states, 0, edges);
  return machine;
}

Module compile(const std::string& source, const std::string& form) {
  const Outcome outcome = runTool({"compile", ScratchFile(source).path, "--emit", form});
  if (outcome.status != 0)
    throw std::runtime_error(outcome.err + source);
  return readText(outcome.out);
}

} // namespace

uint32_t seedCount(uint32_t usual) {
  const char* factor = std::getenv("ICM_SEED_FACTOR");
  return factor != nullptr ? usual * std::stoul(factor) : usual;
}

Machine randomMachine(uint32_t seed) {
  if (seed % 3 != 0)
    return sparseMachine(seed);
  return seed % 9 == 0 ? busyMachine(seed) : mutated(busyMachine(seed), seed);
}

Machine randomMarkedMachine(uint32_t seed, std::optional<Faults> faults) {
  Machine machine = seed % 2 == 0 ? denseMachine(seed) : randomMachine(seed);
  Dice dice(~seed);
  for (Channel& channel : machine.vocabulary.channels)
    channel.faults = faults.value_or(static_cast<Faults>(dice.below(3)));
  const uint32_t states = machine.control.graph.stateCount();
  const Mark late{"p", {states - 1 - dice.below(1 + (states / 3))}};
  machine.control.marks = {dice.oneIn(4) ? randomMark(dice, "p", states, 3) : late,
                           randomMark(dice, "q", states, 5)};
  return machine;
}

Network randomNetwork(uint32_t seed) {
  Dice dice(seed);
  Network network{randomVocabulary(dice)};
  network.vocabulary.events = {"ping", "pong", "pang"};
  for (uint32_t count = 2 + dice.below(2); count > 0; --count) {
    const uint32_t states = 1 + dice.below(4);
    const auto label = [&]() -> Label {
      if (dice.oneIn(2))
        return dice.oneIn(3) ? Label{} : randomLabel(dice, network.vocabulary);
      return {dice.oneIn(2) ? Action::Offer : Action::Accept, 0, dice.below(2 + dice.below(2))};
    };
    std::vector<Edge> edges;
    for (StateId state = 0; state < states; ++state) {
      if (!dice.oneIn(6))
        edges.push_back({state, (state + 1) % states, label()});
      if (dice.oneIn(4))
        edges.push_back({state, dice.below(states), label()});
    }
    network.components.push_back(plainComponent(
        fmt::format("p{}", count), {Graph(states, 0, edges),
                                    {},
                                    {randomMark(dice, dice.oneIn(2) ? "m" : "n", states, 6),
                                     randomMark(dice, std::string(FailureMark), states, 30)}}));
  }
  return network;
}

Network randomChoices(uint32_t seed) {
  Network network = randomNetwork(seed);
  Dice dice(~seed);
  for (Component& component : network.components) {
    Graph& graph = component.automaton.graph;
    const uint32_t states = graph.stateCount();
    std::vector<Edge> edges = graph.edges();
    edges.push_back({dice.below(states), dice.below(states)});
    graph = Graph(states, 0, edges);
    component.automaton.marks[0].states.clear();
    for (StateId state = 1; state < states; ++state) {
      component.openChoices[state] = dice.below(3);
      component.isFinal[state] = dice.oneIn(10);
    }
  }
  return network;
}

Machine mutated(Machine machine, uint32_t seed) {
  Dice dice(seed);
  Graph& graph = machine.control.graph;
  std::vector<Edge> edges = graph.edges();
  for (uint32_t changes = 1 + dice.below(2); changes > 0; --changes) {
    Edge& edge = edges[dice.below(edges.size())];
    if (dice.oneIn(3))
      edge.to = dice.below(graph.stateCount());
    else if (edge.label.usesMessage() && dice.oneIn(2))
      edge.label.message = dice.below(machine.vocabulary.alphabet.size());
    else
      edge.label = randomLabel(dice, machine.vocabulary);
  }
  graph = Graph(graph.stateCount(), graph.initial(), edges);
  return machine;
}

Property propertyOf(const std::string& text) {
  Sources sources;
  const SourceFile& file = sources.add("property", text);
  PropertyNames names;
  for (const char* mark : {"p", "q", "bad"})
    names.marks.intern(mark);
  return readProperty(file, file.text, names);
}

Module readText(const std::string& text) {
  Sources sources;
  Diagnostics diagnostics;
  return readModule(sources.add("test.flat", text), diagnostics);
}

std::string textOf(const Module& module) {
  std::ostringstream out;
  printModule(out, module);
  return out.str();
}

bool contains(const DivergentSet& set, const naive::Configuration& configuration) {
  const auto matches = [](const Ideal& ideal, Word word) {
    for (const MessageId letter : ideal.optionalLetters())
      word = word.subspan(!word.empty() && word[0] == letter ? 1 : 0);
    return std::ranges::all_of(word, [&](MessageId letter) { return ideal.repeats(letter); });
  };
  return std::ranges::any_of(set[configuration.state], [&](const IdealProduct& product) {
    return std::ranges::equal(product, configuration.channels, matches);
  });
}

Machine compileSource(const std::string& source) {
  return std::get<Machine>(compile(source, "flat"));
}

Machine compileWithCounter(const std::string& counter, const std::string& body) {
  return compileSource(fmt::format(
      "import std.yardstick; import std.occurrence_yardstick; use n = {}; process main {{ {} }}",
      counter, body));
}

Network lowerSource(const std::string& source) {
  return std::get<Network>(compile(source, "network"));
}

} // namespace icm::test
