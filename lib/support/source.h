// The text of every input, and places in it.
//
// All files share one range of offsets, so a place is 32 bits and every edge of a machine can
// afford to carry one.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace icm {

/// An offset into the text held by Sources. Zero is nowhere.
using Location = uint32_t;

struct Span {
  Location begin = 0;
  uint32_t length = 0;

  [[nodiscard]] Location end() const { return begin + length; }
};

struct SourceFile {
  std::string name;
  std::string text; ///< UTF-8, with lines ending in LF.
  Location base = 0;
  std::vector<uint32_t> lineStarts;

  /// From 1, and without its end.
  [[nodiscard]] std::string_view line(uint32_t number) const;
  [[nodiscard]] std::string_view textOf(Span span) const {
    return std::string_view(text).substr(span.begin - base, span.length);
  }
  /// The span of `part`, which must be a view into `text`.
  [[nodiscard]] Span spanOf(std::string_view part) const {
    return {base + static_cast<uint32_t>(part.data() - text.data()),
            static_cast<uint32_t>(part.size())};
  }
};

struct Position {
  std::string_view file;
  uint32_t line = 0;
  uint32_t column = 0; ///< In code points, from 1.
  std::string_view lineText;
  size_t byteInLine = 0;
};

class Sources {
public:
  const SourceFile& add(std::string name, std::string text);

  [[nodiscard]] Position position(Location location) const;
  [[nodiscard]] std::string_view text(Span span) const;
  /// `file:line:column`
  [[nodiscard]] std::string describe(Location location) const;
  [[nodiscard]] const SourceFile& fileAt(Location location) const;
  [[nodiscard]] const std::deque<SourceFile>& files() const { return files_; }

  /// Texts that are read in place of files, such as an editor's buffers. The keys are from
  /// identityOf().
  std::map<std::string, std::string> standIns;

private:
  std::deque<SourceFile> files_;
  Location next_ = 1;
};

} // namespace icm
