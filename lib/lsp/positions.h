// The protocol's names for files and places. It counts lines from zero and columns in UTF-16 units.
#pragma once

#include "support/source.h"

namespace icm::lsp {

struct Point {
  uint32_t line = 0;
  uint32_t character = 0;
};

struct Range {
  Point start;
  Point end;
};

/// Into UTF-8 text with any line ends. A point past its line or the text means the end of that.
size_t offsetOf(std::string_view text, Point point);
Point endOf(std::string_view text);
Range rangeOf(Span span, const Sources& sources);

/// A URI that names no file, such as that of an unsaved buffer, becomes a name of its own.
std::string pathOf(std::string_view uri);
/// `path` is absolute.
std::string uriOf(std::string_view path);

} // namespace icm::lsp
