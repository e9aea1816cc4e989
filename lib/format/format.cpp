#include "format/format.h"

#include "format/layout.h"
#include "support/encoding.h"
#include "support/files.h"
#include "syntax/parser.h"

namespace icm {
namespace {

std::string_view contentOf(const Lexeme& lexeme) {
  return lexeme.text.substr(0, lexeme.text.find_last_not_of(" \t") + 1);
}

/// The same lexemes make the same machine, so this guards the user's file against a bug in layOut.
void requireSameLexemes(const std::vector<Lexeme>& before, const SourceFile& formatted) {
  Diagnostics diagnostics;
  const std::optional<std::vector<Lexeme>> after = parseLexemes(formatted, diagnostics);
  if (!after || !std::ranges::equal(before, *after, {}, contentOf, contentOf))
    throw std::logic_error("formatting would change the program");
}

} // namespace

std::string formatSource(const std::string& name, std::string_view bytes, Sources& sources,
                         Diagnostics& diagnostics) {
  const SourceFile& file = addText(sources, name, bytes);
  const std::optional<std::vector<Lexeme>> lexemes = parseLexemes(file, diagnostics);
  if (!lexemes)
    throw ErrorsReported();
  const DecodedText saved = decodeText(bytes);
  const std::string text = layOut(file, *lexemes, [&](const Lexeme& lexeme) {
    return saved.asTyped(lexeme.span.begin - file.base, contentOf(lexeme).size());
  });
  requireSameLexemes(*lexemes, addText(sources, name + " (formatted)", text));
  return encodeText(text, saved.encoding);
}

} // namespace icm
