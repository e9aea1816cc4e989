#include "emit/mtl.h"

#include "support/text.h"

#include <fmt/format.h>

#include <map>
#include <ostream>

namespace icm {
namespace {

using Formulas = std::vector<std::string>;

std::string joined(const Formulas& operands, std::string_view connective, std::string_view unit) {
  if (operands.size() <= 1)
    return operands.empty() ? std::string(unit) : operands[0];
  return fmt::format("({})", fmt::join(operands, connective));
}

std::string anyOf(const Formulas& operands) {
  return joined(operands, " | ", "false");
}

/// Events have made-up names. The user's stand only in comments.
class MtlPrinter {
public:
  MtlPrinter(std::ostream& out, const Machine& machine)
      : out_(out), machine_(machine), graph_(machine.control.graph) {}

  void print() {
    nameEvents();
    printShape();
    printControl();
    printCopying();
    section("What each label does to its channel.");
    for (const auto& [label, edges] : edgesWith_)
      if (label.usesChannel())
        rule(anyOf(edges), effectOf(label));
  }

private:
  static std::string eventOf(EdgeId edge) { return fmt::format("e{}", edge); }

  void nameEvents() {
    const Vocabulary& vocabulary = machine_.vocabulary;
    out_ << "# Safety MTL over infinite timed words, with one event at each position.\n"
            "# It is satisfiable just if the machine has an infinite run.\n"
            "# end: the last event of a configuration\n";
    for (const Edge& edge : graph_.edges()) {
      edges_.push_back(eventOf(graph_.idOf(edge)));
      edgesWith_[edge.label].push_back(edges_.back());
      out_ << printable(fmt::format(
                  "# {}: {} -> {} : {}", edges_.back(), machine_.control.stateName(edge.from),
                  machine_.control.stateName(edge.to), vocabulary.spell(edge.label)))
           << '\n';
      if (edge.label.usesMessage())
        messagesIn_[edge.label.channel][edge.label.message];
    }
    for (auto& [channel, events] : messagesIn_)
      for (auto& [message, event] : events) {
        messages_.push_back(event = fmt::format("m{}_{}", channel, message));
        out_ << printable(fmt::format("# {}: {} in {}", event, vocabulary.alphabet[message],
                                      vocabulary.channels[channel].name))
             << '\n';
      }
  }

  void section(std::string_view comment) { out_ << "\n# " << comment << '\n'; }

  void rule(const std::string& cause, const std::string& effect) {
    out_ << "& G (" << cause << " -> " << effect << ")\n";
  }

  [[nodiscard]] std::string edgesFrom(StateId state) const {
    return anyOf(
        {edges_.begin() + graph_.firstEdge(state), edges_.begin() + graph_.firstEdge(state + 1)});
  }

  [[nodiscard]] std::string isIn(ChannelId channel) {
    const auto events = std::views::values(messagesIn_[channel]);
    return anyOf({events.begin(), events.end()});
  }

  [[nodiscard]] std::string isCopied(ChannelId channel) {
    Formulas rules;
    for (const auto& [message, event] : messagesIn_[channel])
      rules.push_back(fmt::format("({0} -> F[1,1] {0})", event));
    return joined(rules, " & ", "true");
  }

  void printShape() {
    section("The run starts with empty channels.");
    out_ << "end & X(0,1] (" << edgesFrom(graph_.initial()) << " & X(0,1) end)\n";
    section("Each unit of time is an edge, the messages before that step, and an end.");
    out_ << "& G X(0,1] true\n";
    const std::string anyEdge = anyOf(edges_);
    rule(anyEdge, fmt::format("(G(0,1) !{} & X(0,1) ({} U[0,1) end))", anyEdge, anyOf(messages_)));
    rule("end", "X(0,1] " + anyEdge);
  }

  void printControl() {
    section("The next edge starts where this one ends.");
    std::map<StateId, Formulas> into;
    for (const Edge& edge : graph_.edges())
      into[edge.to].push_back(edges_[graph_.idOf(edge)]);
    for (const auto& [state, edges] : into)
      rule(anyOf(edges), "F[1,1] " + edgesFrom(state));
  }

  void printCopying() {
    section("A channel that is not read keeps its messages.");
    std::map<ChannelId, Formulas> reads;
    for (const Edge& edge : graph_.edges())
      if (edge.label.action == Action::Read)
        reads[edge.label.channel].push_back(edges_[graph_.idOf(edge)]);
    for (const auto& [channel, events] : messagesIn_)
      rule("end", fmt::format("X(0,1] ({} | G(0,1) {})", anyOf(reads[channel]), isCopied(channel)));
  }

  std::string effectOf(const Label& label) {
    if (label.action == Action::Empty)
      return "G(0,1) !" + isIn(label.channel);
    const std::string& message = messagesIn_[label.channel][label.message];
    if (label.action == Action::NotIn)
      return "G(0,1) !" + message;
    if (label.action == Action::Write)
      return fmt::format("F(0,1) (end & F[1,1] {})", message);
    return fmt::format("(G(0,1) {0} | (!{1} U(0,1) ({2} & X(0,1) ({0} U[0,1) end))))",
                       isCopied(label.channel), isIn(label.channel), message);
  }

  std::ostream& out_;
  const Machine& machine_;
  const Graph& graph_;
  Formulas edges_;
  Formulas messages_;
  std::map<Label, Formulas> edgesWith_;
  std::map<ChannelId, std::map<MessageId, std::string>> messagesIn_; ///< Those that labels name.
};

} // namespace

void printMtl(std::ostream& out, const Machine& machine) {
  MtlPrinter(out, machine).print();
}

} // namespace icm
