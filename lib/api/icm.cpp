// Each function runs the command of that name, on streams of its own.
#include "api/icm.h"

#include "driver/commands.h"
#include "support/files.h"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>
#include <sstream>

namespace icm::api {
namespace {

namespace fs = std::filesystem;

/// The parser's caches and the measure of memory belong to the whole process.
std::mutex oneCallAtATime;

icm::Limits convert(const Limits& given) {
  const icm::Limits usual = defaultLimits();
  return {given.seconds.value_or(usual.seconds), given.bytes.value_or(usual.bytes)};
}

InputOptions convert(const fs::path& path, const ParseOptions& options) {
  constexpr std::array Models{icm::Faults::Insertion, icm::Faults::Lossy, icm::Faults::Perfect};
  InputOptions input{path == "-" ? "./-" : path.string(), {}, options.properties};
  for (const auto& [name, value] : options.constants)
    input.defines.push_back(fmt::format("{}={}", name, value));
  if (options.faults)
    input.faults = Models.at(static_cast<size_t>(*options.faults));
  return input;
}

Verdict convert(icm::Verdict verdict) {
  if (verdict == icm::Verdict::Unknown)
    return Verdict::Unknown;
  return verdict == icm::Verdict::Holds ? Verdict::Holds : Verdict::Fails;
}

void requireCount(std::optional<uint32_t> count, std::string_view name) {
  if (count > uint32_t{INT32_MAX})
    throw InputError({}, fmt::format("'{}' must be below 2^31", name));
}

} // namespace

struct Program::Snapshot {
  InputOptions input;
  fs::path absolutePath;
  decltype(Sources::standIns) texts;
  std::vector<std::string> properties;
};

class Call {
public:
  explicit Call(const Limits& limits = {})
      : limits_(limits), session_({out_, err_}, convert(limits)) {}

  Session& session() { return session_; }
  /// What the command has printed since the last call.
  std::string takeOutput() { return std::move(out_).str(); }

  /// Returns the warnings.
  std::vector<Diagnostic> run(const std::function<void()>& command) {
    const int status = session_.run([&] {
      command();
      return Success;
    });
    std::vector<Diagnostic> diagnostics;
    for (const icm::Diagnostic& one : session_.printed()) {
      const Position at =
          one.span.begin != 0 ? session_.sources.position(one.span.begin) : Position{};
      diagnostics.push_back({one.severity == icm::Diagnostic::Severity::Error, std::string(at.file),
                             at.line, at.column, one.message});
    }
    if (status != Success)
      throw Error(err_.str(), std::move(diagnostics));
    return diagnostics;
  }

  Program parse(const InputOptions& input) {
    const auto snapshot = std::make_shared<Program::Snapshot>(Program::Snapshot{input});
    run([&] {
      snapshot->properties = Input(input, session_).propertyTexts();
      snapshot->absolutePath = fs::absolute(input.path);
    });
    for (const SourceFile& file : session_.sources.files())
      snapshot->texts.emplace(identityOf(file.name), file.text);
    Program program;
    program.snapshot_ = snapshot;
    return program;
  }

  /// Makes a command read `program`.
  InputOptions open(const Program& program) {
    const Program::Snapshot& snapshot = *program.snapshot_;
    session_.sources.standIns = snapshot.texts;
    InputOptions input = snapshot.input;
    if (identityOf(input.path) != identityOf(snapshot.absolutePath)) // The process has moved.
      input.path = snapshot.absolutePath;
    requireCount(limits_.states, "states");
    input.maxStates = limits_.states.value_or(input.maxStates);
    return input;
  }

private:
  std::scoped_lock<std::mutex> turn_{oneCallAtATime};
  Limits limits_;
  std::ostringstream out_;
  std::ostringstream err_;
  Session session_;
};

std::string version() {
  return ICM_VERSION;
}

Error::Error(const std::string& text, std::vector<Diagnostic> diagnostics)
    : std::runtime_error(text), diagnostics(std::move(diagnostics)) {}

Program Program::parseFile(const fs::path& path, const ParseOptions& options) {
  return Call().parse(convert(path, options));
}

Program Program::parseText(const std::string& text, const fs::path& path,
                           const ParseOptions& options) {
  Call call;
  call.session().sources.standIns[identityOf(path)] = text;
  return call.parse(convert(path, options));
}

const std::vector<std::string>& Program::properties() const {
  return snapshot_->properties;
}

Compiled compile(const Program& program, const CompileOptions& options) {
  constexpr std::array Forms{Emit::Flat, Emit::Network, Emit::Promela, Emit::Dot, Emit::Json};
  Call call(options.limits);
  std::vector<Diagnostic> warnings = call.run([&] {
    requireCount(options.capacity, "capacity");
    icm::compile({.input = call.open(program),
                  .emit = Forms.at(static_cast<size_t>(options.form)),
                  .capacity = options.capacity},
                 call.session());
  });
  return {call.takeOutput(), std::move(warnings)};
}

std::string spell(Verdict verdict) {
  constexpr std::array Verdicts{icm::Verdict::Holds, icm::Verdict::Fails, icm::Verdict::Unknown};
  return std::string(icm::spell(Verdicts.at(static_cast<size_t>(verdict))));
}

bool Report::allHold() const {
  return std::ranges::count(results, Verdict::Holds, &Result::verdict) == std::ssize(results);
}

Report check(const Program& program, const CheckOptions& options) {
  Call call(options.limits);
  Report report;
  report.warnings = call.run([&] {
    requireCount(options.capacity, "capacity");
    if (!isEffort(options.effort) || !isThreadCount(options.threads))
      throw InputError({}, fmt::format("'effort' must be {}, and 'threads' {}", EffortsAllowed,
                                       ThreadCountsAllowed));
    icm::CheckOptions command{call.open(program),
                              {{.threads = options.threads}, options.capacity, options.effort}};
    command.afterResult = [&](const icm::Result& result) {
      report.results.push_back(
          {result.property, convert(result.verdict), result.reason, call.takeOutput()});
    };
    icm::check(command, call.session());
  });
  return report;
}

} // namespace icm::api
