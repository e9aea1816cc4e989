#include "lsp/connection.h"

#include "support/diagnostics.h"
#include "support/text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <fmt/core.h>

#include <istream>
#include <ostream>

namespace icm::lsp {
namespace {

constexpr size_t MaxHeaderBytes = 1024;
constexpr int MaxJsonDepth = 64;

/// Whether `text` has the escape of a first (`89ab`) or second (`cdef`) half of a pair at `offset`.
bool hasSurrogate(const std::string& text, size_t offset, std::string_view kinds) {
  return offset + 6 <= text.size() && text.compare(offset, 2, "\\u") == 0 &&
         absl::ascii_tolower(text[offset + 2]) == 'd' &&
         kinds.find(absl::ascii_tolower(text[offset + 3])) != std::string_view::npos;
}

/// An editor's buffer may hold half of a pair, for which the JSON library refuses the whole edit.
void replaceLoneSurrogates(std::string& json) {
  for (size_t i = json.find('\\'); i != std::string::npos; i = json.find('\\', i + 2)) {
    if (hasSurrogate(json, i, "89ab") && hasSurrogate(json, i + 6, "cdef"))
      i += 6;
    else if (hasSurrogate(json, i, "89abcdef"))
      json.replace(i + 2, 4, "fffd");
  }
}

} // namespace

std::optional<size_t> Connection::readLength() {
  constexpr absl::string_view Field = "content-length:";
  std::optional<size_t> length;
  for (std::array<char, MaxHeaderBytes> buffer{}; in_.getline(buffer.data(), buffer.size());) {
    const absl::string_view line = absl::StripAsciiWhitespace(buffer.data());
    if (line.empty() && length)
      return length;
    const bool isLength = absl::StartsWithIgnoreCase(line, Field);
    if (isLength ? !absl::SimpleAtoi(line.substr(Field.size()), &length.emplace())
                 : !line.empty() && !absl::StartsWithIgnoreCase(line, "content-"))
      throw InputError({}, fmt::format("expected 'Content-Length: N' from an editor, found '{}'",
                                       shortened(std::string(line), 40)));
  }
  if (!in_.eof())
    throw InputError({}, "a header is longer than " + describeBytes(MaxHeaderBytes));
  return std::nullopt;
}

std::optional<Json> Connection::receive() {
  const std::optional<size_t> length = readLength();
  if (!length)
    return std::nullopt;
  if (*length > MaxMessageBytes)
    throw InputError({}, "a message is larger than " + describeBytes(MaxMessageBytes));
  std::string body(*length, '\0');
  if (!in_.read(body.data(), std::ssize(body)))
    return std::nullopt;
  replaceLoneSurrogates(body);
  bool isTooDeep = false; // Copying a value recurses.
  Json message = Json::parse(
      body,
      [&](int depth, Json::parse_event_t, const Json&) {
        isTooDeep = isTooDeep || depth > MaxJsonDepth;
        return true;
      },
      false);
  return isTooDeep ? Json(Json::value_t::discarded) : std::move(message);
}

bool Connection::hasBacklog() const {
  return in_.rdbuf()->in_avail() > 0;
}

void Connection::send(Json message) {
  message["jsonrpc"] = "2.0";
  const std::string body = message.dump(-1, ' ', false, Json::error_handler_t::replace);
  out_ << "Content-Length: " << body.size() << "\r\n\r\n" << body << std::flush;
}

} // namespace icm::lsp
