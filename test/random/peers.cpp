#include "peers.h"

#include <fmt/format.h>

namespace icm::test {
namespace {

Faults randomFaults(Dice& dice) {
  return dice.oneIn(2) ? Faults::Perfect : static_cast<Faults>(dice.below(3));
}

/// A peer mostly reads its own channel and writes the next one.
Label randomStep(Dice& dice, uint32_t peer, uint32_t count) {
  const auto mostly = [&](uint32_t channel) {
    return dice.oneIn(8) ? dice.below(count) : channel % count;
  };
  if (dice.oneIn(8))
    return {};
  if (dice.oneIn(12))
    return dice.oneIn(2) ? Label{Action::Empty, mostly(peer)}
                         : Label{Action::NotIn, mostly(peer), dice.below(2)};
  const MessageId message = dice.oneIn(3) ? 1 : 0;
  return dice.oneIn(2) ? Label{Action::Write, mostly(peer + 1), message}
                       : Label{Action::Read, mostly(peer), message};
}

/// What the peers of one network have in common.
struct Style {
  uint32_t count;
  bool hasHandshakes;
  bool hasChoices;
  bool areApart; ///< Each uses only its own channel.
};

Label randomLabel(Dice& dice, uint32_t peer, const Style& style) {
  if (style.hasHandshakes && dice.oneIn(4))
    return {dice.oneIn(2) ? Action::Offer : Action::Accept, 0, dice.below(2)};
  Label step = randomStep(dice, peer, style.count);
  if (style.areApart && step.usesChannel())
    step.channel = peer;
  return step;
}

Component drawnPeer(Dice& dice, uint32_t peer, const Style& style) {
  const uint32_t last = 1 + dice.below(3);
  std::vector<Edge> edges;
  for (StateId state = 0; state <= last; ++state) {
    if (state < last || !dice.oneIn(3))
      edges.push_back({state, state < last ? state + 1 : 0, randomLabel(dice, peer, style)});
    if (dice.oneIn(3))
      edges.push_back({state, dice.below(size_t{1} + last), randomLabel(dice, peer, style)});
  }
  Automaton automaton{Graph(last + 1, 0, edges)};
  for (const auto& [name, owner] : {std::pair("p", 0U), std::pair("q", 1U)})
    if (peer == owner || dice.oneIn(10))
      automaton.marks.push_back({name, {std::min(1 + dice.below(3), last)}});
  if (dice.oneIn(6))
    automaton.marks.push_back({std::string(FailureMark), {last}});
  Component component = componentOf(fmt::format("n{}", peer), automaton);
  for (StateId state = 1; state <= last && style.hasChoices; ++state)
    component.openChoices[state] = dice.below(3);
  return component;
}

Network drawnPeers(Dice& dice) {
  const Style style{2 + dice.below(3), dice.oneIn(3), dice.oneIn(3), dice.oneIn(6)};
  Network network{{{}, {"a", "b"}, {"ping", "pong"}}};
  for (uint32_t peer = 0; peer < style.count; ++peer) {
    network.vocabulary.channels.push_back({fmt::format("c{}", peer), randomFaults(dice)});
    network.components.push_back(drawnPeer(dice, peer, style));
  }
  return network;
}

class Author {
public:
  explicit Author(Dice& dice) : dice_(dice), count_(2 + dice.below(2)) {}

  std::string program() {
    peer_ = dice_.below(count_); // The instances talk as this one would.
    std::string text;
    for (uint32_t channel = 0; channel < count_; ++channel) {
      const Faults faults = randomFaults(dice_);
      text += fmt::format("{} chan c{} : 0..1;\n", faults == Faults::Insertion ? "" : spell(faults),
                          channel);
    }
    text += fmt::format("machine M {{ var x: 0..1; {} proc flip(): bool {{ x = 1 - x; return x == "
                        "0; }} proc talk() {{ {} }} }}\nuse shared, own[3] = M;\n",
                        dice_.oneIn(4) ? "init { x = 1; }" : "", channelStep());
    for (peer_ = 0; peer_ < count_; ++peer_)
      text += fmt::format("process n{} {{ var x: 0..1; {} {{ {} {} {} }} }}\n", peer_,
                          dice_.oneIn(2) ? "loop" : "if true", block(1),
                          dice_.oneIn(2) ? "mark m;" : "choose { mark m; " + channelStep() + " }",
                          block(1));
    return text;
  }

private:
  std::string channelStep() {
    const Label label = randomStep(dice_, peer_, count_);
    if (label.action == Action::Write)
      return fmt::format("c{}!{};", label.channel, dice_.oneIn(2) ? "x" : "0");
    if (label.action == Action::Read)
      return fmt::format("c{}?{};", label.channel, dice_.oneIn(2) ? "x" : "(0)");
    return label.isTest() ? fmt::format("test c{} empty;", label.channel) : "x = 1 - x;";
  }

  std::string statement(uint32_t depth) {
    const std::string instance = dice_.oneIn(2) ? "shared" : fmt::format("own[{}]", peer_);
    switch (dice_.below(depth > 0 ? 12 : 8)) {
    case 0: return instance + ".talk();";
    case 1: return fmt::format("if {}.flip() {{ x = 1 - x; }}", instance);
    case 2: return dice_.oneIn(3) ? "assert x == 0;" : "mark other;";
    case 8:
    case 9:
    case 10: {
      const std::string first = block(depth - 1);
      const std::string second = block(depth - 1);
      return fmt::format("choose {{ {} }} or {} {{ {} }}", first,
                         dice_.oneIn(4) ? "when x == 0" : "", second);
    }
    default: return channelStep();
    }
  }

  std::string block(uint32_t depth) {
    std::string text;
    for (uint32_t count = dice_.below(3); count > 0; --count)
      text += statement(depth) + " ";
    return text;
  }

  Dice& dice_;
  uint32_t count_;
  uint32_t peer_ = 0;
};

Network writtenPeers(Dice& dice) {
  Network network = lowerSource(Author(dice).program());
  for (Component& component : network.components)
    for (Mark& mark : component.automaton.marks)
      if (mark.name == "n0.m" || mark.name == "n1.m")
        mark.name = mark.name == "n0.m" ? "p" : "q";
  return network;
}

} // namespace

Network randomPeers(uint32_t seed) {
  Dice dice(seed);
  return seed % 2 == 0 ? drawnPeers(dice) : writtenPeers(dice);
}

std::string randomPeersProgram(uint32_t seed) {
  Dice dice(seed);
  return Author(dice).program();
}

void addRandomProbes(Network& network, Dice& dice) {
  const uint32_t channels = network.vocabulary.channels.size();
  for (const char* mark : {"p", "q"}) {
    const uint32_t states = 1 + dice.below(3);
    std::vector<Edge> edges;
    for (StateId state = 0; state + 1 < states; ++state)
      edges.push_back({state, state + 1, {Action::Read, dice.below(channels), dice.below(2)}});
    if (states > 1 && dice.oneIn(2))
      edges.push_back(
          {dice.below(states), dice.below(states), {Action::Empty, dice.below(channels)}});
    network.probes.push_back({std::string("when_") + mark,
                              {Connective::Mark, mark},
                              {Graph(states, 0, edges), {}, {{"bad", {states - 1}}}}});
  }
}

} // namespace icm::test
