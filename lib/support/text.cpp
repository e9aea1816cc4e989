#include "support/text.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <vector>

namespace icm {
namespace {

/// Comparing costs the product of the lengths, and nobody types a longer name.
constexpr size_t LongestSuggested = 64;

/// Edit distance, blind to case, in which swapping two neighbours is one edit.
size_t editDistance(std::string_view a, std::string_view b) {
  const auto same = [&](size_t i, size_t j) {
    return absl::ascii_tolower(a[i - 1]) == absl::ascii_tolower(b[j - 1]);
  };
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<size_t> previous = row;
  std::vector<size_t> beforePrevious = row;
  for (size_t i = 1; i <= a.size(); ++i) {
    beforePrevious.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j))
        row[j] = std::min(row[j], beforePrevious[j - 2] + 1);
    }
  }
  return row.back();
}

} // namespace

size_t countCodePoints(std::string_view utf8) {
  return utf8.size() - std::ranges::count_if(utf8, isContinuationByte);
}

std::string printable(std::string_view text) {
  std::string result(text);
  for (char& c : result)
    if (absl::ascii_iscntrl(c))
      c = c == '\t' ? ' ' : '?';
  return result;
}

std::string collapseBlanks(std::string_view text) {
  std::string result(text);
  std::ranges::replace_if(result, absl::ascii_isspace, ' ');
  absl::RemoveExtraAsciiWhitespace(&result);
  return result;
}

std::string shortened(std::string_view text, size_t bytes) {
  while (bytes < text.size() && isContinuationByte(text[bytes]))
    ++bytes;
  return std::string(text.substr(0, bytes)) + (bytes < text.size() ? "..." : "");
}

std::string withCommas(uint64_t number) {
  return number < 1000 ? std::to_string(number)
                       : fmt::format("{},{:03}", withCommas(number / 1000), number % 1000);
}

std::string counted(uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", withCommas(number), noun, number == 1 ? "" : "s");
}

std::string describeBytes(uint64_t bytes) {
  double amount = static_cast<double>(bytes) / 1024;
  size_t unit = 0;
  for (; amount >= 1024 && unit < 3; ++unit)
    amount /= 1024;
  return fmt::format("{:.{}f} {}B", amount, amount < 10 ? 1 : 0, "KMGT"[unit]);
}

Suggestion::Suggestion(std::string_view misspelt)
    : misspelt_(misspelt), distance_(((misspelt.size() + 1) / 3) + 1) {}

void Suggestion::consider(std::string_view candidate) {
  if (candidate == misspelt_ || std::max(candidate.size(), misspelt_.size()) > LongestSuggested)
    return;
  const size_t distance = editDistance(misspelt_, candidate);
  // Ties go to the first in the alphabet, so that the order of candidates does not matter.
  if (distance < distance_ || (distance == distance_ && !best_.empty() && candidate < best_)) {
    distance_ = distance;
    best_ = candidate;
  }
}

std::string Suggestion::hint() const {
  return best_.empty() ? "" : fmt::format("; did you mean '{}'?", best_);
}

} // namespace icm
