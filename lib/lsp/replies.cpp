#include "lsp/replies.h"

#include "format/format.h"
#include "lsp/completion.h"
#include "lsp/hover.h"
#include "lsp/references.h"
#include "support/files.h"

#include <absl/strings/ascii.h>

namespace icm::lsp {
namespace {

using Kind = Declaration::Kind;

/// The protocol's SymbolKind and CompletionItemKind.
struct Icon {
  int symbol;
  int completion;
};

constexpr int ModuleIcon = 9;
constexpr int KeywordIcon = 14;

Icon iconOf(const Declaration& declaration) {
  constexpr Icon Function{12, 3};
  constexpr Icon Method{6, 2};
  switch (declaration.kind) {
  case Kind::Machine: return {5, 7};
  case Kind::Interface: return {11, 8};
  case Kind::Process: return Function;
  case Kind::Procedure: return declaration.owner != nullptr ? Method : Function;
  case Kind::Constant: return {14, 21};
  case Kind::Alias: return {26, 25};
  case Kind::Enum: return {10, 13};
  case Kind::Case: return {22, 20};
  case Kind::Record: return {23, 22};
  case Kind::Check: return {17, 12};
  case Kind::Field:
  case Kind::Channel: return {8, 5};
  case Kind::Instance: return {19, 6};
  case Kind::Mark: return {24, 23};
  default: return {13, 6};
  }
}

Json toJson(Range range) {
  const auto point = [](Point at) { return Json{{"line", at.line}, {"character", at.character}}; };
  return {{"start", point(range.start)}, {"end", point(range.end)}};
}

Json locationOf(Span span, const Sources& sources, const Workspace& workspace) {
  return {{"uri", workspace.uriOf(identityOf(sources.fileAt(span.begin).name))},
          {"range", toJson(rangeOf(span, sources))}};
}

bool isSymbol(const Declaration& declaration) {
  return !declaration.isLocal || declaration.is(Kind::Mark);
}

/// Whether the letters of `query` come in `name` in that order.
bool matches(std::string_view name, std::string_view query) {
  for (const char c : name)
    if (!query.empty() && absl::ascii_tolower(c) == absl::ascii_tolower(query[0]))
      query.remove_prefix(1);
  return query.empty();
}

void listSymbols(const Analysis& analysis, std::string_view query, const Workspace& workspace,
                 Json& list) {
  for (const Declaration& declaration : analysis.files().back().declarations)
    if (isSymbol(declaration) && matches(declaration.name, query))
      list.push_back(
          {{"name", declaration.name},
           {"kind", iconOf(declaration).symbol},
           {"location", locationOf(declaration.span, analysis.sources(), workspace)},
           {"containerName", declaration.owner != nullptr ? declaration.owner->name : ""}});
}

Json workspaceSymbols(const std::string& query, const Workspace& workspace) {
  Json list = Json::array();
  const StandIns texts = workspace.standIns();
  for (const std::string& path : workspace.allPaths())
    if (const Analysis analysis(path, texts); !analysis.files().empty())
      listSymbols(analysis, query, workspace, list);
  return list;
}

/// A request about one document.
class Request {
public:
  Request(const Json& parameters, Workspace& workspace, Abilities abilities)
      : parameters_(parameters), workspace_(workspace), abilities_(abilities),
        uri_(parameters.at("textDocument").at("uri")), resolver_(workspace.analyse(uri_)),
        analysis_(resolver_.analysis) {}

  /// The others may be called only if so.
  [[nodiscard]] bool isReadable() const { return !analysis_.files().empty(); }

  Json definition() {
    for (const ast::Import& import : file().syntax.imports)
      if (import.span.begin <= place() && place() <= import.span.end())
        return Json::array({location({analysis_.files()[import.file].source().base, 0})});
    Json locations = Json::array();
    for (const Declaration* declaration : declarations())
      locations.push_back(location(declaration->span));
    return locations;
  }

  Json hover() {
    const Declarations found = declarations();
    if (found.empty())
      return nullptr;
    return {{"contents", markup(describe(*found[0], resolver_))}, {"range", range(name())}};
  }

  Json references() {
    const bool wantsDeclarations =
        parameters_.value("/context/includeDeclaration"_json_pointer, true);
    Json locations = Json::array();
    if (!declarations().empty())
      for (const auto& [place, occurrence] : findOccurrences(name().begin, resolver_, workspace_))
        if (wantsDeclarations || !occurrence.isDeclaration)
          locations.push_back(
              {{"uri", workspace_.uriOf(place.file)}, {"range", toJson(occurrence.range)}});
    return locations;
  }

  Json highlights() {
    Json ranges = Json::array();
    if (!declarations().empty())
      for (const auto& [place, occurrence] : findNearbyOccurrences(name().begin, resolver_))
        if (place.file == file().identity)
          ranges.push_back({{"range", toJson(occurrence.range)}});
    return ranges;
  }

  Json prepareRename() {
    if (name().begin == 0)
      return nullptr;
    requireRenamable(name().begin, resolver_);
    return range(name());
  }

  Json rename() {
    if (name().begin == 0)
      throw Refusal("there is no name here");
    const std::string newName = parameters_.at("newName");
    Json changes = Json::object();
    for (const auto& [place, occurrence] : planRename(name().begin, newName, resolver_, workspace_))
      changes[workspace_.uriOf(place.file)].push_back(
          {{"range", toJson(occurrence.range)}, {"newText", newName}});
    return {{"changes", changes}};
  }

  Json completion() {
    const Completions found = complete(place(), resolver_);
    Json items = Json::array();
    std::set<std::string_view> labels;
    for (const Declaration* declaration : found.declarations) {
      const Description description = describe(*declaration, resolver_);
      labels.insert(declaration->name);
      items.push_back({{"label", declaration->name},
                       {"kind", iconOf(*declaration).completion},
                       {"detail", description.code}});
      if (!description.comment.empty())
        items.back()["documentation"] = description.comment;
    }
    for (const std::string& keyword : found.keywords)
      if (!labels.contains(keyword))
        items.push_back({{"label", keyword}, {"kind", KeywordIcon}});
    for (const std::string& module : found.modules)
      items.push_back({{"label", module}, {"kind", ModuleIcon}});
    return items;
  }

  Json symbols() {
    Json list = Json::array();
    if (!abilities_.nestedSymbols) {
      listSymbols(analysis_, "", workspace_, list);
      return list;
    }
    Members members;
    for (const Declaration& declaration : file().declarations)
      if (isSymbol(declaration))
        members[declaration.owner][declaration.span.begin] = &declaration;
    return symbolsIn(nullptr, members);
  }

  /// Nothing for a file with syntax errors, which are on show already.
  Json formatting() {
    const auto document = workspace_.documents.find(uri_);
    if (document == workspace_.documents.end())
      throw Refusal("only a document that is open can be formatted");
    const std::string& text = document->second.text;
    try {
      Sources sources;
      Diagnostics ignored;
      const std::string formatted = formatSource(uri_, text, sources, ignored);
      if (formatted == text)
        return Json::array();
      return Json::array({{{"range", toJson({{}, endOf(text)})}, {"newText", formatted}}});
    } catch (const ErrorsReported&) {
      return nullptr;
    } catch (const InputError&) {
      return nullptr;
    }
  }

private:
  using Members = std::map<const Declaration*, std::map<Location, const Declaration*>>;

  [[nodiscard]] const AnalysedFile& file() const { return analysis_.files().back(); }

  [[nodiscard]] Location place() const {
    const SourceFile& source = file().source();
    return source.base + offsetOf(source.text, readPoint(parameters_.at("position")));
  }

  /// The one at the cursor, or nowhere.
  [[nodiscard]] Span name() const {
    const std::optional<size_t> index = file().lexemes.nameAt(place());
    return index ? file().lexemes.code()[*index].span : Span{};
  }

  Declarations declarations() {
    return name().begin != 0 ? resolver_.resolve(name().begin) : Declarations();
  }

  [[nodiscard]] Json range(Span span) const { return toJson(rangeOf(span, analysis_.sources())); }
  [[nodiscard]] Json location(Span span) const {
    return locationOf(span, analysis_.sources(), workspace_);
  }

  [[nodiscard]] Json markup(const Description& description) const {
    if (abilities_.markdown)
      return {{"kind", "markdown"}, {"value", asMarkdown(description)}};
    return {{"kind", "plaintext"}, {"value", asPlainText(description)}};
  }

  Json symbolsIn(const Declaration* owner, Members& members) const {
    Json list = Json::array();
    for (const auto& [place, declaration] : members[owner])
      list.push_back({{"name", declaration->name},
                      {"detail", headOf(*declaration, analysis_)},
                      {"kind", iconOf(*declaration).symbol},
                      {"range", range(file().lexemes.entryAround(place))},
                      {"selectionRange", range(declaration->span)},
                      {"children", symbolsIn(declaration, members)}});
    return list;
  }

  const Json& parameters_;
  Workspace& workspace_;
  Abilities abilities_;
  std::string uri_;
  Resolver& resolver_;
  const Analysis& analysis_;
};

} // namespace

Json capabilities() {
  constexpr int Incremental = 2;
  return {
      {"positionEncoding", "utf-16"},
      {"textDocumentSync", {{"openClose", true}, {"change", Incremental}, {"save", true}}},
      {"definitionProvider", true},
      {"hoverProvider", true},
      {"referencesProvider", true},
      {"documentHighlightProvider", true},
      {"renameProvider", {{"prepareProvider", true}}},
      {"completionProvider", {{"triggerCharacters", Json::array({"."})}}},
      {"documentSymbolProvider", true},
      {"documentFormattingProvider", true},
      {"workspaceSymbolProvider", true},
      {"workspace", {{"workspaceFolders", {{"supported", true}, {"changeNotifications", true}}}}}};
}

std::optional<Json> reply(const std::string& method, const Json& parameters, Workspace& workspace,
                          Abilities abilities) {
  static const std::map<std::string, Json (Request::*)()> handlers{
      {"textDocument/definition", &Request::definition},
      {"textDocument/hover", &Request::hover},
      {"textDocument/references", &Request::references},
      {"textDocument/documentHighlight", &Request::highlights},
      {"textDocument/prepareRename", &Request::prepareRename},
      {"textDocument/rename", &Request::rename},
      {"textDocument/completion", &Request::completion},
      {"textDocument/documentSymbol", &Request::symbols},
      {"textDocument/formatting", &Request::formatting}};
  if (method == "workspace/symbol")
    return workspaceSymbols(parameters.at("query"), workspace);
  const auto handler = handlers.find(method);
  if (handler == handlers.end())
    return std::nullopt;
  Request request(parameters, workspace, abilities);
  return request.isReadable() ? (request.*handler->second)() : Json();
}

Json diagnosticsOf(const std::string& uri, Workspace& workspace) {
  const Analysis& analysis = workspace.analyse(uri).analysis;
  Json list = Json::array();
  for (const Diagnostic& diagnostic : analysis.diagnostics()) {
    Json notes = Json::array();
    for (const Note& note : diagnostic.notes)
      if (note.span.begin != 0)
        notes.push_back({{"location", locationOf(note.span, analysis.sources(), workspace)},
                         {"message", note.message}});
    list.push_back({{"range", toJson(rangeOf(diagnostic.span, analysis.sources()))},
                    {"severity", diagnostic.severity == Diagnostic::Severity::Error ? 1 : 2},
                    {"source", "icm"},
                    {"message", diagnostic.message},
                    {"relatedInformation", notes}});
  }
  return list;
}

Point readPoint(const Json& position) {
  const auto read = [&](const char* field) {
    return static_cast<uint32_t>(std::clamp<double>(position.at(field), 0, INT32_MAX));
  };
  return {read("line"), read("character")};
}

} // namespace icm::lsp
