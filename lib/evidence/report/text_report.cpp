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

std::string joinEffects(const std::vector<std::string>& effects, bool mayCut) {
  std::string text;
  for (size_t index = 0; index < effects.size(); ++index) {
    if (mayCut && index > 0 && text.size() + effects[index].size() > MaxEffectBytes)
      return text + fmt::format(", and {} more", effects.size() - index);
    text += (index > 0 ? ", " : "") + effects[index];
  }
  return text;
}

TextTable::Cells cellsOf(const Model& model, const Row& row) {
  return {row.steps > 0 && !row.isProbing ? fmt::to_string(row.firstStep) : "",
          std::string(model.nameOf(row.process)), placeOf(model.sources, row.place.begin),
          statementOf(model, row), joinEffects(effectsOf(model, row), row.kind == Row::Kind::Call)};
}

class TextTrace : public ExcerptReader {
public:
  TextTrace(std::ostream& out, const Model& model, bool hasLoop)
      : model_(model), table_(out), hasLoop_(hasLoop), heading_(hasLoop ? "  prefix:" : "  run:") {}

  void begin(const Snapshot& start) override { addContents("at first in", now_ = start); }

  void add(const Row& row) override {
    if (row.isProbing && !std::exchange(isProbing_, true)) {
      addContents("left in", now_);
      heading_ = "  these contents match, as reading them out shows:";
    }
    addHeading();
    table_.add(cellsOf(model_, row));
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

  const Model& model_;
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
  if (style.rows && trace.steps() <= *style.rows)
    size = ExcerptSize::everything();
  else if (style.rows)
    size = ExcerptSize::atMost(*style.rows);
  TextTrace text(out, model, trace.hasLoop());
  readExcerpt(model, trace, style.calls, size, text);
}

void printRows(std::ostream& out, const Model& model, std::span<const Row> rows) {
  TextTable table(out);
  for (const Row& row : rows)
    table.add(cellsOf(model, row));
  table.flush();
}

void printStatistics(std::ostream& out, const Statistics& figures) {
  const bool hasRun = figures.engine != "none";
  if (hasRun || figures.states > 0)
    out << fmt::format("  ({}{}, {}, {:.2f} s, {})\n", hasRun ? figures.engine + ": " : "",
                       counted(figures.states, "state"), counted(figures.steps, "step"),
                       figures.seconds, describeBytes(figures.peakBytes));
}

} // namespace icm
