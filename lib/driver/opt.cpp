#include "driver/commands.h"

#include "ir/verifier.h"
#include "library/flat_input.h"
#include "passes/contract.h"
#include "passes/dead_variables.h"
#include "passes/empty_to_notin.h"
#include "passes/merge_silent.h"
#include "passes/minimise.h"
#include "passes/strict.h"
#include "passes/unreachable.h"
#include "process/verifier.h"
#include "product/product.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace icm {
namespace {

Machine& flat(Module& module) {
  if (auto* machine = std::get_if<Machine>(&module))
    return *machine;
  throw InputError({}, "the input is a network, and a pass needs a flat machine; put --product "
                       "before it");
}

constexpr auto Passes = std::to_array<Pass>({
    {"dead-variables", "Remove the stores and variables that nothing needs", nullptr,
     removeDeadVariables},
    {"merge-silent", "Thread jumps, and remove settled tests and unreachable instructions", nullptr,
     mergeSilentSteps},
    // Any pass below this one is given the module, and to take that is to unfold.
    {"unfold", "Unfold processes into a network", [](Module&, const Input&, Budget&) {}},
    {"product", "Multiply a network out into one flat machine",
     [](Module& module, const Input& input, Budget&) {
       if (const auto* network = std::get_if<Network>(&module))
         module = product(*network, input.guardFor("the product")).machine;
     }},
    {"unreachable", "Remove the states that no path reaches",
     [](Module& module, const Input&, Budget&) {
       std::visit([](auto& form) { removeUnreachable(form); }, module);
     }},
    {"contract", "Contract the skips that no mark or choice can tell",
     [](Module& module, const Input&, Budget&) {
       if (Machine& machine = flat(module); !countsSkips(machine.checks, machine.vocabulary))
         contract(machine);
     }},
    {"minimise", "Merge bisimilar states",
     [](Module& module, const Input&, Budget& budget) {
       Automaton& control = flat(module).control;
       control = minimise(control, budget).automaton;
     }},
    {"empty-to-notin", "Turn emptiness tests into occurrence tests",
     [](Module& module, const Input& input, Budget&) {
       emptyToNotIn(flat(module), input.guardFor("the machine with occurrence tests"));
     }},
    {"strict", "Replace skips, to leave the paper's four labels",
     [](Module& module, const Input&, Budget&) { makeStrict(flat(module)); }},
});

bool isOnProcesses(const Pass* pass) {
  return pass->runOnCode != nullptr;
}

void runOnProcesses(const Pass& pass, System& system, const Input& input, Budget& budget) {
  budget.beginStage(std::string(pass.name));
  SizeGuard guard = input.guardFor("the code");
  for (Process& process : system.processes)
    pass.runOnCode(process.code, guard);
  verify(system, pass.name, input.guardFor("the code"));
}

} // namespace

std::span<const Pass> allPasses() {
  return Passes;
}

int opt(const OptOptions& options, Session& session) {
  const auto firstBelow = std::ranges::find_if_not(options.passes, isOnProcesses);
  const std::span onProcesses(options.passes.begin(), firstBelow);
  const std::span below(firstBelow, options.passes.end());
  if (const auto late = std::ranges::find_if(below, isOnProcesses); late != below.end())
    throw InputError({}, fmt::format("--{} needs processes, which --{} unfolds; put it first",
                                     (*late)->name, below[0]->name));
  Input input(options.input, session);
  input.requireNotReplacedBy(options.output.path);
  if (!onProcesses.empty() || (below.empty() && input.isProcessText())) {
    const std::shared_ptr<System> system = input.processes();
    for (const Pass* pass : onProcesses)
      runOnProcesses(*pass, *system, input, session.budget);
    if (below.empty()) {
      session.write(options.output, *system);
      return Success;
    }
  }
  Module module = takeForAllChecks(input, session);
  const auto verifyAfter = [&](std::string_view producer) {
    std::visit([&](const auto& form) { verify(form, producer); }, module);
  };
  verifyAfter("reading");
  for (const Pass* pass : below) {
    session.budget.beginStage(std::string(pass->name));
    pass->run(module, input, session.budget);
    verifyAfter(pass->name);
  }
  session.write(options.output, module);
  return Success;
}

} // namespace icm
