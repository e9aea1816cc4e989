#include "passes/dead_variables.h"

#include "passes/code_edits.h"
#include "process/flow.h"
#include "process/intervals.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>

namespace icm {
namespace {

using Op = Instruction::Kind;

/// Each entry takes memory as well as time.
constexpr uint64_t WorkPerNeed = 100;

/// Strong liveness: an Assign reads its operands only if its own result is needed.
class Needs {
public:
  Needs(const Code& code, SizeGuard& guard)
      : code_(code), predecessors_(predecessorsIn(code)), isKept_(code.instructions.size()) {
    for (const auto& [name, watch] : code.watches)
      watched_.insert(watch.variable());
    watched_.insert(code.mayHalt);
    for (const Instruction& instruction : code.instructions)
      effects_.push_back(effectsOf(instruction));
    for (Address address = 0; address < isKept_.size(); ++address)
      if (const Instruction& instruction = code.instructions[address];
          instruction.kind != Op::Assign ||
          matters(instruction.operands[0], boundsOf(instruction.operands[1])))
        keep(address);
    while (!pending_.empty()) {
      const auto [variable, address] = pending_.back();
      pending_.pop_back();
      guard.spend(WorkPerNeed * (1 + predecessors_[address].size()));
      for (const Address before : predecessors_[address])
        passBack(variable, before, address);
    }
  }

  [[nodiscard]] bool isKept(Address address) const { return isKept_[address]; }
  /// Whether a store of `value` matters even if nothing reads it.
  [[nodiscard]] bool matters(const Expr& place, CellBounds value) const {
    return watched_.contains(place.root().variable) || boundsOf(place).mayFail ||
           value.mayFailAs(*place.type);
  }
  [[nodiscard]] bool isNeeded(const Variable* variable, Address address) const {
    return needed_.contains({variable, address});
  }

private:
  void need(const Variable* variable, Address address) {
    if (needed_.emplace(variable, address).second)
      pending_.emplace_back(variable, address);
  }

  void keep(Address address) {
    if (isKept_[address])
      return;
    isKept_[address] = true;
    for (const Variable* variable : effects_[address].reads)
      need(variable, address);
  }

  void passBack(const Variable* variable, Address before, Address address) {
    const Instruction& instruction = code_.instructions[before];
    if (instruction.kind == Op::Assign && instruction.operands[0].root().variable == variable)
      keep(before);
    // A Match stores nothing on the way to its target.
    if (before + 1 != address || std::ranges::count(effects_[before].overwrites, variable) == 0)
      need(variable, before);
  }

  const Code& code_;
  std::vector<std::vector<Address>> predecessors_;
  std::vector<Effects> effects_;
  std::vector<bool> isKept_;
  absl::flat_hash_set<const Variable*> watched_;
  absl::flat_hash_set<std::pair<const Variable*, Address>> needed_; ///< Just before the address.
  std::vector<std::pair<const Variable*, Address>> pending_;
};

void discardDeadBindings(Pattern& pattern, const Type& type, Address next, const Needs& needs,
                         const Effects& ofGuard) {
  if (pattern.kind == Pattern::Kind::Bind && !needs.matters(pattern.expr, boundsOf(type)) &&
      !needs.isNeeded(pattern.expr.root().variable, next) &&
      std::ranges::count(ofGuard.reads, pattern.expr.root().variable) == 0)
    pattern = {};
  for (size_t i = 0; i < pattern.parts.size(); ++i)
    discardDeadBindings(pattern.parts[i],
                        pattern.kind == Pattern::Kind::Array ? *type.element
                                                             : *type.cases[pattern.index].fields[i],
                        next, needs, ofGuard);
}

template <class Visit>
void forEachVariableIn(Expr& expr, const Visit& visit) {
  if (expr.is(Expr::Kind::Variable))
    visit(expr);
  for (Expr& operand : expr.operands)
    forEachVariableIn(operand, visit);
}

template <class Visit>
void forEachVariableIn(Pattern& pattern, const Visit& visit) {
  forEachVariableIn(pattern.expr, visit);
  for (Pattern& part : pattern.parts)
    forEachVariableIn(part, visit);
}

template <class Visit>
void forEachVariableIn(Code& code, const Visit& visit) {
  for (Instruction& instruction : code.instructions) {
    for (Expr& operand : instruction.operands)
      forEachVariableIn(operand, visit);
    forEachVariableIn(instruction.pattern, visit);
  }
}

void removeUnnamedVariables(Code& code) {
  absl::flat_hash_set<const Variable*> named{code.mayHalt};
  for (const auto& [name, watch] : code.watches)
    named.insert(watch.variable());
  forEachVariableIn(code, [&](const Expr& expr) { named.insert(expr.variable); });
  std::erase_if(code.slots, [&](const auto& entry) { return !named.contains(entry.first); });

  std::vector<Slot*> slots;
  slots.reserve(code.slots.size());
  for (auto& [variable, slot] : code.slots)
    slots.push_back(&slot);
  std::ranges::sort(slots, {}, &Slot::first);
  std::vector<int64_t> memory;
  for (Slot* slot : slots) {
    const Cells initial = Cells(code.initialMemory).subspan(slot->first, slot->cells);
    slot->first = memory.size();
    memory.insert(memory.end(), initial.begin(), initial.end());
  }
  code.initialMemory = std::move(memory);
  forEachVariableIn(code, [&](Expr& expr) { expr.index = code.slots.at(expr.variable).first; });
}

} // namespace

void removeDeadVariables(Code& code, SizeGuard& guard) {
  const Needs needs(code, guard);
  for (Address address = 0; address < code.instructions.size(); ++address) {
    Instruction& instruction = code.instructions[address];
    Effects ofGuard;
    if (const Expr* when = instruction.guard())
      ofGuard.read(*when);
    if (!needs.isKept(address))
      replaceByJump(code, address, address + 1);
    else if (instruction.kind == Op::Match)
      discardDeadBindings(instruction.pattern, *instruction.operands[0].type, address + 1, needs,
                          ofGuard);
    else if (instruction.kind == Op::ChannelStep)
      discardDeadBindings(instruction.pattern, *instruction.operands[0].type->element, address + 1,
                          needs, ofGuard);
  }
  removeIdleJumps(code);
  removeUnnamedVariables(code);
}

} // namespace icm
