// The files that the editor has open, and the folders of its project.
#pragma once

#include "lsp/positions.h"
#include "lsp/resolver.h"

namespace icm::lsp {

constexpr size_t MaxWorkspaceFiles = 5000;

/// A request that cannot be met. `what()` is a sentence for the user.
class Refusal : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

struct Document {
  std::string text;
  std::string identity;
  std::optional<int64_t> version;
};

class Workspace {
public:
  std::map<std::string, Document> documents; ///< By URI.
  std::set<std::string> folders;             ///< Paths.

  /// Of the document, or of the file if it is not open. It lasts until forgetAnalyses().
  Resolver& analyse(const std::string& uri);
  /// Call after any change to a document or a file, since another may import it.
  void forgetAnalyses() { analyses_.clear(); }

  [[nodiscard]] StandIns standIns() const;
  /// Those of the open documents and of the files in the folders.
  [[nodiscard]] std::vector<std::string> allPaths() const;
  /// The editor's own spelling, if it has the file open.
  [[nodiscard]] std::string uriOf(const std::string& identity) const;

private:
  struct Analysed {
    Analysed(const std::string& path, StandIns texts) : analysis(path, std::move(texts)) {}
    Analysis analysis;
    Resolver resolver{analysis};
  };

  std::map<std::string, Analysed> analyses_;
};

} // namespace icm::lsp
