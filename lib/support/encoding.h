// Turns a file, as an editor saved it, into UTF-8 with LF line ends.
#pragma once

#include <string>
#include <string_view>

namespace icm {

struct DecodedText {
  std::string text;    ///< Everything before the first problem.
  std::string problem; ///< Empty when all of the bytes are text.
};

/// A byte-order mark names the encoding. Without one: UTF-16 if the zero bytes say so, else UTF-8,
/// else Windows-1252 (which includes printable Latin-1).
DecodedText decodeText(std::string_view bytes);

} // namespace icm
