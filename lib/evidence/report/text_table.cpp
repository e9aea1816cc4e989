#include "evidence/report/text_table.h"

#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <ostream>

namespace icm {
namespace {

constexpr size_t MaxColumnWidth = 40;
/// Columns line up within this many lines.
constexpr size_t LinesPerPage = 1000;

} // namespace

void TextTable::add(Cells cells) {
  for (size_t column = 0; column < cells.size(); ++column) {
    cells[column] = printable(cells[column]);
    widths_[column] = std::clamp(countCodePoints(cells[column]), widths_[column], MaxColumnWidth);
  }
  lines_.emplace_back(std::move(cells));
  if (lines_.size() >= LinesPerPage)
    flush();
}

void TextTable::flush() {
  for (const auto& line : lines_)
    out_ << (line.index() == 0 ? aligned(std::get<Cells>(line))
                               : printable(std::get<std::string>(line)))
         << '\n';
  lines_.clear();
}

std::string TextTable::aligned(const Cells& cells) const {
  std::string line = fmt::format("    {:>{}}", cells[0], widths_[0]);
  for (size_t column = 1; column < cells.size(); ++column)
    if (const size_t width = widths_[column]; width > 0)
      line += "  " + cells[column] +
              std::string(width - std::min(width, countCodePoints(cells[column])), ' ');
  line.erase(line.find_last_not_of(' ') + 1);
  return line;
}

} // namespace icm
