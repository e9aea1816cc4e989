#include "verify/text.h"

#include "support/text.h"

#include <fmt/core.h>

#include <charconv>

namespace icm::proof {
namespace {

constexpr std::string_view Blanks = " \t";

/// Those that are neither blank nor a comment.
std::vector<Line> linesOf(const SourceFile& file) {
  std::vector<Line> lines;
  for (uint32_t number = 1; number <= file.lineStarts.size(); ++number)
    if (const Line line(file, file.line(number)); !line.keyword.empty() && line.keyword[0] != '#')
      lines.push_back(line);
  return lines;
}

void readOption(Line& line, Setting& setting) {
  if (line.keyword == "define") {
    setting.defines.push_back(line.text());
  } else if (line.keyword == "property") {
    setting.properties.push_back(line.text());
  } else if (line.keyword == "capacity") {
    setting.capacity = line.number();
  } else if (line.keyword == "unbounded") {
    setting.isUnbounded = true;
  } else if (line.keyword == "faults") {
    setting.faults = parseFaults(line.word());
    if (!setting.faults)
      line.fail("expected 'insertion', 'lossy' or 'perfect'");
  } else {
    line.fail("expected an option or a claim");
  }
  line.expectEnd();
}

std::string_view versionFor(const Line& line) {
  if (line.keyword == "hope" || line.keyword == "hopeless" || line.keyword == "explore")
    return LivenessVersion;
  return isAboutCounters(line) ? CounterVersion : PlainVersion;
}

} // namespace

std::string spell(const Setting& setting) {
  std::string text;
  for (const std::string& define : setting.defines)
    text += " -D " + printable(define);
  if (setting.faults)
    text += fmt::format(" --faults {}", icm::spell(*setting.faults));
  if (setting.isUnbounded)
    text += " --unbounded";
  if (setting.capacity)
    text += fmt::format(" --capacity {}", *setting.capacity);
  return text;
}

Line::Line(const SourceFile& file, std::string_view text)
    : span(file.spanOf(text)), file_(&file),
      rest_(text.substr(0, text.find_last_not_of(Blanks) + 1)) {
  advance(0);
  keyword = word();
}

void Line::advance(size_t count) {
  rest_.remove_prefix(count);
  while (!rest_.empty() && (rest_[0] == ' ' || rest_[0] == '\t'))
    rest_.remove_prefix(1);
}

void Line::fail(const std::string& message) const {
  throw InputError(hasMore() ? file_->spanOf(rest_.substr(0, 1)) : span, message);
}

bool Line::skip(std::string_view prefix) {
  const bool starts = rest_.starts_with(prefix);
  advance(starts ? prefix.size() : 0);
  return starts;
}

void Line::expect(std::string_view prefix) {
  if (!skip(prefix))
    fail(fmt::format("expected '{}'", prefix));
}

void Line::expectEnd() const {
  if (hasMore())
    fail("expected the end of the line");
}

std::string_view Line::word() {
  const std::string_view first = rest_.substr(0, rest_.find_first_of(Blanks));
  advance(first.size());
  return first;
}

uint32_t Line::number() {
  uint32_t value = 0;
  const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
  if (error != std::errc() || value == NoId)
    fail("expected a number below 2^32 - 1");
  advance(end - rest_.data());
  return value;
}

uint32_t Line::numberBelow(size_t count) {
  const uint32_t value = number();
  require(value < count,
          "it names a state, a channel, a message, a node or an instance that is not there");
  return value;
}

std::vector<uint32_t> Line::numbersBelow(size_t count) {
  std::vector<uint32_t> numbers;
  while (hasMore())
    numbers.push_back(numberBelow(count));
  return numbers;
}

std::vector<Content> Line::contents(const Vocabulary& vocabulary) {
  std::vector<Content> channels(vocabulary.channels.size());
  while (skip("c")) {
    Content& content = channels[numberBelow(channels.size())];
    expect(":");
    while (hasMore() && rest_[0] >= '0' && rest_[0] <= '9')
      content.push(numberBelow(vocabulary.alphabet.size()));
  }
  return channels;
}

std::string Line::text() {
  std::string decoded;
  for (; hasMore(); rest_.remove_prefix(rest_[0] == '%' ? 3 : 1)) {
    auto byte = static_cast<uint8_t>(rest_[0]);
    if (byte == '%' &&
        (rest_.size() < 3 ||
         std::from_chars(&rest_[1], rest_.data() + 3, byte, 16).ptr != rest_.data() + 3))
      fail("expected two hexadecimal digits after '%'");
    decoded += static_cast<char>(byte);
  }
  return decoded;
}

Certificate readCertificate(const SourceFile& file) {
  std::vector<Line> lines = linesOf(file);
  if (lines.empty() || lines[0].keyword != Magic)
    throw InputError(
        lines.empty() ? Span{file.base} : lines[0].span,
        fmt::format("this is no certificate: it must start with '{} {}'", Magic, PlainVersion));
  const std::string_view version = lines[0].word();
  if (version != PlainVersion && version != CounterVersion && version != LivenessVersion)
    throw InputError(lines[0].span,
                     fmt::format("this icm-verify reads formats {} to {}, not '{}'", PlainVersion,
                                 LivenessVersion, shortened(version, 20)));
  lines[0].expectEnd();
  if (lines.back().keyword != "end")
    throw InputError(lines.back().span,
                     "the certificate is cut short: its last line must be 'end'");
  lines.back().expectEnd();
  Certificate certificate;
  for (Line& line : std::span(lines).subspan(1, lines.size() - 2)) {
    if (line.keyword == "claim") {
      const std::string_view verdict = line.word();
      if (verdict != "holds" && verdict != "fails")
        throw InputError(line.span, "a claim starts with 'holds' or 'fails'");
      certificate.claims.push_back({line, verdict == "holds", line.text()});
    } else if (certificate.claims.empty()) {
      readOption(line, certificate.setting);
    } else if (version < versionFor(line)) {
      throw InputError(line.span, fmt::format("this line needs format {}", versionFor(line)));
    } else {
      certificate.claims.back().argument.push_back(line);
    }
  }
  return certificate;
}

} // namespace icm::proof
