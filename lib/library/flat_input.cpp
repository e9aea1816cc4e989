#include "library/flat_input.h"

#include "ir/probes.h"
#include "ir/timeouts.h"

#include <fmt/core.h>

namespace icm {
namespace {

Machine flatFormOf(Module module, const Input& input) {
  if (auto* machine = std::get_if<Machine>(&module))
    return std::move(*machine);
  return flattenNetwork(input, std::get<Network>(module)).machine;
}

/// Whether fairness asks more of it than of its product.
bool needsAgents(const Network& network) {
  const auto hasFairBranch = [](const Graph* graph) {
    return std::ranges::any_of(graph->edges(),
                               [](const Edge& edge) { return edge.label.fairBranch() != 0; });
  };
  return std::ranges::count_if(network.components, &Component::isProcess) > 1 ||
         std::ranges::any_of(graphsOf(network), hasFairBranch);
}

} // namespace

Flattening flattenNetwork(const Input& input, const Network& network) {
  return (input.isImported() ? flattenKeepingNames : flatten)(network,
                                                              input.guardFor("the product"));
}

Module takeForAllChecks(Input& input, Session& session) {
  Module module = input.takeModule();
  auto* network = std::get_if<Network>(&module);
  if (network == nullptr)
    return module;
  if (const std::shared_ptr<const System> system = input.system())
    for (const Property& check : system->checks)
      if (check.question == Question::Counts)
        session.warn(check.span,
                     fmt::format("'{}' is left out: this output has no calls", check.text));
  input.prepareExport(network->checks);
  if (countsSkips(network->checks, network->vocabulary))
    network->pace = Pace::Exact;
  for (const Property& check : network->checks)
    if (input.disturbs(check))
      session.warn(check.span,
                   fmt::format("'{}' may get another verdict from this output, which has steps for "
                               "variables that only other checks compare; take those checks out",
                               check.text));
  return module;
}

Machine takeFlat(Input& input, Session& session) {
  Module module = takeForAllChecks(input, session);
  if (const auto* network = std::get_if<Network>(&module))
    for (const Property& check : network->checks)
      if (check.qualifier == Qualifier::Fairly && needsAgents(*network))
        session.warn(check.span,
                     fmt::format("'{}' may get another verdict from this output: a flat machine is "
                                 "one process, and this one has no fair branches; --emit network "
                                 "keeps both",
                                 check.text));
  return flatFormOf(std::move(module), input);
}

Machine takeSystem(Input& input) {
  Machine machine = flatFormOf(input.takeModule(), input);
  if (machine.control.hasStateWith(ProbeMark))
    removeProbes(machine.control);
  if (Graph& graph = machine.control.graph; hasTimeouts(graph))
    settleTimeouts(graph, machine.vocabulary.rules());
  return machine;
}

void requireInsertion(const Machine& machine, std::string_view claim) {
  if (machine.vocabulary.rules().hasAnyCapacity())
    throw InputError({},
                     fmt::format("{} only for channels with no capacity; add --unbounded", claim));
  if (hasTimeouts(machine.control.graph))
    throw InputError({}, fmt::format("{} only for machines with no timeout", claim));
  for (const Channel& channel : machine.vocabulary.channels)
    if (channel.faults != Faults::Insertion)
      throw InputError({},
                       fmt::format("{} only for channels with insertion errors, and '{}' is {}; "
                                   "add --faults insertion",
                                   claim, channel.name, spell(channel.faults)));
}

} // namespace icm
