#include "liveness_networks.h"

#include "machines.h"

#include <algorithm>
#include <array>

namespace icm::naive_liveness {
namespace {

class Sampler {
public:
  explicit Sampler(uint32_t seed) : dice_(seed) {}

  Sample run(std::optional<Fault> faults) {
    Network& network = sample_.network;
    const uint32_t processes = dice_.oneIn(2) ? 2 : 1 + dice_.below(3);
    if (dice_.oneIn(5))
      sample_.form = Form::Source;
    else if (processes == 1 && !dice_.oneIn(3))
      sample_.form = Form::Machine;
    network.messages = dice_.oneIn(4) ? 3 : 2;
    network.channels.push_back(faults ? *faults : fault());
    if (dice_.oneIn(2))
      network.channels.push_back(faults || dice_.oneIn(2) ? network.channels[0] : fault());
    const bool isProtocol = !dice_.oneIn(3);
    const bool hasFairBranches = !dice_.oneIn(3);
    for (uint32_t process = 0; process < processes; ++process) {
      Automaton automaton = isProtocol ? role(process) : tangle();
      while (dice_.oneIn(3))
        damage(automaton);
      addBranches(automaton, hasFairBranches);
      network.automata.push_back(automaton);
    }
    if (sample_.form != Form::Source)
      addMarks();
    addQuestions();
    return sample_;
  }

private:
  template <typename Items>
  auto& pick(Items& items) {
    return items[dice_.below(items.size())];
  }

  Fault fault() { return dice_.oneIn(4) ? Fault::Lossy : static_cast<Fault>(dice_.below(3)); }
  uint32_t message() { return dice_.below(sample_.network.messages); }
  uint32_t channel() { return dice_.below(sample_.network.channels.size()); }
  [[nodiscard]] uint32_t replies() const { return sample_.network.channels.size() - 1; }

  Label label() {
    using enum Action;
    constexpr std::array Actions{Write, Write, Write, Read, Read, Read, Skip, Skip, Empty, Absent};
    const Action action = pick(Actions);
    return action == Skip ? Label() : Label{action, channel(), message()};
  }

  Automaton role(uint32_t process) {
    if (process == 0)
      return dice_.oneIn(3) ? chatterer() : retransmitter();
    if (process == 1)
      return dice_.oneIn(3) ? listener() : acknowledger();
    if (dice_.oneIn(2))
      return tangle();
    return dice_.oneIn(2) ? chatterer() : listener();
  }

  /// Sends each message until it is acknowledged, and then stops or starts again.
  Automaton retransmitter() {
    const uint32_t rounds = 1 + dice_.below(2);
    Automaton automaton{rounds + (rounds == 1 || dice_.oneIn(2) ? 1 : 0)};
    const bool dropsStale = !dice_.oneIn(4);
    for (uint32_t round = 0; round < rounds; ++round) {
      automaton.edges.push_back({round, round, {Action::Write, 0, round}});
      automaton.edges.push_back(
          {round, (round + 1) % automaton.states, {Action::Read, replies(), round}});
      if (dropsStale)
        automaton.edges.push_back({round, round, {Action::Read, replies(), 1 - round}});
    }
    return automaton;
  }

  /// Takes any head, and sends it back if there is a channel for that.
  Automaton acknowledger() {
    Automaton automaton{1 + sample_.network.messages};
    for (uint32_t message = 0; message < sample_.network.messages; ++message) {
      automaton.edges.push_back({0, 1 + message, {Action::Read, 0, message}});
      automaton.edges.push_back(
          {1 + message, 0, replies() == 0 ? Label() : Label{Action::Write, 1, message}});
    }
    return automaton;
  }

  /// Writes or idles as it likes, and may stop.
  Automaton chatterer() {
    Automaton automaton{2, {{0, 0, {Action::Write, 0, 0}}}};
    automaton.edges.push_back({0, 0, dice_.oneIn(3) ? Label() : Label{Action::Write, 0, 1}});
    automaton.edges.push_back({0, 1, label()});
    if (dice_.oneIn(2))
      automaton.edges.push_back({1, 0, label()});
    return automaton;
  }

  /// Takes any head, and waits for one message.
  Automaton listener() {
    Automaton automaton{2};
    const uint32_t awaited = message();
    for (uint32_t message = 0; message < sample_.network.messages; ++message)
      automaton.edges.push_back({0, message == awaited ? 1U : 0U, {Action::Read, 0, message}});
    if (dice_.oneIn(3))
      automaton.edges.push_back({0, 0});
    if (!dice_.oneIn(3))
      automaton.edges.push_back({1, 0, label()});
    return automaton;
  }

  /// A cycle, or a path to a dead end, with a few more edges.
  Automaton tangle() {
    Automaton automaton{2 + dice_.below(3)};
    const uint32_t live = automaton.states - (dice_.oneIn(3) ? 1 : 0);
    for (uint32_t state = 0; state < live; ++state)
      automaton.edges.push_back({state, (state + 1) % automaton.states, label()});
    for (uint32_t extra = 1 + dice_.below(3); extra > 0; --extra)
      automaton.edges.push_back({dice_.below(live), dice_.below(automaton.states), label()});
    return automaton;
  }

  void damage(Automaton& automaton) {
    const uint32_t state = dice_.below(automaton.states);
    Edge& edge = pick(automaton.edges);
    switch (dice_.below(3)) {
    case 0: edge.to = state; break;
    case 1: edge.label = label(); break;
    default: automaton.edges.push_back({state, dice_.below(automaton.states), label()});
    }
  }

  void addBranches(Automaton& automaton, bool hasFairBranches) {
    uint32_t fairCount = 0;
    std::vector<Edge> edges;
    for (Edge edge : automaton.edges) {
      if (hasFairBranches && fairCount < 4 && dice_.oneIn(edge.from == edge.to ? 4 : 2)) {
        ++fairCount;
        edge.fair = sample_.form == Form::Source ? fairCount : 1 + dice_.below(3);
      }
      if (edge.label.action != Action::Skip && (edge.fair != 0 || dice_.oneIn(5))) {
        edge.isBranch = sample_.form != Form::Machine && !dice_.oneIn(5);
        if (!edge.isBranch) {
          // A free choice, which can be taken even if the step after it then blocks.
          edges.push_back({edge.from, automaton.states, Label(), edge.fair});
          edge = {automaton.states++, edge.to, edge.label};
        }
      }
      edges.push_back(edge);
    }
    automaton.edges = edges;
  }

  void addMarks() {
    std::vector<Automaton>& automata = sample_.network.automata;
    if (dice_.oneIn(8)) {
      Automaton& automaton = pick(automata);
      automaton.edges.push_back({dice_.below(automaton.states), automaton.states, label()});
      automaton.failed.insert(automaton.states++);
    }
    for (const auto mark : {&Automaton::p, &Automaton::q})
      do {
        Automaton& automaton = pick(automata);
        (automaton.*mark).insert(pick(automaton.edges).to);
      } while (dice_.oneIn(4));
  }

  Formula atom() {
    if (sample_.form != Form::Source && !dice_.oneIn(3))
      return {dice_.oneIn(2) ? Operator::P : Operator::Q};
    Label step = pick(pick(sample_.network.automata).edges).label;
    if (step.action != Action::Write && step.action != Action::Read)
      step = {dice_.oneIn(2) ? Action::Write : Action::Read, channel(), message()};
    if (dice_.oneIn(4))
      step.message = AnyMessage;
    return {Operator::Step, {}, step};
  }

  Formula condition() {
    switch (dice_.below(10)) {
    case 0: return {Operator::Not, {condition()}};
    case 1: return {Operator::And, {atom(), condition()}};
    case 2: return {Operator::Or, {atom(), condition()}};
    default: return atom();
    }
  }

  Formula temporal(uint32_t depth) {
    using enum Operator;
    if (depth == 0)
      return condition();
    constexpr std::array Unary{Not, Next, Finally, Finally, Globally, Globally};
    constexpr std::array Binary{And, Or, Implies, Iff, Until, Release, WeakUntil};
    if (dice_.oneIn(5))
      return {Globally, {{Finally, {temporal(depth - 1)}}}};
    if (dice_.oneIn(2))
      return {pick(Unary), {temporal(depth - 1)}};
    return {pick(Binary), {temporal(dice_.below(depth)), temporal(depth - 1)}};
  }

  Formula ltl() {
    const bool wantsNext = keepsEveryStep() && dice_.oneIn(2);
    while (true) {
      Formula formula = temporal(1 + dice_.below(3));
      const uint32_t count = countTemporal(formula);
      if (count >= 1 && count <= 4 && usesNext(formula) == wantsNext)
        return formula;
    }
  }

  /// `X` counts the steps of the compiled machine, which may have fewer skips.
  [[nodiscard]] bool keepsEveryStep() const {
    if (sample_.form == Form::Machine)
      return true;
    for (const Automaton& automaton : sample_.network.automata)
      for (const Edge& edge : automaton.edges)
        if (edge.label.action == Action::Skip)
          return false;
    return true;
  }

  void addQuestions() {
    using enum Qualifier;
    for (const Kind kind : {Kind::Terminates, Kind::Leadsto, Kind::Recurs, Kind::Ltl}) {
      const Formula first = kind == Kind::Ltl ? ltl() : condition();
      const Formula second = condition();
      for (const Qualifier qualifier : {None, EveryRun, Fairly, AlmostSurely})
        if (kind != Kind::Ltl || qualifier != AlmostSurely)
          sample_.questions.push_back({kind, qualifier, first, second});
    }
    sample_.questions.push_back({dice_.oneIn(2) ? Kind::Never : Kind::Reachable,
                                 None,
                                 {Operator::And, {condition(), condition()}}});
    sample_.questions.push_back({Kind::AgEf, None, condition()});
  }

  test::Dice dice_;
  Sample sample_;
};

} // namespace

Sample randomSample(uint32_t seed, std::optional<Fault> faults) {
  return Sampler(seed).run(faults);
}

bool usesNext(const Formula& formula) {
  return formula.op == Operator::Next || std::ranges::any_of(formula.operands, usesNext);
}

} // namespace icm::naive_liveness
