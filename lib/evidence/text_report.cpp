#include "evidence/report.h"

#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <ostream>

namespace icm {
namespace {

constexpr size_t MaxQuotedBytes = 60;
constexpr size_t MaxColumnWidth = 48;
constexpr size_t MaxMessagesShown = 20;

/// The statement that starts at `at`, as far as its end or the end of its line.
std::string quote(const Position& at) {
  std::string_view text = at.lineText.substr(at.byteInLine);
  text = text.substr(0, text.find_first_of(";{"));
  return printable(collapseBlanks(shortened(text, MaxQuotedBytes)));
}

/// A line for each channel that is not empty.
void printContents(std::ostream& out, std::string_view heading, const Contents& contents,
                   const Vocabulary& vocabulary) {
  for (ChannelId channel = 0; channel < contents.size(); ++channel) {
    const Word word = contents[channel];
    if (word.empty())
      continue;
    std::string line = fmt::format("{} {}:", heading, vocabulary.channels[channel].name);
    for (const MessageId message : word.first(std::min(word.size(), MaxMessagesShown)))
      line += " " + vocabulary.alphabet[message];
    if (word.size() > MaxMessagesShown)
      line += fmt::format(" and {} more", withCommas(word.size() - MaxMessagesShown));
    out << printable(line) << '\n';
  }
}

class SegmentPrinter {
public:
  SegmentPrinter(std::ostream& out, const Subject& subject, const Sources& sources,
                 uint64_t maxLines)
      : out_(out), subject_(subject), sources_(sources), maxLines_(maxLines) {}

  void print(std::string_view heading, std::span<const ToldStep> steps, uint64_t total) {
    if (total == 0)
      return;
    out_ << "  " << heading << ":\n";
    const bool isCut = steps.size() > maxLines_;
    const std::span<const ToldStep> first = steps.first(isCut ? maxLines_ / 2 : steps.size());
    const std::span<const ToldStep> last = steps.last(isCut ? maxLines_ / 2 : 0);
    size_t width = 0;
    for (const auto part : {first, last})
      for (const ToldStep& step : part)
        width = std::clamp(countCodePoints(spell(step)), width, MaxColumnWidth);
    for (const ToldStep& step : first)
      printStep(step, width);
    if (const uint64_t hidden = total - first.size() - last.size(); hidden > 0)
      out_ << fmt::format("    ... {} not shown; see --witness-steps\n", counted(hidden, "step"));
    for (const ToldStep& step : last)
      printStep(step, width);
  }

private:
  [[nodiscard]] std::string spell(const ToldStep& step) const {
    const Machine& machine = subject_.machine;
    return printable(fmt::format("{} -> {} : {}{}", machine.control.stateName(step.edge->from),
                                 machine.control.stateName(step.edge->to),
                                 machine.vocabulary.spell(step.edge->label),
                                 step.mishaps.isInserted ? " (inserted)" : ""));
  }

  void printLosses(const std::vector<Loss>& losses) {
    const Vocabulary& vocabulary = subject_.machine.vocabulary;
    Contents lost(losses.empty() ? 0 : vocabulary.channels.size());
    for (const auto& [channel, message] : losses)
      lost[channel].push_back(message);
    printContents(out_, "    lost from", lost, vocabulary);
  }

  void printStep(const ToldStep& step, size_t width) {
    printLosses(step.mishaps.lostBefore);
    const std::string edge = spell(step);
    out_ << "    " << edge;
    if (step.origin != 0) {
      const Position at = sources_.position(step.origin);
      out_ << std::string(width - std::min(width, countCodePoints(edge)) + 2, ' ')
           << printable(std::filesystem::path(at.file).filename().string()) << ':' << at.line;
      if (subject_.isFromSource)
        out_ << ": " << quote(at);
    }
    out_ << '\n';
    printLosses(step.mishaps.lostAfter);
  }

  std::ostream& out_;
  const Subject& subject_;
  const Sources& sources_;
  uint64_t maxLines_;
};

} // namespace

void printText(std::ostream& out, const Result& result, const Subject& checked,
               const Sources& sources, uint64_t maxLines) {
  out << printable(result.property) << ": " << spell(result.verdict) << "\n  "
      << printable(result.reason) << '\n';
  if (result.witness) {
    const Subject subject = checked.of(result);
    const Story story = tell(subject, *result.witness);
    SegmentPrinter printer(out, subject, sources, maxLines);
    const Witness& witness = *result.witness;
    printContents(out, "  at first in", witness.initial, subject.machine.vocabulary);
    const std::span<const ToldStep> steps = story.prefix;
    const size_t probing = std::ranges::count(steps, true, &ToldStep::isProbing);
    printer.print(witness.isFinite() ? "run" : "prefix", steps.first(steps.size() - probing),
                  witness.prefix.steps - probing);
    printer.print("loop", story.loop, witness.loop.steps);
    printContents(out, "  left in", probing > 0 ? story.probed : story.atEnd,
                  subject.machine.vocabulary);
    printer.print("these contents match, as reading them out shows", steps.last(probing), probing);
  }
  const Statistics& figures = result.statistics;
  const bool hasRun = figures.engine != "none";
  if (hasRun || figures.states > 0)
    out << fmt::format("  ({}{}, {}, {:.2f} s, {})\n", hasRun ? figures.engine + ": " : "",
                       counted(figures.states, "state"), counted(figures.steps, "step"),
                       figures.seconds, describeBytes(figures.peakBytes));
}

} // namespace icm
