#include "lsp/positions.h"

#include "support/text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include <algorithm>

namespace icm::lsp {
namespace {

/// All the units of a character count for its first byte.
uint32_t unitsOf(char byte) {
  if (isContinuationByte(byte))
    return 0;
  return static_cast<uint8_t>(byte) >= 0xF0 ? 2 : 1;
}

uint32_t unitsOf(std::string_view text) {
  uint32_t units = 0;
  for (const char byte : text)
    units += unitsOf(byte);
  return units;
}

/// The offset of the line after the one at `offset`, or npos.
size_t nextLine(std::string_view text, size_t offset) {
  const size_t end = text.find_first_of("\r\n", offset);
  if (end == std::string_view::npos)
    return end;
  return end + (text.substr(end).starts_with("\r\n") ? 2 : 1);
}

} // namespace

size_t offsetOf(std::string_view text, Point point) {
  size_t offset = 0;
  for (uint32_t line = 0; line < point.line && offset != std::string_view::npos; ++line)
    offset = nextLine(text, offset);
  for (uint32_t units = 0; offset < text.size() && text[offset] != '\r' && text[offset] != '\n';
       ++offset) {
    units += unitsOf(text[offset]);
    if (units > point.character)
      break;
  }
  return std::min(offset, text.size());
}

Point endOf(std::string_view text) {
  uint32_t line = 0;
  for (size_t next = nextLine(text, 0); next != std::string_view::npos; next = nextLine(text, 0)) {
    text.remove_prefix(next);
    ++line;
  }
  return {line, unitsOf(text)};
}

Range rangeOf(Span span, const Sources& sources) {
  if (span.begin == 0)
    return {};
  const auto pointOf = [&](Location location) {
    const Position at = sources.position(location);
    return Point{at.line - 1, unitsOf(at.lineText.substr(0, at.byteInLine))};
  };
  // An error about something that is missing may reach past the end of the file.
  return {pointOf(span.begin), pointOf(span.begin + sources.text(span).size())};
}

std::string pathOf(std::string_view uri) {
  if (!uri.starts_with("file:"))
    return absl::StrReplaceAll(std::string(uri), {{"%", "%25"}, {"/", "%2F"}}) + ".icm";
  uri.remove_prefix(uri.find(':') + 1);
  if (uri.starts_with("//"))
    uri.remove_prefix(std::min(uri.find('/', 2), uri.size()));
  std::string path;
  for (; !uri.empty(); uri.remove_prefix(1)) {
    const std::string digits(uri.substr(1, 2));
    const bool isEscape =
        uri[0] == '%' && digits.size() == 2 && std::ranges::all_of(digits, absl::ascii_isxdigit);
    path += isEscape ? absl::HexStringToBytes(digits)[0] : uri[0];
    uri.remove_prefix(isEscape ? 2 : 0);
  }
  return path.starts_with('/') ? path : "/" + path;
}

std::string uriOf(std::string_view path) {
  std::string uri = "file://";
  for (const char c : path)
    if (absl::ascii_isalnum(c) || std::string_view("/-._~").find(c) != std::string_view::npos)
      uri += c;
    else
      uri += fmt::format("%{:02X}", static_cast<uint8_t>(c));
  return uri;
}

} // namespace icm::lsp
