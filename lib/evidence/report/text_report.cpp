#include "evidence/report/text_report.h"

#include "evidence/trace/excerpt.h"
#include "evidence/trace/phrases.h"
#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <ostream>

namespace icm {
namespace {

constexpr ExcerptSize Screenful{30, 8, 12};
constexpr size_t MaxColumnWidth = 40;
/// Further effects are only counted, once they take this much.
constexpr size_t MaxEffectBytes = 90;
/// Columns line up within this many lines.
constexpr size_t LinesPerPage = 1000;

std::string joinEffects(const std::vector<std::string>& effects, bool mayCut) {
  std::string text;
  for (size_t index = 0; index < effects.size(); ++index) {
    if (mayCut && index > 0 && text.size() + effects[index].size() > MaxEffectBytes)
      return text + fmt::format(", and {} more", effects.size() - index);
    text += (index > 0 ? ", " : "") + effects[index];
  }
  return text;
}

class Table {
public:
  Table(std::ostream& out, const Model& model) : out_(out), model_(model) {}

  void addLine(std::string text) { lines_.emplace_back(std::move(text)); }

  void add(const Row& row) {
    std::string effects = joinEffects(effectsOf(model_, row), row.kind == Row::Kind::Call);
    Cells cells{row.steps > 0 && !row.isProbing ? fmt::to_string(row.firstStep) : "",
                std::string(model_.nameOf(row.process)), placeOf(model_, row),
                statementOf(model_, row), std::move(effects)};
    for (size_t column = 0; column < cells.size(); ++column) {
      cells[column] = printable(cells[column]);
      widths_[column] = std::clamp(countCodePoints(cells[column]), widths_[column], MaxColumnWidth);
    }
    lines_.emplace_back(std::move(cells));
    if (lines_.size() >= LinesPerPage)
      flush();
  }

  void flush() {
    for (const auto& line : lines_)
      out_ << (line.index() == 0 ? aligned(std::get<Cells>(line))
                                 : printable(std::get<std::string>(line)))
           << '\n';
    lines_.clear();
  }

private:
  /// The number of the step, the process, the place, the statement and its effects.
  using Cells = std::array<std::string, 5>;

  [[nodiscard]] std::string aligned(const Cells& cells) const {
    std::string line = fmt::format("    {:>{}}", cells[0], widths_[0]);
    for (size_t column = 1; column < cells.size(); ++column)
      if (const size_t width = widths_[column]; width > 0)
        line += "  " + cells[column] +
                std::string(width - std::min(width, countCodePoints(cells[column])), ' ');
    line.erase(line.find_last_not_of(' ') + 1);
    return line;
  }

  std::ostream& out_;
  const Model& model_;
  std::vector<std::variant<Cells, std::string>> lines_;
  std::array<size_t, 5> widths_{1};
};

class TextTrace : public ExcerptReader {
public:
  TextTrace(std::ostream& out, const Model& model, bool hasLoop)
      : model_(model), table_(out, model), hasLoop_(hasLoop),
        heading_(hasLoop ? "  prefix:" : "  run:") {}

  void begin(const Snapshot& start) override { addContents("at first in", now_ = start); }

  void add(const Row& row) override {
    if (row.isProbing && !std::exchange(isProbing_, true)) {
      addContents("left in", now_);
      heading_ = "  these contents match, as reading them out shows:";
    }
    addHeading();
    table_.add(row);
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
  Table table_;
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
  Table table(out, model);
  for (const Row& row : rows)
    table.add(row);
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
