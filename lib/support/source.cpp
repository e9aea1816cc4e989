#include "support/source.h"

#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace icm {

std::string_view SourceFile::line(uint32_t number) const {
  const std::string_view rest = std::string_view(text).substr(lineStarts[number - 1]);
  return rest.substr(0, rest.find('\n'));
}

const SourceFile& Sources::add(std::string name, std::string text) {
  if (text.size() >= std::numeric_limits<Location>::max() - next_)
    throw InputError({}, "the input files together are larger than 4 GiB");
  SourceFile& file =
      files_.emplace_back(SourceFile{std::move(name), std::move(text), next_, {uint32_t{0}}});
  for (size_t at = file.text.find('\n'); at != std::string::npos; at = file.text.find('\n', at + 1))
    file.lineStarts.push_back(at + 1);
  next_ += file.text.size() + 1; // The end of a file is a place too.
  return file;
}

const SourceFile& Sources::fileAt(Location location) const {
  return *std::prev(std::ranges::upper_bound(files_, location, {}, &SourceFile::base));
}

Position Sources::position(Location location) const {
  const SourceFile& file = fileAt(location);
  const uint32_t offset = location - file.base;
  const auto start = std::prev(std::ranges::upper_bound(file.lineStarts, offset));
  const auto number = static_cast<uint32_t>(start - file.lineStarts.begin() + 1);
  const std::string_view line = file.line(number);
  const size_t byteInLine = offset - *start;
  return {file.name, number, static_cast<uint32_t>(countCodePoints(line.substr(0, byteInLine)) + 1),
          line, byteInLine};
}

std::string_view Sources::text(Span span) const {
  return fileAt(span.begin).textOf(span);
}

std::string Sources::describe(Location location) const {
  const Position at = position(location);
  return fmt::format("{}:{}:{}", printable(at.file), at.line, at.column);
}

} // namespace icm
