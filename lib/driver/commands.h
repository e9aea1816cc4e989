// The commands, with their options already parsed. Each has a file of its own.
#pragma once

#include "decide/decide.h"
#include "driver/trace_files.h"
#include "evidence/simulate/walk.h"
#include "library/flat_input.h"

namespace icm {

struct CheckOptions {
  InputOptions input;
  DecideOptions decide;
  TraceOptions traces;
  std::string certificate;
  bool warnsOfVacuity = true;
  std::function<void(const Result&)> afterResult; ///< Called once it is printed.
};

constexpr std::string_view EffortsAllowed = "a number from 0.001 to 1000000";
inline bool isEffort(double effort) {
  return effort >= 1e-3 && effort <= 1e6;
}
constexpr std::string_view ThreadCountsAllowed = "a whole number from 1 to 1024";
inline bool isThreadCount(unsigned threads) {
  return threads >= 1 && threads <= 1024;
}

int check(const CheckOptions& options, Session& session);

struct SimulateOptions {
  InputOptions input;
  TraceOptions traces;
  Chance chance;
  uint64_t steps = 100;
  std::optional<uint32_t> capacity;
  bool isInteractive = false;
  std::string replay;
};

int simulate(const SimulateOptions& options, Session& session);

enum class Emit : uint8_t { Flat, Network, Llvm, Mtl, Promela, Dot, Svg, Json, Processes };

constexpr uint32_t DefaultCapacity = 2;

struct CompileOptions {
  InputOptions input;
  OutputOptions output;
  Emit emit = Emit::Flat;
  bool isStrict = false;
  bool keepsNetwork = false;
  std::optional<uint32_t> capacity; ///< For Promela, which needs one.
};

int compile(const CompileOptions& options, Session& session);
/// For `--emit processes`, which unfolds nothing.
int compileToProcesses(const CompileOptions& options, Session& session);

struct DivergentOptions {
  InputOptions input;
  std::vector<std::string> queries;
};

int divergent(const DivergentOptions& options, Session& session);

struct BoundOptions {
  InputOptions input;
  bool findsLongest = false;
};

int bound(const BoundOptions& options, Session& session);

struct FormatOptions {
  std::vector<std::string> paths;
  bool onlyChecks = false;
};

int format(const FormatOptions& options, Session& session);

struct Pass {
  std::string_view name; ///< Its option, without the dashes.
  std::string_view help;
  /// It has one of these two.
  void (*run)(Module& module, const Input& input, Budget& budget) = nullptr;
  void (*runOnCode)(Code& code, SizeGuard& guard) = nullptr;
};

std::span<const Pass> allPasses();

struct OptOptions {
  InputOptions input;
  OutputOptions output;
  std::vector<const Pass*> passes;
};

int opt(const OptOptions& options, Session& session);

} // namespace icm
