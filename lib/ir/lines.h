// The words of the line-based texts: the flat form, counter machines and configurations.
#pragma once

#include "support/source.h"

#include <string_view>
#include <vector>

namespace icm {

using Words = std::vector<std::string_view>;

/// Walks the lines that hold more than a comment, split into names and single `!`, `?`, `:`.
class Lines {
public:
  explicit Lines(std::string_view text) : rest_(text) {}

  bool next();
  [[nodiscard]] const Words& words() const { return words_; }

private:
  void split(std::string_view line);

  std::string_view rest_;
  Words words_;
};

/// The text from word `first` to the end of the line.
std::string_view textFrom(const Words& words, size_t first);

// These throw InputError.
std::string_view nameAt(const SourceFile& file, const Words& words, size_t index,
                        std::string_view what);
void expectEnd(const SourceFile& file, const Words& words, size_t count);

} // namespace icm
