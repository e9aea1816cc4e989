#include "unfold/source_map.h"

#include "support/varint.h"

#include <algorithm>
#include <utility>

namespace icm {

// A record is the visits, with their count first, and then three numbers for each deed.

void ComponentMap::readVisits(uint32_t record, std::vector<Address>& visits) const {
  std::span<const uint8_t> bytes = records[record];
  takeVarints(bytes, visits);
}

void ComponentMap::readDeeds(uint32_t record, std::vector<Deed>& deeds) const {
  std::span<const uint8_t> bytes = records[record];
  for (uint64_t visits = takeVarint(bytes); visits > 0; --visits)
    takeVarint(bytes);
  deeds.clear();
  while (!bytes.empty()) {
    Deed& deed = deeds.emplace_back();
    deed.address = takeVarint(bytes);
    deed.cell = takeVarint(bytes);
    deed.value = static_cast<int64_t>(takeVarint(bytes));
  }
}

uint32_t SourceMap::ruleOf(uint32_t record, StateId state) const {
  const ComponentMap& own = components[0];
  if (own.sites[own.addressOfState[state]].kind != Instruction::Kind::Choose)
    return NoId;
  std::vector<Address> visits;
  own.readVisits(record, visits);
  return std::ranges::lower_bound(own.statements, visits.at(0), {}, &StatementStart::address) -
         own.statements.begin();
}

Journal::Journal(const Code& code, ComponentMap& map)
    : map_(map), roles_(code.instructions.size()), cells_(code.initialMemory.size()),
      entries_(cells_ + roles_.size()) {
  map.inlinings = code.inlinings;
  map.statements = code.statements;
  map.marks = code.marks;
  for (const Instruction& instruction : code.instructions) {
    if (instruction.kind == Instruction::Kind::Mark)
      roles_[map.sites.size()] = IsDeed;
    map.sites.push_back(
        {instruction.kind, instruction.span, instruction.statement, instruction.inlining});
  }
  for (const Inlining& inlining : code.inlinings)
    roles_[inlining.entry] |= IsDeed;
  for (const StatementStart& statement : code.statements)
    roles_[statement.address] |= StartsStatement;
  for (const auto& [variable, slot] : code.slots)
    if (!variable->name.empty() && variable->type->isData())
      map.places.push_back({variable, static_cast<uint32_t>(slot.first), variable->initial});
  std::ranges::sort(map.places, {}, &ComponentMap::Place::firstCell);
}

void Journal::note(size_t key, Address address) {
  if (std::exchange(entries_[key], {++time_, address}).time == 0)
    touched_.push_back(key);
}

void Journal::visitNotable(Address address) {
  uint8_t& role = roles_[address];
  if ((role & IsDeed) != 0)
    note(cells_ + address, address);
  if ((role & (StartsStatement | IsVisited)) == StartsStatement) {
    role |= IsVisited;
    visits_.push_back(address);
  }
}

void Journal::store(Address address, size_t firstCell, size_t count) {
  for (size_t cell = firstCell; cell < firstCell + count; ++cell)
    note(cell, address);
}

void Journal::noteInitialValue(size_t firstCell, Cells value) {
  std::ranges::lower_bound(map_.places, firstCell, {}, &ComponentMap::Place::firstCell)
      ->initial.assign(value.begin(), value.end());
}

void Journal::clear() {
  for (const uint32_t key : touched_)
    entries_[key] = {};
  for (const Address address : visits_)
    roles_[address] &= ~IsVisited;
  touched_.clear();
  visits_.clear();
}

uint32_t Journal::close(Cells memory) {
  std::ranges::sort(touched_, {}, [&](uint32_t key) { return entries_[key].time; });
  record_.clear();
  appendVarints(record_, visits_);
  for (const uint32_t key : touched_) {
    const bool isCell = key < cells_;
    appendVarint(record_, entries_[key].address);
    appendVarint(record_, isCell ? key : NoId);
    appendVarint(record_, isCell ? memory[key] : 0);
  }
  return map_.records.intern(record_).id;
}

} // namespace icm
