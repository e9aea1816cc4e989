#include "process/liveness.h"

#include "process/flow.h"

#include <algorithm>

namespace icm {
namespace {

/// Each entry of the result takes memory as well as time.
constexpr uint64_t WorkPerEntry = 100;

/// Code::slots has them by their addresses, which differ from one rank to the next.
std::vector<std::pair<const Variable*, const Slot*>> slotsInOrder(const Code& code) {
  std::vector<std::pair<const Variable*, const Slot*>> slots;
  slots.reserve(code.slots.size());
  for (const auto& [variable, slot] : code.slots)
    slots.emplace_back(variable, &slot);
  std::ranges::sort(slots, {}, [](const auto& entry) { return entry.second->first; });
  return slots;
}

std::vector<std::vector<const Slot*>> slotsOfState(const Code& code,
                                                   const std::set<const Variable*>& watched) {
  std::vector<const Slot*> all;
  std::vector<const Slot*> seen;
  all.reserve(code.state.size());
  for (const Slot& slot : code.state)
    all.push_back(&slot);
  for (const auto& [variable, slot] : slotsInOrder(code))
    if (watched.contains(variable))
      seen.push_back(slot);
  std::vector<std::vector<const Slot*>> live(code.instructions.size());
  for (Address address = 0; address < live.size(); ++address)
    if (isRestingPlace(code.instructions[address], watched))
      live[address] = address == Code::FailedAddress ? seen : all;
  return live;
}

} // namespace

std::vector<std::vector<const Slot*>>
liveSlots(const Code& code, const std::set<const Variable*>& watched, SizeGuard& guard) {
  if (!code.state.empty())
    return slotsOfState(code, watched);
  const Address count = code.instructions.size();
  std::vector<Effects> effects;
  const std::vector<std::vector<Address>> predecessors = predecessorsIn(code);
  std::map<const Variable*, std::vector<Address>> readers;
  for (Address address = 0; address < count; ++address) {
    effects.push_back(effectsOf(code.instructions[address]));
    for (const Variable* variable : effects.back().reads)
      readers[variable].push_back(address);
  }

  std::vector<std::vector<const Slot*>> live(count);
  for (const auto& [variable, slot] : slotsInOrder(code)) {
    std::vector<Address>& pending = readers[variable];
    for (Address address = 0; watched.contains(variable) && address < count; ++address)
      pending.push_back(address);
    for (Address address = Code::StartAddress; variable == code.mayHalt && address < count;
         ++address)
      pending.push_back(address);
    while (!pending.empty()) {
      const Address address = pending.back();
      pending.pop_back();
      if (!live[address].empty() && live[address].back() == slot)
        continue;
      guard.spend(WorkPerEntry);
      live[address].push_back(slot);
      // A Match stores nothing on the way to its target.
      for (const Address before : predecessors[address])
        if (before + 1 != address || std::ranges::count(effects[before].overwrites, variable) == 0)
          pending.push_back(before);
    }
  }
  return live;
}

} // namespace icm
