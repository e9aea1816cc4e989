#include "driver/commands.h"

#include "emit/drawing.h"
#include "emit/json.h"
#include "emit/mtl.h"
#include "emit/promela.h"
#include "ir/printer.h"
#include "ir/verifier.h"
#include "methods/insertion/fold/stretch_compiler.h"
#include "passes/strict.h"

#include <fmt/core.h>

#include <ostream>

namespace icm {
namespace {

/// Later folds work on what this one finds, so only the first is known before a run.
void printFirstFold(const Machine& machine, const std::string& path, Session& session) {
  requireInsertion(machine, "code is generated");
  const LeanGraph graph(machine.control.graph);
  session.budget.beginStage("thresholds");
  const FoldPlan plan(graph, findThresholds(graph, session.budget), EngineOptions().packedBits,
                      session.budget);
  const StretchCode code = codeOfAllStretches(plan, session.budget);
  std::unique_ptr<CodeGenerator> generator;
  try {
    generator = loadCodeGenerator();
    requireRoomToCompile(branchCount(code));
  } catch (const std::runtime_error& error) {
    throw InputError({}, std::string("cannot load the JIT: ") + error.what());
  }
  session.write(path, [&](std::ostream& out) { generator->print(code, out); });
}

void printPromela(Network network, const CompileOptions& options, const Input& input,
                  Session& session) {
  network.checks = orDefault(std::move(network.checks));
  if (addsAssertions(options.input, network.checks) && network.canFail())
    network.checks.push_back(plainProperty(Question::Assertions));
  for (const Property& property : network.checks)
    if (!isSafetyInPromela(property.question))
      session.warn({}, fmt::format("SPIN's safety search does not check '{}'", property.text));
  const std::string text = toPromela(std::move(network), options.capacity.value_or(DefaultCapacity),
                                     input.guardFor("the product of a process and its instances"));
  session.write(options.output.path, [&](std::ostream& out) { out << text; });
}

Network asNetwork(Module module) {
  auto* machine = std::get_if<Machine>(&module);
  if (machine == nullptr)
    return std::get<Network>(std::move(module));
  return {std::move(machine->vocabulary),
          {componentOf("main", std::move(machine->control))},
          std::move(machine->checks)};
}

/// In the form that `options` print.
Module load(const CompileOptions& options, Input& input, Session& session) {
  const Emit emit = options.emit;
  const bool isOfRuns = emit == Emit::Llvm || emit == Emit::Mtl;
  const bool isNetwork = options.keepsNetwork || emit == Emit::Network || emit == Emit::Promela;
  if (isNetwork && (options.isStrict || isOfRuns))
    throw InputError({}, fmt::format("{} needs a flat machine: a network has handshakes",
                                     options.isStrict ? "--strict" : "this --emit"));
  if (options.capacity && emit != Emit::Promela)
    throw InputError({},
                     "--capacity is for --emit promela; the other forms have unbounded channels");
  if (isNetwork)
    return asNetwork(takeForAllChecks(input, session));
  Machine machine = isOfRuns ? takeSystem(input) : takeFlat(input, session);
  if (options.isStrict) {
    makeStrict(machine);
    verify(machine, "--strict");
  }
  return machine;
}

} // namespace

int compile(const CompileOptions& options, Session& session) {
  if (options.emit == Emit::Processes)
    return compileToProcesses(options, session);
  Input input(options.input, session);
  input.requireNotReplacedBy(options.output.path);
  const Module module = load(options, input, session);
  const std::string& path = options.output.path;
  switch (options.emit) {
  case Emit::Processes:
  case Emit::Flat:
  case Emit::Network: session.write(options.output, module); break;
  case Emit::Llvm: printFirstFold(std::get<Machine>(module), path, session); break;
  case Emit::Mtl:
    requireInsertion(std::get<Machine>(module), "the reduction to MTL holds");
    session.write(path, [&](std::ostream& out) { printMtl(out, std::get<Machine>(module)); });
    break;
  case Emit::Promela: printPromela(std::get<Network>(module), options, input, session); break;
  case Emit::Dot: session.write(path, [&](std::ostream& out) { printDot(out, module); }); break;
  case Emit::Svg:
    session.write(path, [svg = drawSvg(module, session.budget)](std::ostream& out) { out << svg; });
    break;
  case Emit::Json:
    session.write(path, [&](std::ostream& out) { printAsJson(out, module, session.sources); });
  }
  session.diagnostics.stopOnErrors();
  session.out().flush();
  session.err() << summarize(module) << '\n';
  return Success;
}

} // namespace icm
