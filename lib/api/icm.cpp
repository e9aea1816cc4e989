// Turns the public types into those of lib/library, and back. Each call has a Session of its own,
// and reads the Program's texts afresh, so calls share nothing that changes.
#include "api/icm.h"

#include "api/witness.h"
#include "library/rendering.h"
#include "library/verification.h"
#include "support/files.h"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

namespace icm::api {
namespace {

namespace fs = std::filesystem;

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

/// A stream keeps to itself that it could not grow.
void requireWhole(const std::ostringstream& text) {
  if (text.bad())
    throw std::bad_alloc();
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
      : limits_(limits), session_({messages_, messages_}, convert(limits)) {}

  Session& session() { return session_; }

  /// Returns the warnings.
  std::vector<Diagnostic> run(const std::function<void()>& work) {
    const int status = session_.run([&] {
      work();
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
      throw Error(messages_.str(), std::move(diagnostics));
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

  /// Makes the session read `program`.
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
  Limits limits_;
  std::ostringstream messages_; ///< The diagnostics, as `icm` would print them.
  Session session_;
};

namespace {

/// Without `maxSteps`, it leaves out the witnesses.
WitnessedReport checkAndList(const Program& program, const CheckOptions& options,
                             std::optional<uint64_t> maxSteps) {
  Call call(options.limits);
  WitnessedReport report;
  report.warnings = call.run([&] {
    requireCount(options.capacity, "capacity");
    if (!isEffort(options.effort) || !isThreadCount(options.threads))
      throw InputError({}, fmt::format("'effort' must be {}, and 'threads' {}", EffortsAllowed,
                                       ThreadCountsAllowed));
    Verification verification({call.open(program),
                               {{.threads = options.threads}, options.capacity, options.effort},
                               false,
                               true,
                               maxSteps.has_value()},
                              call.session());
    verification.run([&](const Answer& answer) {
      const icm::Result& result = answer.result;
      std::ostringstream text;
      verification.print(text, answer);
      requireWhole(text);
      report.results.push_back(
          {result.property, convert(result.verdict), result.reason, std::move(text).str()});
      std::optional<Witness>& witness = report.witnesses.emplace_back();
      if (!maxSteps)
        return;
      if (const std::optional<Trace> trace = verification.traceOf(answer, *maxSteps))
        witness =
            witnessOf(*verification.modelOf(answer), *trace, *maxSteps, call.session().budget);
    });
  });
  return report;
}

} // namespace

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

Program Program::unbounded() const {
  const auto snapshot = std::make_shared<Snapshot>(*snapshot_);
  snapshot->input.isUnbounded = true;
  Program program;
  program.snapshot_ = snapshot;
  return program;
}

Compiled compile(const Program& program, const CompileOptions& options) {
  constexpr std::array Forms{Emit::Flat, Emit::Network, Emit::Promela, Emit::Dot, Emit::Json};
  Call call(options.limits);
  std::ostringstream text;
  std::vector<Diagnostic> warnings = call.run([&] {
    requireCount(options.capacity, "capacity");
    RenderOptions wanted{.input = call.open(program),
                         .emit = Forms.at(static_cast<size_t>(options.form)),
                         .capacity = options.capacity};
    wanted.input.capacity = options.capacity;
    Input input(wanted.input, call.session());
    render(input, wanted, call.session()).print(text);
    call.session().diagnostics.stopOnErrors();
    requireWhole(text);
  });
  return {std::move(text).str(), std::move(warnings)};
}

std::string spell(Verdict verdict) {
  constexpr std::array Verdicts{icm::Verdict::Holds, icm::Verdict::Fails, icm::Verdict::Unknown};
  return std::string(icm::spell(Verdicts.at(static_cast<size_t>(verdict))));
}

bool Report::allHold() const {
  return std::ranges::count(results, Verdict::Holds, &Result::verdict) == std::ssize(results);
}

Report check(const Program& program, const CheckOptions& options) {
  WitnessedReport report = checkAndList(program, options, std::nullopt);
  return {std::move(report.results), std::move(report.warnings)};
}

WitnessedReport checkWithWitnesses(const Program& program, const CheckOptions& options,
                                   uint64_t maxSteps) {
  return checkAndList(program, options, maxSteps);
}

} // namespace icm::api
