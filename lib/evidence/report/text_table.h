// The rows of a run in columns, with headings between them.
#pragma once

#include "evidence/trace/excerpt.h"

#include <array>
#include <iosfwd>

namespace icm {

constexpr ExcerptSize Screenful{30, 8, 12};

class TextTable {
public:
  /// The number of the step, the process, the place, the statement and its effects.
  using Cells = std::array<std::string, 5>;

  explicit TextTable(std::ostream& out) : out_(out) {}

  void addLine(std::string text) { lines_.emplace_back(std::move(text)); }
  void add(Cells cells);
  void flush();

private:
  [[nodiscard]] std::string aligned(const Cells& cells) const;

  std::ostream& out_;
  std::vector<std::variant<Cells, std::string>> lines_;
  std::array<size_t, 5> widths_{1};
};

} // namespace icm
