#include "lsp/completion.h"

#include "frontend/input.h"
#include "syntax/parser.h"

#include <absl/strings/ascii.h>

namespace icm::lsp {
namespace {

namespace fs = std::filesystem;
using Kind = Declaration::Kind;

/// After `import`, and the parts of the path that `written` holds with their dots.
std::vector<std::string> modulesAfter(std::span<const Lexeme> written, const SourceFile& file) {
  const bool isStandard = !written.empty() && written[0].text == "std";
  fs::path directory = isStandard ? standardLibrary() : fs::path(file.name).parent_path();
  for (size_t i = isStandard ? 2 : 0; i < written.size(); i += 2)
    directory /= written[i].text;
  std::set<std::string> names;
  if (written.empty())
    names.insert("std");
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(directory / ".", ignored))
    if (entry.path().extension() == ".icm" && !fs::equivalent(entry.path(), file.name, ignored))
      names.insert(entry.path().stem());
  return {names.begin(), names.end()};
}

/// Code calls procedures, and a property looks at state.
bool suits(const Declaration& member, bool isProperty) {
  if (member.is(Kind::Case) || member.is(Kind::Field))
    return true;
  if (member.is(Kind::Procedure))
    return !isProperty && !member.owner->is(Kind::Process);
  return isProperty && !member.is(Kind::Alias) && !member.is(Kind::Enum) &&
         !member.is(Kind::Record);
}

} // namespace

Completions complete(Location place, Resolver& resolver) {
  const AnalysedFile& file = resolver.analysis.fileAt(place);
  const LexemeTable& lexemes = file.lexemes;
  const std::vector<Lexeme>& code = lexemes.code();
  if (lexemes.isInComment(place))
    return {};
  size_t index = lexemes.indexFrom(place); // Becomes that of the word that is being typed.
  while (index > 0 && code[index - 1].span.length == 0)
    --index;
  if (index > 0 && code[index - 1].span.end() >= place &&
      (code[index - 1].is(Lexeme::Role::Name) || absl::ascii_isalpha(code[index - 1].text[0])))
    --index;

  const std::string_view leading = lexemes.leadingWord(index);
  if (leading == "import") {
    size_t first = index;
    while (code[first - 1].text != "import")
      --first;
    return {.modules = modulesAfter(std::span(code).subspan(first, index - first), file.source())};
  }
  if (!lexemes.followsDot(index))
    return {resolver.visibleAt(place), keywords()};
  Completions completions;
  std::set<std::string_view> names;
  if (const std::optional<size_t> receiver = lexemes.receiverOf(index))
    for (const Declaration* member : resolver.membersOf(code[*receiver].span.begin))
      if (suits(*member, leading == "check") && names.insert(member->name).second)
        completions.declarations.push_back(member);
  return completions;
}

} // namespace icm::lsp
