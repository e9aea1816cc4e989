#include "lsp/workspace.h"

#include "support/files.h"
#include "support/text.h"

#include <fmt/core.h>

#include <ranges>

namespace icm::lsp {

Resolver& Workspace::analyse(const std::string& uri) {
  const auto known = analyses_.find(uri);
  if (known != analyses_.end())
    return known->second.resolver;
  if (std::error_code ignored;
      !documents.contains(uri) && !std::filesystem::is_regular_file(pathOf(uri), ignored))
    throw Refusal(fmt::format("'{}' is not open, and is no file", uri));
  return analyses_.try_emplace(uri, pathOf(uri), standIns()).first->second.resolver;
}

StandIns Workspace::standIns() const {
  constexpr std::string_view Mark = "\uFEFF";
  StandIns texts;
  for (const auto& [uri, document] : documents) {
    std::string& text = texts[document.identity] = document.text;
    if (text.starts_with(Mark)) // An editor that sends it counts a column for it.
      text.replace(0, Mark.size(), " ");
  }
  return texts;
}

std::vector<std::string> Workspace::allPaths() const {
  std::map<std::string, std::string> paths; // By identity.
  for (const auto& [uri, document] : documents)
    paths.emplace(document.identity, pathOf(uri));
  for (const std::string& folder : folders)
    if (std::error_code ignored; std::filesystem::is_directory(folder, ignored))
      for (const std::string& path : findSourceFiles(folder))
        paths.emplace(identityOf(path), path);
  if (paths.size() > MaxWorkspaceFiles)
    throw Refusal(fmt::format("the workspace has more than {}; open a smaller folder",
                              counted(MaxWorkspaceFiles, "source file")));
  const auto values = std::views::values(paths);
  return {values.begin(), values.end()};
}

std::string Workspace::uriOf(const std::string& identity) const {
  for (const auto& [uri, document] : documents)
    if (document.identity == identity)
      return uri;
  return lsp::uriOf(identity);
}

} // namespace icm::lsp
