#include "support/encoding.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>

namespace icm {
namespace {

using namespace std::string_view_literals;

bool isAscii(std::string_view bytes) {
  return std::ranges::all_of(bytes, absl::ascii_isascii);
}

DecodedText convert(std::string_view bytes, const char* encoding, const char* target = "UTF-8") {
  iconv_t converter = iconv_open(target, encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1)
    return {"", fmt::format("this system cannot read {}", encoding)};
  DecodedText result{.encoding = {encoding}};
  char* in = const_cast<char*>(bytes.data()); // iconv only reads through it.
  size_t inLeft = bytes.size();
  std::array<char, 1 << 16> buffer{};
  while (inLeft > 0 && result.problem.empty()) {
    char* out = buffer.data();
    size_t outLeft = buffer.size();
    if (iconv(converter, &in, &inLeft, &out, &outLeft) == static_cast<size_t>(-1) && errno != E2BIG)
      result.problem =
          fmt::format("invalid byte 0x{:02X} in {} text", static_cast<uint8_t>(*in), encoding);
    result.text.append(buffer.data(), out);
  }
  iconv_close(converter);
  return result;
}

/// Mostly-ASCII text in UTF-16 has a zero at every other byte.
bool hasZerosAt(std::string_view bytes, size_t parity) {
  const size_t units = std::min<size_t>(bytes.size() / 2, 256);
  size_t matches = 0;
  for (size_t i = 0; i < units; ++i)
    matches += bytes[(2 * i) + parity] == 0 && bytes[(2 * i) + 1 - parity] != 0 ? 1 : 0;
  return matches * 2 > units;
}

DecodedText toUtf8(std::string_view bytes) {
  constexpr std::array<std::pair<std::string_view, const char*>, 5> Marks{
      {{"\xEF\xBB\xBF"sv, "UTF-8"},
       {"\xFF\xFE\0\0"sv, "UTF-32LE"},
       {"\0\0\xFE\xFF"sv, "UTF-32BE"},
       {"\xFF\xFE"sv, "UTF-16LE"},
       {"\xFE\xFF"sv, "UTF-16BE"}}};
  for (const auto& [mark, encoding] : Marks)
    if (bytes.starts_with(mark)) {
      DecodedText marked = convert(bytes.substr(mark.size()), encoding);
      marked.encoding.mark = mark;
      return marked;
    }
  if (hasZerosAt(bytes, 1))
    return convert(bytes, "UTF-16LE");
  if (hasZerosAt(bytes, 0))
    return convert(bytes, "UTF-16BE");
  if (isAscii(bytes))
    return {std::string(bytes), ""};
  DecodedText utf8 = convert(bytes, "UTF-8");
  // Good multi-byte characters before the bad byte mean damaged UTF-8, not another encoding.
  if (utf8.problem.empty() || !isAscii(utf8.text))
    return utf8;
  DecodedText western = convert(bytes, "WINDOWS-1252");
  if (!western.problem.empty())
    western.problem += ", and the file is not UTF-8 either; save it as UTF-8";
  return western;
}

/// The character that starts `text` if it is one that word processors put for a blank, or a stray
/// byte-order mark left by joining files; else nothing.
std::string_view disguisedBlank(std::string_view text) {
  for (const std::string_view blank : {"\u00A0"sv, "\u202F"sv, "\u200B"sv, "\uFEFF"sv})
    if (text.starts_with(blank))
      return blank;
  return {};
}

std::string_view firstLineEnd(std::string_view text) {
  const size_t end = text.find_first_of("\r\n");
  if (end == std::string_view::npos || text[end] == '\n')
    return "\n";
  return text.substr(end).starts_with("\r\n") ? "\r\n" : "\r";
}

/// glibc passes code points above U+10FFFF through, and the lexer would throw on them.
bool startsBeyondUnicode(std::string_view text) {
  return text >= "\xF4\x90"sv;
}

} // namespace

DecodedText decodeText(std::string_view bytes) {
  DecodedText result = toUtf8(bytes);
  std::string& text = result.text;
  if (text.ends_with('\x1A')) // The end-of-file mark of DOS editors.
    text.pop_back();
  result.encoding.lineEnd = firstLineEnd(text);
  size_t kept = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    char c = text[i];
    const std::string_view rest = std::string_view(text).substr(i);
    if (c == '\r') {
      i += rest.starts_with("\r\n") ? 1 : 0;
      c = '\n';
    } else if (c == '\f' || c == '\v') {
      c = ' ';
    } else if (absl::ascii_isascii(c) ? absl::ascii_iscntrl(c) && c != '\n' && c != '\t'
                                      : startsBeyondUnicode(rest)) {
      result.problem =
          fmt::format("invalid byte 0x{:02X}: this is not a text file", static_cast<uint8_t>(c));
      break;
    } else if (const std::string_view blank = absl::ascii_isascii(c) ? "" : disguisedBlank(rest);
               !blank.empty()) {
      result.disguisedBlanks.emplace(kept, blank);
      i += blank.size() - 1;
      c = ' ';
    }
    text[kept++] = c;
  }
  text.resize(kept);
  return result;
}

std::string DecodedText::asTyped(size_t offset, size_t length) const {
  const size_t end = offset + length;
  std::string typed;
  for (auto blank = disguisedBlanks.lower_bound(offset);
       blank != disguisedBlanks.end() && blank->first < end; ++blank) {
    typed.append(text, offset, blank->first - offset).append(blank->second);
    offset = blank->first + 1;
  }
  return typed.append(text, offset, end - offset);
}

std::string encodeText(std::string_view text, const Encoding& encoding) {
  const std::string utf8 =
      absl::StrReplaceAll(std::string(text), {{"\n", std::string(encoding.lineEnd)}});
  const std::string bytes = std::string(encoding.mark) + convert(utf8, "UTF-8", encoding.name).text;
  return decodeText(bytes).text == decodeText(utf8).text ? bytes : utf8;
}

} // namespace icm
