#include "library/rendering.h"

#include "emit/drawing.h"
#include "emit/json.h"
#include "emit/mtl.h"
#include "emit/promela.h"
#include "ir/printer.h"
#include "ir/verifier.h"
#include "library/flat_input.h"
#include "methods/engine/engines.h"
#include "methods/insertion/fold/stretch_compiler.h"
#include "passes/strict.h"

#include <fmt/core.h>

#include <ostream>

namespace icm {
namespace {

Printing printingOf(std::string text) {
  return [text = std::move(text)](std::ostream& out) { out << text; };
}

/// Later folds work on what this one finds, so only the first is known before a run.
Printing renderFirstFold(const Machine& machine, Session& session) {
  requireInsertion(machine, "code is generated");
  const LeanGraph graph(machine.control.graph);
  session.budget.beginStage("thresholds");
  const FoldPlan plan(graph, findThresholds(graph, session.budget), EngineOptions().packedBits,
                      session.budget);
  StretchCode code = codeOfAllStretches(plan, session.budget);
  std::shared_ptr<CodeGenerator> generator;
  try {
    generator = loadCodeGenerator();
    requireRoomToCompile(branchCount(code));
  } catch (const std::runtime_error& error) {
    throw InputError({}, std::string("cannot load the JIT: ") + error.what());
  }
  return [generator, code = std::move(code)](std::ostream& out) { generator->print(code, out); };
}

Printing renderPromela(Network network, const RenderOptions& options, const Input& input,
                       Session& session) {
  network.checks = orDefault(std::move(network.checks));
  if (addsAssertions(options.input, network.checks) && network.canFail())
    network.checks.push_back(plainProperty(Question::Assertions));
  for (const Property& property : network.checks)
    if (!isSafetyInPromela(property))
      session.warn({}, fmt::format("SPIN's safety search does not check '{}'", property.text));
  return printingOf(toPromela(std::move(network), options.capacity,
                              input.guardFor("the product of a process and its instances")));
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
Module takeToRender(const RenderOptions& options, Input& input, Session& session) {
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

Rendering render(Input& input, const RenderOptions& options, Session& session, bool hasOrigins) {
  const auto module = std::make_shared<const Module>(takeToRender(options, input, session));
  const Sources* sources = &session.sources;
  Printing print;
  switch (options.emit) {
  case Emit::Processes: // It needs no unfolding, and is printed by the command.
  case Emit::Flat:
  case Emit::Network:
    print = [=](std::ostream& out) { printModule(out, *module, hasOrigins ? sources : nullptr); };
    break;
  case Emit::Llvm: print = renderFirstFold(std::get<Machine>(*module), session); break;
  case Emit::Mtl:
    requireInsertion(std::get<Machine>(*module), "the reduction to MTL holds");
    print = [=](std::ostream& out) { printMtl(out, std::get<Machine>(*module)); };
    break;
  case Emit::Promela:
    print = renderPromela(std::get<Network>(*module), options, input, session);
    break;
  case Emit::Dot: print = [=](std::ostream& out) { printDot(out, *module); }; break;
  case Emit::Svg: print = printingOf(drawSvg(*module, session.budget)); break;
  case Emit::Json: print = [=](std::ostream& out) { printAsJson(out, *module, *sources); };
  }
  return {module, std::move(print)};
}

} // namespace icm
