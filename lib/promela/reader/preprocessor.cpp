#include "promela/reader/preprocessor.h"

#include "support/diagnostics.h"
#include "support/files.h"
#include "support/subprocess.h"
#include "support/text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <charconv>

namespace icm::promela {
namespace {

constexpr size_t MaxModelBytes = size_t{16} << 20;
constexpr size_t MaxIncludeDepth = 32;
constexpr size_t MaxIncludes = 1000;

constexpr auto PassedOn = std::to_array<std::string_view>(
    {"define", "undef", "if", "ifdef", "ifndef", "elif", "else", "endif", "error"});
constexpr auto Ignored =
    std::to_array<std::string_view>({"", "pragma", "line", "warning", "ident"});

std::string_view withoutFirstBlanks(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(" \t\f\v"), text.size()));
}

std::string_view takeName(std::string_view& text) {
  text = withoutFirstBlanks(text);
  const auto* end =
      std::ranges::find_if(text, [](char c) { return !absl::ascii_isalnum(c) && c != '_'; });
  const std::string_view name(text.begin(), end);
  text.remove_prefix(name.size());
  return name;
}

/// Of a backslash that joins two lines, with the line end. Zero if `text` starts otherwise.
size_t spliceLength(std::string_view text) {
  const size_t end = text.starts_with('\\') ? text.find_first_not_of(" \t", 1) : 0;
  return end > 0 && end < text.size() && text[end] == '\n' ? end + 1 : 0;
}

/// Of a string or a character. One that is not closed ends with its line, as it does for `cpp`.
size_t quotedLength(std::string_view text) {
  size_t length = 1;
  while (length < text.size() && text[length] != text[0] && text[length] != '\n')
    length += text[length] == '\\' ? 2 : 1;
  return length < text.size() && text[length] != '\n' ? length + 1 : std::min(length, text.size());
}

size_t commentLength(const SourceFile& file, std::string_view text) {
  if (text.starts_with("/*")) {
    const size_t end = text.find("*/", 2);
    if (end == std::string_view::npos)
      throw InputError(file.spanOf(text.substr(0, 2)), "this comment is never closed");
    return end + 2;
  }
  size_t length = 0;
  while (text.starts_with("//") && length < text.size() && text[length] != '\n')
    length += std::max<size_t>(spliceLength(text.substr(length)), 1);
  return length;
}

class Preprocessor {
public:
  Preprocessor(Sources& sources, Budget& budget) : sources_(sources), budget_(budget) {}

  void define(const std::string& text) {
    const SourceFile& given = addText(sources_, "<-D>", text);
    std::string line = withoutComments(given);
    std::string_view rest = line;
    if (takeName(rest).empty() || line.find('\n') != std::string::npos)
      throw InputError(given.spanOf(given.text), "expected NAME or NAME=VALUE");
    if (const size_t sign = line.find('='); sign != std::string::npos)
      line[sign] = ' ';
    else
      line += " 1";
    addDirective(given, given.spanOf(given.text), "define " + line);
  }

  void addFile(const SourceFile& file) {
    if (bytes_ += file.text.size(); bytes_ > MaxModelBytes)
      throw InputError({file.base}, "a model, with all that it includes, may not be larger than " +
                                        describeBytes(MaxModelBytes));
    open_.push_back(identityOf(file.name));
    const std::string text = withoutComments(file);
    for (size_t at = 0, end = 0; at < text.size(); at = end + 1) {
      end = std::min(text.find('\n', at), text.size());
      const std::string_view line = std::string_view(text).substr(at, end - at);
      const std::string_view code = withoutFirstBlanks(line);
      const Span span = file.spanOf(std::string_view(file.text).substr(at, end - at));
      if (code.starts_with('#') || code.starts_with("%:"))
        addDirective(file, span, code.substr(code.starts_with('#') ? 1 : 2));
      else if (!code.empty())
        entries_.push_back({span, std::string(line)});
    }
    open_.pop_back();
  }

  Preprocessed finish() {
    std::vector<std::string> after(entries_.size());
    if (std::ranges::any_of(entries_, &Entry::isDirective))
      distribute(runCpp(), after);
    else
      std::ranges::transform(entries_, after.begin(), &Entry::text);
    for (size_t index = 0; index < entries_.size(); ++index)
      if (Entry& entry = entries_[index]; !entry.isDirective && !after[index].empty())
        result_.lines.push_back({entry.span, std::move(entry.text), std::move(after[index])});
    return std::move(result_);
  }

private:
  /// One line for `cpp`.
  struct Entry {
    Span span;
    std::string text;
    bool isDirective = false;
    std::string complaint; ///< An error, unless a condition leaves the line out.
  };

  void complain(Span span, std::string message) {
    entries_.push_back({span, "#error", true, std::move(message)});
  }

  void addDirective(const SourceFile& file, Span span, std::string_view text) {
    std::string_view rest = text;
    const std::string_view word = takeName(rest);
    if (word == "include")
      include(file, span, withoutFirstBlanks(rest));
    else if (std::ranges::count(PassedOn, word) > 0)
      entries_.push_back({span, "#" + std::string(text) + " /**/", true});
    else if (std::ranges::count(Ignored, word) == 0 && !absl::ascii_isdigit(word[0]))
      complain(span, fmt::format("'#{}' is not supported", word));
    if (word == "define") {
      const std::string name(takeName(rest));
      result_.macros[name] = rest.starts_with('(');
    }
  }

  void include(const SourceFile& from, Span span, std::string_view rest) {
    const size_t end = rest.find_first_of("\">", 1);
    if (end == std::string_view::npos || (rest[0] != '"' && rest[0] != '<')) {
      complain(span, "expected the name of a file in quotes");
      return;
    }
    const std::string path =
        (std::filesystem::path(from.name).parent_path() / rest.substr(1, end - 1)).string();
    if (++includes_ > MaxIncludes)
      throw InputError(span, "there are more than " + counted(MaxIncludes, "include"));
    // A file with a guard may come up once more, and is then left out.
    if (std::ranges::count(open_, identityOf(path)) > 1 || open_.size() > MaxIncludeDepth) {
      complain(span, fmt::format("'{}' includes itself, or includes nest more than {} deep", path,
                                 MaxIncludeDepth));
      return;
    }
    if (std::error_code ignored; !sources_.standIns.contains(identityOf(path)) &&
                                 !std::filesystem::is_regular_file(path, ignored)) {
      complain(span, fmt::format("cannot include '{}': there is no such file", path));
      return;
    }
    addFile(readFile(sources_, path, span));
  }

  /// A macro may double its text at each level, so `cpp` gets little time and room.
  std::string runCpp() {
    std::string text;
    for (const Entry& entry : entries_)
      text += entry.text + (entry.text.ends_with('\\') ? "/**/\n" : "\n");
    try {
      return runFilter({"prlimit", "--cpu=3", "--as=536870912", "--core=0",
                        fmt::format("--fsize={}", 2 * MaxModelBytes), "env", "LC_ALL=C", "cpp",
                        "-undef", "-nostdinc", "-std=gnu89", "-w", "-fmax-errors=1",
                        "-fdiagnostics-plain-output", "-ftrack-macro-expansion=0", "-"},
                       text, budget_);
    } catch (const InputError& error) {
      throw explain(error.what());
    }
  }

  [[nodiscard]] InputError explain(std::string_view said) const {
    constexpr std::string_view Input = "<stdin>:";
    constexpr std::string_view Error = "error: ";
    size_t line = 0;
    if (const size_t at = said.find(Input); at != std::string_view::npos)
      std::from_chars(said.data() + at + Input.size(), said.data() + said.size(), line);
    const size_t message = said.find(Error);
    if (line > 0 && line <= entries_.size() && message != std::string_view::npos &&
        said.find("internal compiler") == std::string_view::npos) {
      const Entry& entry = entries_[line - 1];
      said.remove_prefix(message + Error.size());
      return {entry.span, !entry.complaint.empty()
                              ? entry.complaint
                              : std::string(said.substr(0, said.find(" compilation terminated")))};
    }
    const Span first = std::ranges::find_if(entries_, &Entry::isDirective)->span;
    if (said.find("No such file") != std::string_view::npos)
      return {first, "this needs the C preprocessor; install the packages cpp and util-linux"};
    return {first, "the macros of this model expand to too much text, or never stop"};
  }

  /// `cpp` keeps each token on its line, and says `# 12 "<stdin>"` where it skips some.
  static void distribute(const std::string& output, std::vector<std::string>& lines) {
    size_t number = 1;
    for (const absl::string_view line : absl::StrSplit(output, '\n')) {
      if (line.size() > 2 && line[0] == '#' && absl::ascii_isdigit(line[2]))
        std::from_chars(line.data() + 2, line.data() + line.size(), number);
      else if (const size_t index = number++ - 1; index < lines.size())
        lines[index].append(line.data(), line.size());
    }
  }

  Sources& sources_;
  Budget& budget_;
  std::vector<Entry> entries_;
  std::vector<std::string> open_;
  size_t bytes_ = 0;
  size_t includes_ = 0;
  Preprocessed result_;
};

} // namespace

std::string withoutComments(const SourceFile& file) {
  std::string text = file.text;
  for (size_t at = 0, length = 0; at < text.size(); at += length) {
    const std::string_view rest = std::string_view(file.text).substr(at);
    length = std::max(commentLength(file, rest), spliceLength(rest));
    if (length > 0) {
      text.replace(at, length, length, ' ');
      continue;
    }
    length = rest[0] == '"' || rest[0] == '\'' ? quotedLength(rest) : 1;
    for (size_t inner = at + 1; inner < at + length; ++inner)
      if (text[inner] == '\n')
        text[inner - 1] = text[inner] = ' ';
  }
  return text;
}

Preprocessed preprocess(std::span<const SourceFile* const> files,
                        std::span<const std::string> defines, Sources& sources, Budget& budget) {
  Preprocessor preprocessor(sources, budget);
  for (const std::string& text : defines)
    preprocessor.define(text);
  for (const SourceFile* file : files)
    preprocessor.addFile(*file);
  return preprocessor.finish();
}

} // namespace icm::promela
