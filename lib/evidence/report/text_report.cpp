#include "evidence/report/text_report.h"

#include "evidence/report/text_table.h"
#include "evidence/trace/phrases.h"
#include "support/text.h"

#include <fmt/format.h>

#include <ostream>

namespace icm {
namespace {

/// Further effects are only counted, once they take this much.
constexpr size_t MaxEffectBytes = 90;
/// A run of up to this many steps shows them all.
constexpr uint64_t LongestShownWhole = 100;
constexpr size_t MostOwnersListed = 20;

std::string joinEffects(const std::vector<std::string>& effects, bool mayCut) {
  std::string text;
  for (size_t index = 0; index < effects.size(); ++index) {
    if (mayCut && index > 0 && text.size() + effects[index].size() > MaxEffectBytes)
      return text + fmt::format(", and {} more", effects.size() - index);
    text += (index > 0 ? ", " : "") + effects[index];
  }
  return text;
}

TextTable::Cells cellsOf(const Model& model, const Row& row, const Focus& focus) {
  return {row.steps > 0 && !row.isProbing ? fmt::to_string(row.firstStep) : "",
          std::string(model.nameOf(row.process)), placeOf(model.sources, row.place.begin),
          statementOf(model, row),
          joinEffects(effectsOf(model, row, focus), row.kind == Row::Kind::Call)};
}

class TextTrace : public ExcerptReader {
public:
  TextTrace(std::ostream& out, const Model& model, const Focus& focus, Changes changes,
            bool hasLoop)
      : model_(model), focus_(focus), changes_(changes), table_(out), hasLoop_(hasLoop),
        heading_(hasLoop ? "  prefix:" : "  run:") {}

  void begin(const Snapshot& start) override { addContents("at first in", now_ = start); }

  void add(const Row& row) override {
    if (row.isProbing && !std::exchange(isProbing_, true)) {
      addContents("left in", now_);
      heading_ = "  these contents match, as reading them out shows:";
    }
    addHeading();
    table_.add(cellsOf(model_, row, focus_));
    now_.apply(row);
  }

  void omit(uint64_t steps, const Snapshot& after) override {
    addHeading();
    table_.addLine(fmt::format("    ... {} not shown; see --witness-steps",
                               steps > 0 ? counted(steps, "step") : "some statements"));
    now_ = after;
  }

  void beginLoop() override { heading_ = "  loop:"; }

  void end(const Snapshot& last) override {
    if (!hasLoop_ && !isProbing_)
      addContents("left in", last);
    if (last.isKnown)
      addVariables(last);
    table_.flush();
  }

private:
  void addHeading() {
    if (!heading_.empty())
      table_.addLine(std::exchange(heading_, ""));
  }

  void addContents(std::string_view heading, const Snapshot& snapshot) {
    for (const ChannelView& view : snapshot.channels)
      if (snapshot.isKnown && view.length > 0)
        table_.addLine(fmt::format("  {} {}: {}", heading,
                                   model_.vocabulary.channels[view.channel].name,
                                   spellMessages(model_.vocabulary, view.first, view.length)));
  }

  /// A line for each process and instance.
  void addVariables(const Snapshot& last) {
    std::map<ComponentId, std::vector<std::string>> owners;
    for (const uint32_t id : focus_.listed()) {
      const Model::Variable& variable = model_.variables[id];
      owners[variable.owner].push_back(fmt::format(
          "{} = {}", variable.shortName(), spellValue(*variable.declared->type, last.values[id])));
    }
    if (!owners.empty())
      table_.addLine(hasLoop_ ? "  variables after one round:" : "  variables at the end:");
    for (size_t count = 0; const auto& [owner, values] : owners) {
      if (changes_ != Changes::All && ++count > MostOwnersListed) {
        table_.addLine(fmt::format("    ... {} more not shown; see --all-changes",
                                   owners.size() - MostOwnersListed));
        return;
      }
      table_.addLine(fmt::format("    {}: {}", model_.nameOf(owner), fmt::join(values, ", ")));
    }
  }

  const Model& model_;
  const Focus& focus_;
  Changes changes_;
  TextTable table_;
  bool hasLoop_;
  bool isProbing_ = false;
  std::string heading_; ///< It waits for a first row.
  Snapshot now_;
};

} // namespace

void printVerdict(std::ostream& out, std::string_view subject, std::string_view verdict,
                  std::string_view reason) {
  out << printable(subject) << ": " << verdict << "\n  " << printable(reason) << '\n';
}

void printTrace(std::ostream& out, const Model& model, const Trace& trace, TraceStyle style) {
  ExcerptSize size = Screenful;
  if (trace.steps() <= style.rows.value_or(LongestShownWhole))
    size = ExcerptSize::everything();
  else if (style.rows)
    size = ExcerptSize::atMost(*style.rows);
  const Focus focus(model, trace.relevant, style.changes);
  TextTrace text(out, model, focus, style.changes, trace.hasLoop());
  readExcerpt(model, trace, style.calls, focus, size, text);
}

void printRows(std::ostream& out, const Model& model, std::span<const Row> rows,
               const Focus& focus) {
  TextTable table(out);
  for (const Row& row : rows)
    if (focus.shows(row))
      table.add(cellsOf(model, row, focus));
  table.flush();
}

void printSentences(std::ostream& out, std::span<const std::string> sentences) {
  for (const std::string& sentence : sentences)
    out << "  " << printable(sentence) << '\n';
}

void printStatistics(std::ostream& out, const Statistics& figures) {
  const bool hasRun = figures.engine != "none";
  std::string memory = describeBytes(figures.peakBytes);
  if (figures.ranks > 1)
    memory += fmt::format(" on {} ranks, at most {} on one", figures.ranks,
                          describeBytes(figures.peakBytesOfOneRank));
  if (hasRun || figures.states > 0)
    out << fmt::format("  ({}{}, {}, {:.2f} s, {})\n", hasRun ? figures.engine + ": " : "",
                       counted(figures.states, "state"), counted(figures.steps, "step"),
                       figures.seconds, memory);
}

} // namespace icm
