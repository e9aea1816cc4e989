#include "driver/flat_input.h"

#include "ir/probes.h"

#include <fmt/core.h>

namespace icm {

Flattening flattenNetwork(const Input& input, const Network& network) {
  return (input.isImported() ? flattenKeepingNames : flatten)(network,
                                                              input.guardFor("the product"));
}

Machine takeFlat(Input& input) {
  Module module = input.takeModule();
  if (auto* machine = std::get_if<Machine>(&module))
    return std::move(*machine);
  return flattenNetwork(input, std::get<Network>(module)).machine;
}

Machine takeSystem(Input& input) {
  Machine machine = takeFlat(input);
  if (machine.control.hasStateWith(ProbeMark))
    removeProbes(machine.control);
  return machine;
}

void requireInsertion(const Machine& machine, std::string_view claim) {
  for (const Channel& channel : machine.vocabulary.channels)
    if (channel.faults != Faults::Insertion)
      throw InputError({},
                       fmt::format("{} only for channels with insertion errors, and '{}' is {}; "
                                   "add --faults insertion",
                                   claim, channel.name, spell(channel.faults)));
}

} // namespace icm
