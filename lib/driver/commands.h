// The commands, with their options already parsed. Each has a file of its own.
#pragma once

#include "decide/decide.h"
#include "driver/flat_input.h"
#include "driver/trace_files.h"
#include "simulate/walk.h"

namespace icm {

struct CheckOptions {
  InputOptions input;
  DecideOptions decide;
  TraceOptions traces;
  std::string certificate;
  bool warnsOfVacuity = true;
};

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

enum class Emit : uint8_t { Flat, Network, Llvm, Mtl, Promela, Dot, Svg, Json };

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

struct Pass {
  std::string_view name; ///< Its option, without the dashes.
  std::string_view help;
  void (*run)(Module& module, const Input& input, Budget& budget);
};

std::span<const Pass> allPasses();

struct OptOptions {
  InputOptions input;
  OutputOptions output;
  std::vector<const Pass*> passes;
};

int opt(const OptOptions& options, Session& session);

} // namespace icm
