#include "support/diagnostics.h"

#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>
#include <utility>

namespace icm {
namespace {

/// How many bytes of a long line are shown on each side of the caret.
constexpr size_t Context = 100;

void printExcerpt(std::ostream& out, const Position& at, uint32_t length) {
  const std::string_view line = at.lineText;
  size_t first = at.byteInLine - std::min(at.byteInLine, Context);
  size_t last = std::min(line.size(), at.byteInLine + Context);
  while (first > 0 && isContinuationByte(line[first]))
    --first;
  while (last < line.size() && isContinuationByte(line[last]))
    ++last;
  const std::string before =
      (first > 0 ? "..." : "") + printable(line.substr(first, at.byteInLine - first));
  const std::string_view after = line.substr(at.byteInLine, last - at.byteInLine);
  const size_t underlined = std::max<size_t>(countCodePoints(after.substr(0, length)), 1);
  const std::string number = fmt::format("{:5}", at.line);
  out << number << " | " << before << printable(after) << (last < line.size() ? "..." : "") << '\n'
      << std::string(number.size(), ' ') << " | " << std::string(countCodePoints(before), ' ')
      << '^' << std::string(underlined - 1, '~') << '\n';
}

void printMessage(std::ostream& out, const Sources& sources, Span span, std::string_view kind,
                  std::string_view message) {
  out << (span.begin != 0 ? sources.describe(span.begin) : "icm") << ": " << kind << ": "
      << printable(message) << '\n';
  if (span.begin != 0)
    printExcerpt(out, sources.position(span.begin), span.length);
}

} // namespace

void printDiagnostic(std::ostream& out, const Sources& sources, const Diagnostic& diagnostic) {
  const bool isError = diagnostic.severity == Diagnostic::Severity::Error;
  printMessage(out, sources, diagnostic.span, isError ? "error" : "warning", diagnostic.message);
  for (const Note& note : diagnostic.notes)
    printMessage(out, sources, note.span, "note", note.message);
}

void Diagnostics::report(Diagnostic diagnostic) {
  const Location place = diagnostic.span.begin;
  if (place != 0 && !places_.emplace(place, diagnostic.severity).second)
    return;
  if (diagnostic.severity == Diagnostic::Severity::Error && ++errors_ > MaxErrors)
    throw InputError({}, fmt::format("stopping after {} errors", MaxErrors));
  pending_.push_back(std::move(diagnostic));
}

void Diagnostics::stopOnErrors() const {
  if (hasErrors())
    throw ErrorsReported();
}

std::vector<Diagnostic> Diagnostics::take() {
  std::ranges::stable_sort(pending_, {}, [](const Diagnostic& d) { return d.span.begin; });
  return std::exchange(pending_, {});
}

} // namespace icm
