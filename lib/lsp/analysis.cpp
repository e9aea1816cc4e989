#include "lsp/analysis.h"

#include "frontend/input.h"
#include "sema/check.h"
#include "support/files.h"
#include "syntax/loader.h"

#include <algorithm>

namespace icm::lsp {

Analysis::Analysis(const std::string& path, StandIns standIns) {
  sources_.standIns = std::move(standIns);
  load(path);
  sources_.standIns.clear();
  if (!files_.empty())
    check();
}

void Analysis::collect(const std::function<void(Diagnostics&)>& phase) {
  Diagnostics reported;
  try {
    phase(reported);
  } catch (const InputError& error) {
    diagnostics_.push_back(error.diagnostic());
  } catch (const Stopped& stopped) {
    diagnostics_.push_back({{}, stopped.what(), {}, Diagnostic::Severity::Warning});
  }
  std::ranges::move(reported.take(), std::back_inserter(diagnostics_));
}

void Analysis::load(const std::string& path) {
  std::map<const SourceFile*, std::vector<Lexeme>> lexemes;
  LoadOptions options{standardLibrary()};
  options.parse = [&](const SourceFile& file, Diagnostics&) {
    ParsedDraft draft = parseDraft(file);
    lexemes[&file] = std::move(draft.lexemes);
    collect([&](Diagnostics& diagnostics) { parseFile(file, diagnostics); });
    return std::move(draft.syntax);
  };
  collect([&](Diagnostics& diagnostics) {
    program_ = loadProgram(readFile(sources_, path), options, sources_, diagnostics);
  });
  for (const ast::File& syntax : program_.files) {
    indexOf_[syntax.source] = files_.size();
    AnalysedFile& file = files_.emplace_back(
        AnalysedFile{syntax, identityOf(syntax.source->name), LexemeTable(lexemes[syntax.source])});
    file.declarations = listDeclarations(syntax, file.lexemes);
    for (const ast::Import& import : syntax.imports) {
      const std::set<size_t>& further = files_[import.file].imports;
      file.imports.insert(further.begin(), further.end());
      file.imports.insert(import.file);
    }
  }
}

void Analysis::check() {
  const size_t syntaxErrors = diagnostics_.size();
  Budget budget({.seconds = MaxSecondsOfAnalysis});
  budget.beginStage("checking the input");
  collect([&](Diagnostics& reported) { findMeanings(program_, meanings_, reported, budget); });
  if (syntaxErrors > 0) // The checker would only miss what did not parse.
    diagnostics_.resize(syntaxErrors);
}

const AnalysedFile& Analysis::fileAt(Location location) const {
  return files_[indexOf_.at(&sources_.fileAt(location))];
}

/// One about an imported file goes to the `use` that caused it, or else to the `import`.
std::optional<Diagnostic> Analysis::placedInRoot(Diagnostic diagnostic) const {
  const auto isInRoot = [&](Span span) {
    return span.begin != 0 && &sources_.fileAt(span.begin) == &sources_.files().front();
  };
  const Span origin = diagnostic.span;
  if (origin.begin == 0 || isInRoot(origin))
    return diagnostic;
  diagnostic.span = {};
  if (const auto note = std::ranges::find_if(diagnostic.notes, isInRoot, &Note::span);
      note != diagnostic.notes.end()) {
    diagnostic.span = note->span;
  } else if (diagnostic.severity == Diagnostic::Severity::Warning) {
    return std::nullopt;
  } else if (!files_.empty()) {
    const size_t culprit = indexOf_.at(&sources_.fileAt(origin.begin));
    diagnostic.span =
        std::ranges::find_if(files_.back().syntax.imports, [&](const auto& import) {
          return import.file == culprit || files_[import.file].imports.contains(culprit);
        })->span;
  }
  diagnostic.notes.insert(diagnostic.notes.begin(), {origin, diagnostic.message});
  diagnostic.message = sources_.describe(origin.begin) + ": " + diagnostic.message;
  return diagnostic;
}

std::vector<Diagnostic> Analysis::diagnostics() const {
  std::vector<Diagnostic> placed;
  for (const Diagnostic& diagnostic : diagnostics_)
    if (std::optional<Diagnostic> one = placedInRoot(diagnostic))
      placed.push_back(std::move(*one));
  return placed;
}

} // namespace icm::lsp
