#include "driver/commands.h"

#include "ir/verifier.h"
#include "library/flat_input.h"
#include "passes/contract.h"
#include "passes/empty_to_notin.h"
#include "passes/minimise.h"
#include "passes/strict.h"
#include "passes/unreachable.h"
#include "product/product.h"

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

} // namespace

std::span<const Pass> allPasses() {
  return Passes;
}

int opt(const OptOptions& options, Session& session) {
  Input input(options.input, session);
  input.requireNotReplacedBy(options.output.path);
  Module module = takeForAllChecks(input, session);
  const auto verifyAfter = [&](std::string_view producer) {
    std::visit([&](const auto& form) { verify(form, producer); }, module);
  };
  verifyAfter("reading");
  for (const Pass* pass : options.passes) {
    session.budget.beginStage(std::string(pass->name));
    pass->run(module, input, session.budget);
    verifyAfter(pass->name);
  }
  session.write(options.output, module);
  return Success;
}

} // namespace icm
