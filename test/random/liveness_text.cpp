// Writes a sample as a flat file or as source, with exactly the steps of its edges.
#include "liveness_networks.h"

#include <fmt/core.h>

#include <array>

namespace icm::naive_liveness {
namespace {

std::string channelName(size_t channel) {
  return channel == 0 ? "c" : "d";
}

std::string messageName(uint32_t message, Form form) {
  if (message == AnyMessage)
    return "_";
  return {(form == Form::Source ? "012" : "abm")[message]};
}

std::string labelText(const Label& label, Form form) {
  const std::string channel = channelName(label.channel);
  const std::string message = messageName(label.message, form);
  switch (label.action) {
  case Action::Write: return channel + "!" + message;
  case Action::Read: return channel + "?" + message;
  case Action::Empty: return channel + " empty";
  case Action::Absent: return message + " notin " + channel;
  case Action::Skip: break;
  }
  return "skip";
}

/// `isTerse` picks the other spellings: `[]`, `<>`, `GF` and `FG`.
std::string formulaText(const Formula& formula, Form form, bool isTerse = false) {
  const auto operand = [&](size_t index) {
    return formulaText(formula.operands[index], form, isTerse);
  };
  const auto infix = [&](const char* op) {
    return fmt::format("({} {} {})", operand(0), op, operand(1));
  };
  const auto prefix = [&](const char* plain, const char* terse, Operator dual, const char* both) {
    if (isTerse && formula.operands[0].op == dual)
      return both + formulaText(formula.operands[0].operands[0], form, isTerse);
    return (isTerse ? terse : plain) + operand(0);
  };
  switch (formula.op) {
  case Operator::P: return "p";
  case Operator::Q: return "q";
  case Operator::Step: return labelText(formula.step, form);
  case Operator::Not: return "!" + operand(0);
  case Operator::And: return infix("&&");
  case Operator::Or: return infix("||");
  case Operator::Implies: return infix("->");
  case Operator::Iff: return infix("<->");
  case Operator::Next: return "X " + operand(0);
  case Operator::Finally: return prefix("F ", "<>", Operator::Globally, "FG ");
  case Operator::Globally: return prefix("G ", "[]", Operator::Finally, "GF ");
  case Operator::Until: return infix("U");
  case Operator::Release: return infix("R");
  case Operator::WeakUntil: break;
  }
  return infix("W");
}

std::string markLine(const char* name, const std::set<uint32_t>& states,
                     const std::set<std::pair<uint32_t, uint32_t>>& branches) {
  if (states.empty())
    return "";
  std::string line = fmt::format("mark {}", name);
  for (const uint32_t state : states)
    line += fmt::format(" s{}", state);
  // A branch has the marks of the state that opens it. A change on the way would be echoed.
  for (const auto& [state, fair] : branches)
    if (states.contains(state))
      line += fmt::format(" k{}_{}", state, fair);
  return line + "\n";
}

std::string automatonText(const Automaton& automaton, Form form) {
  std::string text = "init s0\n";
  std::set<std::pair<uint32_t, uint32_t>> branches;
  for (const auto& [from, to, label, fair, isBranch] : automaton.edges) {
    const std::string skip = fair == 0 ? "skip" : fmt::format("fair {}", fair);
    const std::string step = label.action == Action::Skip ? skip : labelText(label, form);
    const std::string source =
        isBranch ? fmt::format("k{}_{}", from, fair) : fmt::format("s{}", from);
    if (isBranch && branches.emplace(from, fair).second)
      text += fmt::format("choosing 1 {0}\ns{1} -> {0} : {2}\n", source, from, skip);
    text += fmt::format("{} -> s{} : {}\n", source, to, step);
  }
  return text + markLine("p", automaton.p, branches) + markLine("q", automaton.q, branches) +
         markLine("@failed", automaton.failed, branches);
}

std::string flatText(const Network& network, Form form) {
  constexpr std::array Suffixes{"", " lossy", " perfect"};
  std::string text;
  for (size_t channel = 0; channel < network.channels.size(); ++channel)
    text += fmt::format("channel {}{}\n", channelName(channel),
                        Suffixes[static_cast<size_t>(network.channels[channel])]);
  text += "alphabet";
  for (uint32_t message = 0; message < network.messages; ++message)
    text += " " + messageName(message, form);
  text += "\n";
  for (size_t process = 0; process < network.automata.size(); ++process) {
    if (form == Form::Network)
      text += fmt::format("automaton n{}\n", process);
    text += automatonText(network.automata[process], form);
  }
  return text;
}

std::string blockText(const Edge& edge) {
  const Action action = edge.label.action;
  if (action == Action::Skip)
    return fmt::format("{{ s = {}; }}", edge.to);
  return fmt::format("{{ {}{}; s = {}; }}",
                     action == Action::Empty || action == Action::Absent ? "test " : "",
                     labelText(edge.label, Form::Source), edge.to);
}

/// One `choose` in a loop. No property compares the state, so to assign it is silent.
std::string processText(const Automaton& automaton, size_t process) {
  const std::vector<Edge>& edges = automaton.edges;
  std::string text =
      fmt::format("process n{} {{\n  var s: 0..{};\n  loop {{\n", process, automaton.states - 1);
  for (size_t index = 0; index < edges.size(); ++index) {
    const Edge& edge = edges[index];
    text += index == 0 ? "    choose " : "    or ";
    text += edge.fair == 0 ? "" : "fair ";
    if (edge.fair != 0 && index + 1 < edges.size() && edges[index + 1].fair != 0) {
      // Each `i` is a fair branch of its own.
      const Edge& other = edges[++index];
      text += fmt::format("i in 0..1 when (i == 0 && s == {}) || (i == 1 && s == {}) "
                          "{{ if i == 0 {} else {} }}\n",
                          edge.from, other.from, blockText(edge), blockText(other));
    } else {
      text += fmt::format("when s == {} {}\n", edge.from, blockText(edge));
    }
  }
  return text + "  }\n}\n";
}

std::string sourceText(const Network& network) {
  constexpr std::array Prefixes{"", "lossy ", "perfect "};
  std::string text;
  for (size_t channel = 0; channel < network.channels.size(); ++channel)
    text += fmt::format("{}chan {} : 0..{};\n",
                        Prefixes[static_cast<size_t>(network.channels[channel])],
                        channelName(channel), network.messages - 1);
  for (size_t process = 0; process < network.automata.size(); ++process)
    text += processText(network.automata[process], process);
  return text;
}

} // namespace

std::string propertyText(const Question& question, Form form) {
  constexpr std::array Qualifiers{"", " in every run", " fairly", " almost surely"};
  const std::string qualifier = Qualifiers[static_cast<size_t>(question.qualifier)];

  const std::string plain = formulaText(question.first, form);
  switch (question.kind) {
  case Kind::Terminates: return "terminates" + qualifier;
  case Kind::Leadsto: return plain + " leadsto " + formulaText(question.second, form) + qualifier;
  case Kind::Recurs: return "recurs " + plain + qualifier;
  case Kind::Ltl: // The length is as good as dice for picking a spelling.
    return "ltl " + formulaText(question.first, form, plain.size() % 3 == 0) + qualifier;
  case Kind::Never: return "never " + plain;
  case Kind::Reachable: return "reachable " + plain;
  case Kind::AgEf: break;
  }
  return "ctl AG EF " + plain;
}

std::string fileText(const Sample& sample) {
  const bool isSource = sample.form == Form::Source;
  std::string text = isSource ? sourceText(sample.network) : flatText(sample.network, sample.form);
  for (const Question& question : sample.questions)
    text += fmt::format("check {}{}\n", propertyText(question, sample.form), isSource ? ";" : "");
  return text;
}

} // namespace icm::naive_liveness
