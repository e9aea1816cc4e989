#include "syntax/loader.h"

#include "support/files.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

namespace icm {
namespace fs = std::filesystem;
namespace {

constexpr size_t MaxImportDepth = 100;

std::string suggestSibling(const fs::path& missing) {
  Suggestion suggestion(missing.stem().string());
  std::error_code ignored;
  for (const auto& entry : fs::directory_iterator(missing.parent_path() / ".", ignored))
    if (entry.path().extension() == ".icm")
      suggestion.consider(entry.path().stem().string());
  return suggestion.hint();
}

class Loader {
public:
  Loader(const LoadOptions& options, Sources& sources, Diagnostics& diagnostics)
      : options_(options), sources_(sources), diagnostics_(diagnostics) {}

  ast::Program load(const SourceFile& root) {
    loadFile(root, {});
    for (const std::string& define : options_.defines)
      loadOverride(addText(sources_, "<-D>", define));
    for (const std::string& text : options_.properties)
      loadProperty(addText(sources_, "<--property>", text));
    return std::move(program_);
  }

private:
  struct OpenFile {
    std::string identity;
    const SourceFile* source;
    Span importedAt;
  };

  size_t loadFile(const SourceFile& source, Span importedAt) {
    ast::File file = options_.parse(source, diagnostics_).value_or(ast::File{});
    open_.push_back({identityOf(source.name), &source, importedAt});
    for (ast::Import& import : file.imports)
      resolve(import, fs::path(source.name).parent_path());
    std::erase_if(file.imports, [](const ast::Import& import) { return import.file == NoId; });
    const size_t index = program_.files.size();
    loaded_.emplace(open_.back().identity, index);
    open_.pop_back();
    program_.files.push_back(std::move(file));
    return index;
  }

  void resolve(ast::Import& import, const fs::path& directory) {
    const fs::path path = (import.isStandard ? options_.standardLibrary : directory) / import.path;
    const std::string identity = identityOf(path);
    std::error_code ignored;
    import.file = NoId;
    if (const auto done = loaded_.find(identity); done != loaded_.end())
      import.file = done->second;
    else if (auto first = std::ranges::find(open_, identity, &OpenFile::identity);
             first != open_.end())
      reportCycle(import, {first, open_.end()});
    else if (!sources_.standIns.contains(identity) && !fs::is_regular_file(path, ignored))
      diagnostics_.error(import.span, fmt::format("cannot import '{}': there is no file '{}'{}",
                                                  sources_.text(import.span), path.string(),
                                                  suggestSibling(path)));
    else if (open_.size() > MaxImportDepth)
      throw InputError(import.span, fmt::format("imports nest deeper than {}", MaxImportDepth));
    else
      import.file = loadFile(readFile(sources_, path.string(), import.span), import.span);
  }

  void reportCycle(const ast::Import& import, std::span<const OpenFile> cycle) {
    std::string chain;
    std::vector<Note> notes;
    for (const OpenFile& file : cycle) {
      if (!chain.empty())
        notes.push_back({file.importedAt, fmt::format("'{}' is imported here", file.source->name)});
      chain += file.source->name + " -> ";
    }
    diagnostics_.error(import.span, "import cycle: " + chain + cycle[0].source->name,
                       std::move(notes));
  }

  void loadProperty(const SourceFile& given) {
    const std::vector<ast::Check>& own = program_.files.back().checks;
    const auto named =
        std::ranges::find_if(own, [name = collapseBlanks(given.text)](const ast::Check& check) {
          return check.name && check.name->text == name;
        });
    if (named != own.end())
      program_.extraChecks.push_back(*named);
    else if (auto check = parseProperty(given, diagnostics_))
      program_.extraChecks.push_back(std::move(*check));
  }

  void loadOverride(const SourceFile& define) {
    const std::string_view text = define.text;
    const size_t equals = text.find('=');
    if (equals == 0 || equals == std::string_view::npos) {
      diagnostics_.error(define.spanOf(text), "expected -D NAME=VALUE");
      return;
    }
    const std::string_view name = text.substr(0, equals);
    if (auto value = parseExpression(define, text.substr(equals + 1), diagnostics_))
      program_.overrides.push_back({{std::string(name), define.spanOf(name)}, std::move(*value)});
  }

  const LoadOptions& options_;
  Sources& sources_;
  Diagnostics& diagnostics_;
  ast::Program program_;
  std::vector<OpenFile> open_;
  std::map<std::string, size_t> loaded_;
};

} // namespace

ast::Program loadProgram(const SourceFile& root, const LoadOptions& options, Sources& sources,
                         Diagnostics& diagnostics) {
  return Loader(options, sources, diagnostics).load(root);
}

} // namespace icm
