#include "emit/drawing.h"

#include "support/diagnostics.h"
#include "support/subprocess.h"
#include "support/text.h"

#include <fmt/core.h>

#include <sstream>

namespace icm {
namespace {

/// Graphviz cannot read a very long string, and nobody can read a very wide label.
constexpr size_t MaxLineBytes = 200;
constexpr size_t MaxMarksShown = 12;
/// Layers take time that grows steeply with the edges. Forces do not, but give a rougher picture.
constexpr size_t MaxEdgesInLayers = 400;
constexpr size_t MaxEdgesDrawn = 20'000;

constexpr std::string_view Opening =
    "digraph machine {\n"
    "  graph [fontname=\"sans-serif\"];\n"
    "  node [fontname=\"sans-serif\", fontsize=11, fillcolor=lightblue];\n"
    "  edge [fontname=\"sans-serif\", fontsize=10];\n";

/// One line of a label. Graphviz gives meaning to backslashes and to HTML's entities.
std::string escaped(std::string_view text) {
  std::string line;
  for (const char c : printable(shortened(text, MaxLineBytes))) {
    if (c == '"' || c == '\\')
      line += '\\';
    line += c;
    if (c == '&')
      line += "amp;";
  }
  return line;
}

/// `prefix` keeps the nodes of different automata apart.
void printAutomaton(std::ostream& out, const Automaton& automaton, const Vocabulary& vocabulary,
                    const std::vector<bool>& isFinished, std::string_view prefix) {
  const Graph& graph = automaton.graph;
  const MarkSets marks(automaton);
  for (StateId state = 0; state < graph.stateCount(); ++state) {
    std::string label = escaped(automaton.stateName(state));
    const std::vector<uint32_t>& own = marks.members[marks.ofState[state]];
    for (size_t index = 0; index < own.size() && index <= MaxMarksShown; ++index)
      label += "\\n" + (index < MaxMarksShown ? escaped(automaton.marks[own[index]].name) : "...");
    out << fmt::format("  {}{} [label=\"{}\"{}{}];\n", prefix, state, label,
                       isFinished[state] ? ", peripheries=2" : "",
                       state == graph.initial() ? ", style=filled" : "");
  }
  for (const Edge& edge : graph.edges())
    out << fmt::format("  {0}{1} -> {0}{2} [label=\"{3}\"];\n", prefix, edge.from, edge.to,
                       escaped(vocabulary.spell(edge.label)));
}

void printNetwork(std::ostream& out, const Network& network) {
  size_t count = 0;
  const auto printBox = [&](const std::string& title, const Automaton& automaton,
                            const std::vector<bool>& isFinished) {
    out << fmt::format("subgraph cluster_{} {{\n  label=\"{}\";\n", count, escaped(title));
    printAutomaton(out, automaton, network.vocabulary, isFinished, fmt::format("a{}_", count++));
    out << "}\n";
  };
  for (const Component& component : network.components)
    printBox(component.name, component.automaton, component.isFinal);
  for (const Probe& probe : network.probes)
    printBox(probe.name + " when " + spell(probe.condition), probe.automaton,
             std::vector<bool>(probe.automaton.graph.stateCount()));
}

} // namespace

void printDot(std::ostream& out, const Module& module) {
  out << Opening;
  if (const auto* machine = std::get_if<Machine>(&module))
    printAutomaton(out, machine->control, machine->vocabulary, machine->control.finishedStates(),
                   "s");
  else
    printNetwork(out, std::get<Network>(module));
  out << "}\n";
}

std::string drawSvg(const Module& module, Budget& budget) {
  size_t size = 0;
  for (const Automaton* automaton : automataOf(module))
    size += std::max<size_t>(automaton->graph.edges().size(), automaton->graph.stateCount());
  if (size > MaxEdgesDrawn)
    throw InputError({}, fmt::format("a picture has at most {} edges or states, and this has {}{}",
                                     withCommas(MaxEdgesDrawn), withCommas(size),
                                     std::holds_alternative<Machine>(module)
                                         ? "; --network draws the automata apart"
                                         : ""));
  std::ostringstream text;
  printDot(text, module);
  std::vector<std::string> command{"dot", "-Tsvg"};
  if (size > MaxEdgesInLayers)
    command.insert(command.end(), {"-Ksfdp", "-Goverlap=prism"});
  budget.beginStage("the layout");
  try {
    return runFilter(command, text.view(), budget);
  } catch (const InputError& error) {
    throw InputError({}, fmt::format("--emit svg needs Graphviz: {}", error.what()));
  }
}

std::string drawForPage(const Component& component, const Vocabulary& vocabulary, Budget& budget) {
  std::ostringstream text;
  text << Opening << "  graph [rankdir=LR, ranksep=0.2, nodesep=0.2];\n"
       << "  node [width=0.4, height=0.3, margin=0.02];\n";
  printAutomaton(text, component.automaton, vocabulary, component.isFinal, "s");
  text << "}\n";
  std::string svg = runFilter({"dot", "-Tsvg"}, text.view(), budget);
  svg.erase(0, svg.find("<svg"));
  for (size_t at = 0; (at = svg.find("<g id=\"", at)) != std::string::npos; at += 2)
    svg.erase(at + 2, svg.find('"', at + 7) - at - 1); // The pictures of a page would share ids.
  return svg;
}

} // namespace icm
