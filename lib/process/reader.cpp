#include "process/reader.h"

#include "ir/lines.h"
#include "ir/property_reader.h"
#include "ir/reader.h"
#include "process/code_reader.h"
#include "process/spelling.h"
#include "process/type_rules.h"
#include "process/verifier.h"
#include "support/text.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

/// Source may have 10,000, and `@boot`.
constexpr size_t MaxProcesses = 10'001;

/// The text after the line that gives the version.
std::string_view afterHeader(const SourceFile& file) {
  Lines lines(file.text);
  if (!lines.next() || lines.words()[0] != "processes")
    throw InputError(lines.words().empty() ? Span{file.base, 0} : file.spanOf(lines.words()[0]),
                     "a file of processes starts with the line 'processes 1'");
  const std::string_view version = nameAt(file, lines.words(), 1, "a format number");
  if (version != "1")
    throw InputError(file.spanOf(version),
                     fmt::format("unknown format '{}': this icm reads 'processes 1'", version));
  expectEnd(file, lines.words(), 2);
  return std::string_view(file.text).substr(file.spanOf(version).end() - file.base);
}

/// The text of an `assert` may hold a `#`.
std::string_view withoutComment(std::string_view line) {
  const size_t first = line.find_first_of("#\"");
  const size_t closing = first != std::string_view::npos && line[first] == '"'
                             ? line.find('"', first + 1)
                             : std::string_view::npos;
  return line.substr(0, line.find('#', closing != std::string_view::npos ? closing : 0));
}

class SystemReader {
public:
  SystemReader(const SourceFile& file, Diagnostics& diagnostics, System& system)
      : file_(file), text_(afterHeader(file)), diagnostics_(diagnostics), system_(system),
        expressions_(system) {}

  void read() {
    if (hasAutomata()) {
      system_.automata = readAutomata(file_, text_, diagnostics_);
      return;
    }
    // Code may name what is declared below it, so declarations get a pass of their own.
    forEachLine(&SystemReader::readDeclaration);
    diagnostics_.stopOnErrors();
    forEachLine(&SystemReader::readBody);
    finishProcess();
    diagnostics_.stopOnErrors();
    names_ = propertyNames(system_);
    forEachLine(&SystemReader::readCheck);
    diagnostics_.stopOnErrors();
  }

private:
  /// Takes the next line off `text`.
  Scanner nextLine(std::string_view& text) const {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return {file_, withoutComment(line)};
  }

  /// By the first line that says. An edge from a state of that name has a colon.
  [[nodiscard]] bool hasAutomata() const {
    for (std::string_view text = text_; !text.empty();) {
      const Scanner in = nextLine(text);
      const std::string_view line = in.rest();
      const std::string_view word = line.substr(0, line.find_first_of(" \t"));
      if (word == "process" || word == "instance")
        return false;
      if (word == "automaton" && line.find(':') == std::string_view::npos)
        return true;
    }
    return false;
  }

  void forEachLine(void (SystemReader::*readLine)(Scanner&)) {
    for (std::string_view text = text_; !text.empty();) {
      try {
        if (Scanner in = nextLine(text); !in.isAtEnd())
          (this->*readLine)(in);
      } catch (const InputError& error) {
        if (expressions_.isExhausted())
          throw;
        diagnostics_.report(error.diagnostic());
      }
    }
  }

  void readDeclaration(Scanner& in) {
    const std::string_view keyword = in.skip(in.path());
    if (keyword == "enum")
      expressions_.readEnum(in);
    else if (keyword == "channel")
      readChannel(in);
    else if (keyword == "procedure")
      readSignature(in);
    else if (keyword == "process" || keyword == "instance")
      readHeading(in, keyword == "instance");
    else if (keyword == "automaton")
      throw InputError(in.spanOf(keyword),
                       "a file holds processes with code, or automata, not both");
    else
      return;
    in.expectEnd();
  }

  static std::optional<uint32_t> readCapacity(Scanner& in) {
    if (!in.takeWord("capacity"))
      return std::nullopt;
    const Location begin = in.here();
    const int64_t capacity = in.number();
    if (capacity < 1 || capacity > std::numeric_limits<int32_t>::max())
      throw InputError(in.since(begin), "expected a capacity from 1 to 2^31 - 1");
    return capacity;
  }

  void readChannel(Scanner& in) {
    const std::string_view symbol = in.require(in.path(), "a channel name");
    if (system_.channels.size() == MaxChannels)
      throw InputError(in.spanOf(symbol),
                       fmt::format("the file has more than {} channels", withCommas(MaxChannels)));
    const std::optional<Faults> faults = parseFaults(in.identifier());
    if (faults)
      in.skip(in.identifier());
    const std::optional<uint32_t> capacity = readCapacity(in);
    if (!in.take(":"))
      in.failExpecting(faults || capacity ? "':'" : "'lossy', 'perfect', 'insertion' or ':'");
    const Location begin = in.here();
    const Type* message = expressions_.dataType(in, "a message");
    expressions_.define(symbol, constantExpr(system_.types.channel(message),
                                             {std::ssize(system_.channels)}, in.spanOf(symbol)));
    system_.channels.push_back({std::string(nameInSymbol(symbol)),
                                faults.value_or(Faults::Insertion), message, in.since(begin),
                                capacity});
  }

  void readSignature(Scanner& in) {
    const std::string_view symbol = in.require(in.symbol(), "the procedure's name");
    Signature signature{std::string(nameInSymbol(symbol)), in.spanOf(symbol)};
    expressions_.spend(signature.span);
    in.expect("(");
    in.list(")", [&] { signature.parameters.push_back(expressions_.type(in)); });
    if (in.take(":"))
      signature.result = expressions_.dataType(in, "a result");
    if (!signatures_.emplace(symbol, std::make_shared<Signature>(std::move(signature))).second)
      throw InputError(in.spanOf(symbol), fmt::format("'{}' is declared twice", symbol));
  }

  void readHeading(Scanner& in, bool isInstance) {
    const std::string_view symbol = in.require(in.path(), "a name");
    const Span span = in.spanOf(symbol);
    if (system_.processes.size() == MaxProcesses)
      throw InputError(span, fmt::format("the file has more than {} processes and instances",
                                         withCommas(MaxProcesses)));
    expressions_.define(symbol,
                        constantExpr(instanceType(), {std::ssize(system_.processes)}, span));
    system_.processes.push_back({std::string(nameInSymbol(symbol)), span, isInstance});
  }

  void readBody(Scanner& in) {
    const std::string_view keyword = in.path();
    if (keyword == "enum" || keyword == "channel" || keyword == "procedure" || keyword == "check")
      return;
    if (keyword == "process" || keyword == "instance") {
      finishProcess();
      code_ = std::make_unique<CodeReader>(system_, system_.processes[started_++], expressions_,
                                           signatures_);
      return;
    }
    if (!code_)
      throw InputError(
          in.spanOf(keyword),
          isReservedValue(keyword) || keyword.empty()
              ? "this line must follow a 'process' or 'instance' line"
              : fmt::format("unknown keyword '{}'{}", keyword, didYouMean(keyword, LineKeywords)));
    code_->readLine(in);
    in.expectEnd();
  }

  void finishProcess() {
    if (code_)
      code_->finish(diagnostics_);
  }

  void readCheck(Scanner& in) {
    if (in.takeWord("check"))
      addCheck(system_.checks, readProperty(file_, in.rest(), names_));
  }

  const SourceFile& file_;
  std::string_view text_;
  Diagnostics& diagnostics_;
  System& system_;
  ExpressionReader expressions_;
  Signatures signatures_;
  std::unique_ptr<CodeReader> code_;
  size_t started_ = 0;
  PropertyNames names_;
};

} // namespace

std::unique_ptr<System> readSystem(const SourceFile& file, Diagnostics& diagnostics,
                                   uint64_t maxStates) {
  auto system = std::make_unique<System>();
  SystemReader(file, diagnostics, *system).read();
  Budget budget; // Like all parsing, this is not interrupted.
  SizeGuard guard(maxStates, budget);
  guard.blame("the code", {file.base, 0});
  if (std::optional<Diagnostic> flaw = findFlaw(*system, guard))
    throw InputError(flaw->span.begin != 0 ? flaw->span : Span{file.base, 0}, flaw->message);
  return system;
}

bool looksLikeProcesses(std::string_view text) {
  Lines lines(text);
  return lines.next() && lines.words().size() == 2 && lines.words()[0] == "processes" &&
         absl::ascii_isdigit(lines.words()[1][0]);
}

} // namespace icm
