#include "lsp/lexeme_table.h"

#include <algorithm>

namespace icm::lsp {
namespace {

using Role = Lexeme::Role;

Location startOf(const Lexeme& lexeme) {
  return lexeme.span.begin;
}

bool isStop(const Lexeme& lexeme) {
  return lexeme.endsStatement() || lexeme.is(Role::Begin) || lexeme.is(Role::End);
}

size_t pop(std::vector<size_t>& stack) {
  const size_t top = stack.back();
  if (stack.size() > 1) // A draft may close what it never opened.
    stack.pop_back();
  return top;
}

} // namespace

LexemeTable::LexemeTable(const std::vector<Lexeme>& lexemes) {
  for (const Lexeme& lexeme : lexemes)
    (lexeme.is(Role::Comment) ? comments_ : code_).push_back(lexeme);
  const size_t none = code_.size();
  links_.assign(none + 1, {0, none, none, none});
  std::vector<size_t> blocks{none};
  std::vector<size_t> brackets{none};
  for (size_t i = 0; i < none; ++i) {
    const Lexeme& lexeme = code_[i];
    links_[i].entry = i == 0 || lexeme.startsEntry ? i : links_[i - 1].entry;
    links_[i].block = blocks.back();
    if (lexeme.is(Role::Begin) || lexeme.text == "[")
      (lexeme.text == "[" ? brackets : blocks).push_back(i);
    else if (lexeme.is(Role::End))
      links_[pop(blocks)].partner = i;
    else if (lexeme.text == "]")
      links_[i].partner = pop(brackets);
  }
  links_[none].partner = none;
  for (size_t i = none; i-- > 1;)
    links_[i - 1].stop = isStop(code_[i]) || code_[i].startsEntry ? i : links_[i].stop;
}

size_t LexemeTable::indexFrom(Location location) const {
  // By its end too, to pass a `}` that was added to a draft just before it.
  const auto isBefore = [&](const Lexeme& lexeme) {
    return lexeme.span.begin < location || lexeme.span.end() <= location;
  };
  return std::ranges::partition_point(code_, isBefore) - code_.begin();
}

std::optional<size_t> LexemeTable::nameAt(Location location) const {
  for (size_t end = indexFrom(location + 1); end > 0 && code_[end - 1].span.end() >= location;
       --end)
    if (code_[end - 1].is(Role::Name))
      return end - 1;
  return std::nullopt;
}

bool LexemeTable::isInComment(Location location) const {
  const auto next = std::ranges::lower_bound(comments_, location, {}, startOf);
  if (next == comments_.begin())
    return false;
  const Lexeme& comment = *std::prev(next);
  const bool isClosed = comment.text.starts_with("/*") && comment.text.ends_with("*/");
  return location < comment.span.end() + (isClosed ? 0 : 1);
}

std::optional<size_t> LexemeTable::receiverOf(size_t index) const {
  if (!followsDot(index))
    return std::nullopt;
  size_t end = index - 1;
  while (end > 0 && end < code_.size() && code_[end - 1].text == "]")
    end = links_[end - 1].partner;
  return end > 0 && end < code_.size() ? std::optional(end - 1) : std::nullopt;
}

std::string_view LexemeTable::leadingWord(size_t index) const {
  size_t first = index;
  while (first > 0 && !isStop(code_[first - 1]))
    --first;
  return first < index ? code_[first].text : "";
}

Location LexemeTable::endOf(size_t index) const {
  return code_[std::min(index, code_.size() - 1)].span.end();
}

Location LexemeTable::endOfNextBlock(Location location) const {
  size_t index = indexFrom(location);
  while (index < code_.size() && !code_[index].is(Role::Begin))
    index = links_[index].stop;
  return endOf(links_[index].partner);
}

Location LexemeTable::endOfBlockAround(Location location) const {
  return endOf(links_[links_[indexFrom(location)].block].partner);
}

Span LexemeTable::headAround(Location location) const {
  const Links& links = links_[indexFrom(location)];
  const Location begin = code_[links.entry].span.begin;
  const bool endsInComma = code_[links.stop - 1].text == ",";
  return {begin, endOf(links.stop - (endsInComma ? 2 : 1)) - begin};
}

Span LexemeTable::entryAround(Location location) const {
  const Span head = headAround(location);
  const size_t stop = links_[indexFrom(location)].stop;
  if (stop == code_.size() || !isStop(code_[stop]) || code_[stop].is(Role::End))
    return head;
  return {head.begin,
          endOf(code_[stop].is(Role::Begin) ? links_[stop].partner : stop) - head.begin};
}

} // namespace icm::lsp
