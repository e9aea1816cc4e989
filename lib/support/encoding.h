// Turns a file, as an editor saved it, into UTF-8 with LF line ends, and back.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace icm {

/// How a file was saved.
struct Encoding {
  const char* name = "UTF-8";
  std::string_view mark; ///< The byte-order mark, if it had one.
  std::string_view lineEnd = "\n";
};

struct DecodedText {
  std::string text;    ///< Everything before the first problem.
  std::string problem; ///< Empty when all of the bytes are text.
  Encoding encoding;
  /// The characters, such as no-break spaces, that `text` has plain blanks for, by offset.
  std::map<size_t, std::string_view> disguisedBlanks;

  /// A part of `text`, with those characters put back.
  [[nodiscard]] std::string asTyped(size_t offset, size_t length) const;
};

/// A byte-order mark names the encoding. Without one: UTF-16 if the zero bytes say so, else UTF-8,
/// else Windows-1252 (which includes printable Latin-1).
DecodedText decodeText(std::string_view bytes);

/// Uses UTF-8 instead if decodeText() would mistake the result for another encoding.
std::string encodeText(std::string_view text, const Encoding& encoding);

} // namespace icm
