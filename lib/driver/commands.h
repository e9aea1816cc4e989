// The commands, with their options already parsed. Each has a file of its own.
#pragma once

#include "decide/decide.h"
#include "driver/trace_files.h"
#include "evidence/simulate/walk.h"
#include "library/flat_input.h"
#include "library/rendering.h"
#include "library/verification.h"

namespace icm {

struct CheckOptions {
  InputOptions input;
  DecideOptions decide;
  TraceOptions traces;
  std::string certificate;
  bool warnsOfVacuity = true;
  CounterUse counters = CounterUse::Auto;
  bool usesMpi = false;
  bool areThreadsGiven = false;
};

int check(const CheckOptions& options, Session& session);
/// For `--mpi`. Every rank calls it.
int checkOnRanks(CheckOptions options, Session& session);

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

struct CompileOptions : RenderOptions {
  OutputOptions output;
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
