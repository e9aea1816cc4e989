// One file and all that it imports, parsed and checked as far as their errors allow.
#pragma once

#include "lsp/declarations.h"
#include "sema/meanings.h"
#include "support/diagnostics.h"

#include <functional>

namespace icm::lsp {

using StandIns = decltype(Sources::standIns);

/// Checking stops after this long, so that the editor is not kept waiting.
constexpr int MaxSecondsOfAnalysis = 10;

struct AnalysedFile {
  const ast::File& syntax;
  std::string identity;
  LexemeTable lexemes;
  std::deque<Declaration> declarations;
  std::set<size_t> imports; ///< At any depth, as indices into Analysis::files().

  [[nodiscard]] const SourceFile& source() const { return *syntax.source; }
};

class Analysis {
public:
  Analysis(const std::string& path, StandIns standIns);
  Analysis(const Analysis&) = delete;
  Analysis& operator=(const Analysis&) = delete;

  /// Each after those that it imports. There are none if a file is not text, or is past a limit.
  [[nodiscard]] const std::deque<AnalysedFile>& files() const { return files_; }
  [[nodiscard]] const AnalysedFile& fileAt(Location location) const;
  [[nodiscard]] const Sources& sources() const { return sources_; }
  [[nodiscard]] const Meanings& meanings() const { return meanings_; }

  /// What `icm check` would report of the file, all placed in it or nowhere.
  [[nodiscard]] std::vector<Diagnostic> diagnostics() const;

private:
  void load(const std::string& path);
  void check();
  /// Runs `phase` and keeps what it reports or throws.
  void collect(const std::function<void(Diagnostics&)>& phase);
  [[nodiscard]] std::optional<Diagnostic> placedInRoot(Diagnostic diagnostic) const;

  Sources sources_;
  ast::Program program_;
  std::deque<AnalysedFile> files_;
  std::map<const SourceFile*, size_t> indexOf_;
  Meanings meanings_;
  std::vector<Diagnostic> diagnostics_;
};

} // namespace icm::lsp
