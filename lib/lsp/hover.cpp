#include "lsp/hover.h"

#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>
#include <utility>

namespace icm::lsp {
namespace {

using Kind = Declaration::Kind;

constexpr size_t BytesShown = 300;
constexpr size_t TypesShown = 4;

bool isOwnEntry(const Declaration& declaration) {
  return !declaration.is(Kind::Parameter) && !declaration.is(Kind::Binding);
}

std::string_view trimmed(std::string_view text, std::string_view front) {
  text.remove_prefix(std::min(text.find_first_not_of(front), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

void addLines(std::string_view comment, std::vector<std::string_view>& lines) {
  if (comment.starts_with("/*") && comment.ends_with("*/"))
    comment.remove_suffix(2);
  for (const auto line : std::views::split(comment, '\n'))
    lines.push_back(trimmed({line.begin(), line.end()}, "/* \t"));
}

/// The comments on the lines just above an entry, or else the one at the end of its head's line.
std::string commentOf(const Declaration& declaration, const Analysis& analysis) {
  if (!isOwnEntry(declaration))
    return "";
  const AnalysedFile& file = analysis.fileAt(declaration.span.begin);
  const std::vector<Lexeme>& comments = file.lexemes.comments();
  const auto textBetween = [&](Location begin, Location end) {
    return file.source().textOf({begin, end - begin});
  };
  const auto firstFrom = [&](Location place) {
    return std::ranges::lower_bound(comments, place, {}, [](auto& one) { return one.span.begin; });
  };
  const Span head = file.lexemes.headAround(declaration.span.begin);
  auto last = firstFrom(head.begin);
  auto first = last;
  for (Location next = head.begin; first != comments.begin(); next = (--first)->span.begin) {
    const Span above = std::prev(first)->span;
    const std::string_view gap = textBetween(above.end(), next);
    const Position at = analysis.sources().position(above.begin);
    if (!trimmed(gap, " \t\n").empty() || std::ranges::count(gap, '\n') > 1 ||
        !trimmed(at.lineText.substr(0, at.byteInLine), " \t").empty())
      break;
  }
  if (first == last) {
    const Location end = file.lexemes.entryAround(declaration.span.begin).end();
    first = last = firstFrom(end);
    if (last != comments.end() && trimmed(textBetween(end, last->span.begin), ", \t").empty())
      ++last;
  }
  std::vector<std::string_view> lines;
  std::for_each(first, last, [&](const Lexeme& comment) { addLines(comment.text, lines); });
  const std::string text = fmt::to_string(fmt::join(lines, "\n"));
  return std::string(trimmed(text.substr(0, text.find_last_not_of('\n') + 1), "\n"));
}

std::string typeOf(const Declaration& declaration, const Analysis& analysis,
                   std::string_view code) {
  const auto& known = analysis.meanings().types;
  const auto found = known.find(declaration.span.begin);
  if (found == known.end() || declaration.hasMembers())
    return "";
  const std::set<std::string>& types = found->second;
  if (types.size() == 1 && code.ends_with(" " + *types.begin()))
    return "";
  return shortened(fmt::format("{}{} {}{}", declaration.name,
                               declaration.is(Kind::Alias) ? " =" : ":",
                               fmt::join(types | std::views::take(TypesShown), " | "),
                               types.size() > TypesShown ? " | ..." : ""),
                   BytesShown);
}

std::string escapedForMarkdown(std::string_view text) {
  std::string escaped;
  while (!text.empty()) {
    const size_t close = text.find_first_of("`\n", 1);
    const bool startsCode = text[0] == '`' && close != std::string_view::npos && close > 1 &&
                            text[close] == '`' && !text.substr(close + 1).starts_with('`') &&
                            !escaped.ends_with('`');
    const size_t length = startsCode ? close + 1 : 1;
    const bool startsLine = escaped.empty() || escaped.back() == '\n';
    if (!startsCode &&
        (std::string_view("\\`*_[]<>&#|~$").find(text[0]) != std::string_view::npos ||
         (startsLine && (text[0] == '-' || text[0] == '='))))
      escaped += '\\';
    escaped += text.substr(0, length);
    text.remove_prefix(length);
  }
  return escaped;
}

std::string joined(const std::string& first, std::string_view gap, const std::string& second) {
  return second.empty() ? first : fmt::format("{}{}{}", first, gap, second);
}

} // namespace

std::string headOf(const Declaration& declaration, const Analysis& analysis) {
  const Location name = declaration.span.begin;
  const LexemeTable& table = analysis.fileAt(name).lexemes;
  Span span{name, declaration.end - name};
  if (isOwnEntry(declaration))
    span = declaration.is(Kind::Enum) || declaration.is(Kind::Record) ? table.entryAround(name)
                                                                      : table.headAround(name);
  std::string head;
  const std::vector<Lexeme>& code = table.code();
  for (size_t i = table.indexFrom(span.begin);
       i < code.size() && code[i].span.end() <= span.end() && head.size() <= BytesShown; ++i) {
    if (!head.empty() && code[i - 1].span.end() < code[i].span.begin)
      head += ' ';
    head += code[i].text;
  }
  return shortened(head, BytesShown);
}

Description describe(const Declaration& declaration, Resolver& resolver) {
  const Analysis& analysis = resolver.analysis;
  Description description{headOf(declaration, analysis), "", commentOf(declaration, analysis)};
  description.type = typeOf(declaration, analysis, description.code);
  if (declaration.is(Kind::Binding) && !description.type.empty())
    description.code = "var " + std::exchange(description.type, "");
  if (description.comment.empty() && declaration.is(Kind::Procedure))
    for (const Declaration* twin : resolver.twinsOf(declaration))
      if (twin->owner != nullptr && twin->owner->is(Kind::Interface))
        description.comment = commentOf(*twin, analysis);
  return description;
}

std::string asPlainText(const Description& description) {
  return joined(joined(description.code, "\n", description.type), "\n\n", description.comment);
}

std::string asMarkdown(const Description& description) {
  return joined("```icm\n" + joined(description.code, "\n", description.type) + "\n```", "\n\n",
                escapedForMarkdown(description.comment));
}

} // namespace icm::lsp
