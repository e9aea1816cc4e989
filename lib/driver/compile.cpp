#include "driver/commands.h"

#include "emit/mtl.h"
#include "ir/printer.h"
#include "ir/verifier.h"
#include "passes/strict.h"

#include <ostream>

namespace icm {
namespace {

/// Later folds work on what this one finds, so only the first is known before a run.
void printFirstFold(const Machine& machine, const std::string& path, Session& session) {
  requireInsertion(machine, "code is generated");
  const Graph& graph = machine.control.graph;
  session.budget.beginStage("thresholds");
  const FoldPlan plan = planFold(graph, findThresholds(graph, session.budget), {}, session.budget);
  std::unique_ptr<CodeGenerator> generator;
  try {
    generator = loadCodeGenerator();
  } catch (const std::runtime_error& error) {
    throw InputError({}, std::string("cannot load the JIT: ") + error.what());
  }
  session.write(path, [&](std::ostream& out) { generator->print(plan, out); });
}

Network asNetwork(Machine machine) {
  Component main = plainComponent("main", std::move(machine.control));
  main.isFinal = main.automaton.finishedStates();
  return {std::move(machine.vocabulary), {std::move(main)}, std::move(machine.checks)};
}

} // namespace

int compile(const CompileOptions& options, Session& session) {
  if (options.isStrict && options.emit == Emit::Network)
    throw InputError({}, "--strict needs a flat machine: a network has handshakes");
  Input input(options.input, session);
  Module module = options.emit == Emit::Network ? input.takeModule()
                                                : input.flatten(input.takeModule()).machine;
  auto* machine = std::get_if<Machine>(&module);
  if (options.emit == Emit::Network && machine != nullptr)
    module = asNetwork(std::move(*machine));
  if (options.isStrict) {
    makeStrict(*machine);
    verify(*machine, "--strict");
  }
  if (options.emit == Emit::Llvm) {
    printFirstFold(*machine, options.output.path, session);
  } else if (options.emit == Emit::Mtl) {
    requireInsertion(*machine, "the reduction to MTL holds");
    session.write(options.output.path, [&](std::ostream& out) { printMtl(out, *machine); });
  } else {
    session.write(options.output, module);
  }
  session.out().flush();
  session.err() << summarize(module) << '\n';
  return Success;
}

} // namespace icm
