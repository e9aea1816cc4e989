#include "lsp/references.h"

#include "frontend/input.h"
#include "support/files.h"
#include "syntax/parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>

namespace icm::lsp {
namespace {

Place placeOf(Location name, const Analysis& analysis) {
  const AnalysedFile& file = analysis.fileAt(name);
  return {file.identity, file.lexemes.indexFrom(name)};
}

std::string_view textOf(Location name, const Analysis& analysis) {
  const LexemeTable& lexemes = analysis.fileAt(name).lexemes;
  return lexemes.code()[lexemes.indexFrom(name)].text;
}

/// The names with one spelling, linked wherever any analysis says that they belong together.
class NameGraph {
public:
  explicit NameGraph(std::string_view spelling) : spelling_(spelling) {}

  void add(Resolver& resolver) {
    const Analysis& analysis = resolver.analysis;
    errors_ += std::ranges::count(analysis.diagnostics(), Diagnostic::Severity::Error,
                                  &Diagnostic::severity);
    for (const AnalysedFile& file : analysis.files())
      for (const Lexeme& lexeme : file.lexemes.code())
        if (lexeme.is(Lexeme::Role::Name) && lexeme.text == spelling_)
          add(lexeme.span, resolver);
  }

  void addFiles(const std::vector<std::string>& paths, const StandIns& texts) {
    for (const std::string& path : paths) {
      const Analysis analysis(path, texts);
      Resolver resolver(analysis);
      add(resolver);
    }
  }

  Occurrences around(const Place& start) {
    Occurrences found;
    for (std::vector<Place> open{start}; !open.empty();) {
      const Place place = std::move(open.back());
      open.pop_back();
      const Node& node = nodes_[place];
      if (!node.links.empty() && found.emplace(place, node.occurrence).second)
        open.insert(open.end(), node.links.begin(), node.links.end());
    }
    return found;
  }

  [[nodiscard]] size_t errors() const { return errors_; }

private:
  struct Node {
    Occurrence occurrence;
    std::set<Place> links;
  };

  void add(Span name, Resolver& resolver) {
    const Place place = placeOf(name.begin, resolver.analysis);
    Declarations targets = resolver.resolve(name.begin);
    Node& node = nodes_[place];
    node.occurrence.range = rangeOf(name, resolver.analysis.sources());
    if (!targets.empty() && targets[0]->span.begin == name.begin) {
      node.occurrence.isDeclaration = true;
      std::ranges::copy(resolver.twinsOf(*targets[0]), std::back_inserter(targets));
    }
    for (const Declaration* target : targets) {
      const Place other = placeOf(target->span.begin, resolver.analysis);
      node.links.insert(other);
      nodes_[other].links.insert(place);
    }
  }

  std::string_view spelling_;
  std::map<Place, Node> nodes_;
  size_t errors_ = 0;
};

/// With the file of `resolver`, which need be neither open nor in a folder.
std::vector<std::string> pathsFor(const Resolver& resolver, const Workspace& workspace) {
  std::vector<std::string> paths = workspace.allPaths();
  const std::string& own = resolver.analysis.files().back().source().name;
  if (std::ranges::count(paths, own) == 0)
    paths.push_back(own);
  return paths;
}

void requireOwnFiles(const Occurrences& occurrences) {
  if (occurrences.empty())
    throw Refusal("this name is not declared");
  const std::string library = identityOf(standardLibrary()) + "/";
  for (const Place& place : std::views::keys(occurrences))
    if (place.file.starts_with(library))
      throw Refusal("this name belongs to the standard library");
}

void requireName(const std::string& text) {
  Sources sources;
  Diagnostics diagnostics;
  const SourceFile& file = addText(sources, "", text);
  const std::optional<ast::Expr> parsed = parseExpression(file, file.text, diagnostics);
  if (!parsed || parsed->kind != ast::Expr::Kind::Name || parsed->name.text != text || text == "_")
    throw Refusal(fmt::format("'{}' cannot be a name", text));
}

StandIns renamed(StandIns texts, const Occurrences& occurrences, const std::string& newName) {
  Sources sources;
  for (const auto& [place, occurrence] : occurrences | std::views::reverse) {
    if (!texts.contains(place.file))
      texts[place.file] = readFile(sources, place.file).text;
    std::string& text = texts[place.file];
    const size_t begin = offsetOf(text, occurrence.range.start);
    text.replace(begin, offsetOf(text, occurrence.range.end) - begin, newName);
  }
  return texts;
}

} // namespace

Occurrences findNearbyOccurrences(Location name, Resolver& resolver) {
  NameGraph graph(textOf(name, resolver.analysis));
  graph.add(resolver);
  return graph.around(placeOf(name, resolver.analysis));
}

Occurrences findOccurrences(Location name, Resolver& resolver, const Workspace& workspace) {
  NameGraph graph(textOf(name, resolver.analysis));
  graph.addFiles(pathsFor(resolver, workspace), workspace.standIns());
  return graph.around(placeOf(name, resolver.analysis));
}

void requireRenamable(Location name, Resolver& resolver) {
  requireOwnFiles(findNearbyOccurrences(name, resolver));
}

Occurrences planRename(Location name, const std::string& newName, Resolver& resolver,
                       const Workspace& workspace) {
  requireName(newName);
  const std::vector<std::string> paths = pathsFor(resolver, workspace);
  const Place start = placeOf(name, resolver.analysis);
  NameGraph before(textOf(name, resolver.analysis));
  before.addFiles(paths, workspace.standIns());
  Occurrences occurrences = before.around(start);
  requireOwnFiles(occurrences);

  NameGraph after(newName);
  after.addFiles(paths, renamed(workspace.standIns(), occurrences, newName));
  if (after.errors() > before.errors() ||
      !std::ranges::equal(std::views::keys(occurrences), std::views::keys(after.around(start))))
    throw Refusal(fmt::format("'{}' would clash with another name", newName));
  return occurrences;
}

} // namespace icm::lsp
