#include "import/scm.h"

#include "import/scm_contents.h"
#include "import/scm_separators.h"
#include "import/scm_variables.h"
#include "import/tokens.h"

#include <fmt/core.h>

namespace icm {
namespace {

constexpr const char* BadMark = "bad";

/// ReSCu hides this line from McScM in a comment.
void warnOfBags(const SourceFile& file, Diagnostics& diagnostics) {
  const std::string_view text = file.text;
  const std::string_view name = "bag_buffers";
  if (const size_t at = text.find(name); at != std::string_view::npos)
    diagnostics.warning(file.spanOf(text.substr(at, name.size())),
                        "icm has no unordered channels; it checks these as FIFO, as McScM does");
}

std::set<Label> writesOf(const scm::System& system) {
  std::set<Label> writes;
  for (const scm::Automaton& automaton : system.automata)
    for (const scm::Transition& transition : std::views::join(automaton.transitions))
      if (transition.label.action == Action::Write)
        writes.insert(transition.label);
  return writes;
}

} // namespace

Network importScm(const SourceFile& file, Diagnostics& diagnostics) {
  const scm::System system = scm::parse(file, diagnostics);
  warnOfBags(file, diagnostics);
  Network network{system.vocabulary};
  const std::set<Label> writes = writesOf(system);
  std::vector<std::vector<scm::Observation>> observations(system.automata.size());
  for (const scm::BadSet& set : system.badSets) {
    const std::string name = fmt::format("@bad{}", network.probes.size() + 1);
    std::vector<Formula> positions;
    for (const scm::Position& position : set.positions) {
      positions.push_back({Connective::Mark, fmt::format("{}.{}", name, positions.size() + 1)});
      observations[position.automaton].push_back({positions.back().mark, &position});
    }
    network.probes.push_back({name, combine(Connective::And, std::move(positions)),
                              scm::readerOfContents(set, BadMark, system.vocabulary, writes)});
    scm::warnOfDeadAlternatives(set, system.vocabulary, diagnostics);
  }
  for (size_t index = 0; index < system.automata.size(); ++index)
    network.components.push_back(scm::unfold(file, system.automata[index], observations[index]));
  network.checks.push_back(network.probes.empty() ? plainProperty(Question::DeadlockFree)
                                                  : Property{Question::Never,
                                                             {{Connective::Mark, BadMark}},
                                                             std::string("never ") + BadMark});
  return network;
}

bool looksLikeScm(const SourceFile& file) {
  return Tokens::startsSo(file, scm::LineComment,
                          [](const Tokens& tokens) { return tokens.peek() == "scm"; });
}

} // namespace icm
