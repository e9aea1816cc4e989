#include "evidence/report/html_report.h"

#include "emit/drawing.h"
#include "support/encoding.h"
#include "support/text.h"

#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <ostream>

namespace icm {
namespace {

constexpr const char* Page =
#include "page.html.inc"
    ;
constexpr const char* Style =
#include "style.css.inc"
    ;
constexpr const char* LinesScript =
#include "lines.js.inc"
    ;
constexpr const char* ChartScript =
#include "chart.js.inc"
    ;
constexpr const char* StepperScript =
#include "stepper.js.inc"
    ;

constexpr size_t MostAutomataDrawn = 24;
constexpr size_t MostStatesDrawn = 60;
constexpr size_t MostEdgesDrawn = 150;
constexpr double SecondsOfDrawing = 20;

/// A file's name need not be UTF-8.
std::string escaped(std::string_view text) {
  return absl::StrReplaceAll(decodeText(printable(text)).text,
                             {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}});
}

/// The visited states first, and then those that they lead to.
std::vector<StateId> statesAround(const Graph& graph, std::span<const StateId> visits) {
  std::vector<StateId> states;
  const auto add = [&](StateId state) {
    if (states.size() < MostStatesDrawn && std::ranges::count(states, state) == 0)
      states.push_back(state);
  };
  add(graph.initial());
  std::ranges::for_each(visits, add);
  // NOLINTNEXTLINE(modernize-loop-convert): it grows.
  for (size_t index = 0; index < states.size(); ++index)
    for (const Edge& edge : graph.edgesFrom(states[index]))
      add(edge.to);
  return states;
}

Component partOf(const Model& model, ComponentId id, const std::vector<StateId>& states) {
  const Automaton& whole = model.automatonOf(id);
  const std::vector<bool> isFinal =
      model.network != nullptr ? model.network->components[id].isFinal : whole.finishedStates();
  Component part;
  std::vector<Edge> edges;
  for (StateId from = 0; from < states.size(); ++from) {
    part.automaton.stateNames.push_back(whole.stateName(states[from]));
    part.isFinal.push_back(isFinal[states[from]]);
    for (const Edge& edge : whole.graph.edgesFrom(states[from]))
      if (const StateId to = std::ranges::find(states, edge.to) - states.begin();
          to < states.size() && edges.size() < MostEdgesDrawn)
        edges.push_back({from, to, edge.label});
  }
  for (const Mark& mark : whole.marks) {
    Mark& own = part.automaton.marks.emplace_back(mark.name);
    for (StateId state = 0; state < states.size(); ++state)
      if (std::ranges::binary_search(mark.states, states[state]))
        own.states.push_back(state);
  }
  part.automaton.graph = Graph(states.size(), 0, std::move(edges));
  return part;
}

/// Without Graphviz, a list of the edges.
std::string pictureOf(const Vocabulary& vocabulary, const Component& part, Budget& budget) {
  std::string obstacle;
  try {
    return drawForPage(part, vocabulary, budget);
  } catch (const std::runtime_error& error) {
    obstacle = error.what();
  }
  std::string list;
  const Automaton& automaton = part.automaton;
  for (const Edge& edge : automaton.graph.edges())
    list += escaped(fmt::format("{} -> {} : {}", automaton.stateName(edge.from),
                                automaton.stateName(edge.to), vocabulary.spell(edge.label))) +
            '\n';
  return fmt::format("<p>Graphviz did not draw it: {}</p><pre>{}</pre>", escaped(obstacle), list);
}

std::string figuresOf(const Model& model, const HtmlData& data) {
  if (model.lazy != nullptr || model.schedule != nullptr)
    return "<p>The processes were not unfolded into automata, so there are none to draw.</p>";
  std::vector<ComponentId> ids(model.componentCount());
  std::iota(ids.begin(), ids.end(), 0);
  std::ranges::stable_sort(ids, {}, [&](ComponentId id) {
    return std::pair(data.visitsOf(id).size() <= 1,
                     model.network != nullptr && !model.network->components[id].isProcess());
  });
  Budget budget({SecondsOfDrawing});
  std::string html;
  for (const ComponentId id : std::span(ids).first(std::min(ids.size(), MostAutomataDrawn))) {
    const Graph& graph = model.automatonOf(id).graph;
    const std::vector<StateId> states = statesAround(graph, data.visitsOf(id));
    const Component part = partOf(model, id, states);
    const size_t edges = part.automaton.graph.edges().size();
    const bool isWhole = states.size() == graph.stateCount() && edges == graph.edges().size();
    html += fmt::format(
        R"(<figure data-component="{}" data-states="{}"><figcaption><b>{}</b> {}, {}{}<span></span>)"
        R"(</figcaption><div class="picture" tabindex="0">{}</div></figure>)"
        "\n",
        id, fmt::join(states, " "), escaped(model.nameOf(id)), counted(graph.stateCount(), "state"),
        counted(graph.edges().size(), "edge"),
        isWhole ? "" : fmt::format("; only {} and {} are drawn", states.size(), edges),
        pictureOf(model.vocabulary, part, budget));
  }
  if (ids.size() > MostAutomataDrawn)
    html +=
        fmt::format("<p>{} more are not drawn.</p>", withCommas(ids.size() - MostAutomataDrawn));
  return html;
}

} // namespace

void HtmlReport::addVerdict(std::string_view subject, std::string_view verdict,
                            std::string_view reason, std::string_view formula) {
  verdicts_ += fmt::format(
      R"(<li><b class="verdict" data-verdict="{0}">{0}</b> <code>{1}{3}{4}</code> )"
      "<span>{2}</span></li>\n",
      verdict, escaped(subject), escaped(reason), formula.empty() ? "" : ": ", escaped(formula));
  ++verdictCount_;
}

void HtmlReport::addText(const std::string& text) {
  std::string lines;
  for (const absl::string_view line : absl::StrSplit(text, '\n', absl::SkipEmpty()))
    lines += escaped({line.data(), line.size()}) + '\n';
  verdicts_.insert(verdicts_.rfind("</li>"),
                   R"(<pre class="calls" tabindex="0">)" + lines + "</pre>");
}

void HtmlReport::addTrace(const Model& drawn, const Model& model, const Trace& trace,
                          TraceStyle style) {
  data_.addTrace(drawn, model, trace, style, verdictCount_ - 1);
}

void HtmlReport::print(std::ostream& out, const Model* model, std::span<const Diagnostic> warnings,
                       const Sources& sources) const {
  std::string notes;
  for (const Diagnostic& warning : warnings)
    notes +=
        fmt::format("<li><b class=\"verdict\">warning</b> <code>{}</code> <span>{}</span></li>\n",
                    escaped(warning.span.begin != 0 ? sources.describe(warning.span.begin) : ""),
                    escaped(warning.message));
  // One pass, so that nothing in a part is taken for a slot.
  out << absl::StrReplaceAll(
      Page,
      {{"{{file}}", escaped(file_)},
       {"{{options}}", escaped(options_)},
       {"{{verdicts}}", verdicts_},
       {"{{warnings}}", notes},
       {"{{automata}}", model != nullptr ? figuresOf(*model, data_)
                                         : "<p>None were made, so there are none to draw.</p>"},
       {"{{data}}", data_.json(model)},
       {"{{style}}", Style},
       {"{{lines}}", LinesScript},
       {"{{chart}}", ChartScript},
       {"{{stepper}}", StepperScript}});
}

} // namespace icm
