#include "process/liveness.h"

#include <algorithm>

namespace icm {
namespace {

using Op = Instruction::Kind;

/// Each entry of the result takes memory as well as time.
constexpr uint64_t WorkPerEntry = 100;

struct Effects {
  std::vector<const Variable*> reads;
  std::vector<const Variable*> overwrites; ///< Whole; storing one element keeps the others.

  void read(const Expr& expr) {
    if (expr.is(Expr::Kind::Variable))
      reads.push_back(expr.variable);
    for (const Expr& operand : expr.operands)
      read(operand);
  }

  void store(const Expr& place) {
    if (place.is(Expr::Kind::Variable))
      overwrites.push_back(place.variable);
    for (const Expr* part = &place; part->is(Expr::Kind::Index); part = part->operands.data())
      read(part->operands[1]);
  }

  void match(const Pattern& pattern) {
    if (pattern.kind == Pattern::Kind::Bind)
      store(pattern.expr);
    else
      read(pattern.expr);
    for (const Pattern& part : pattern.parts)
      match(part);
  }
};

Effects effectsOf(const Instruction& instruction) {
  Effects effects;
  for (size_t i = 0; i < instruction.operands.size(); ++i) {
    if (instruction.kind == Op::Enter || (instruction.kind == Op::Assign && i == 0))
      effects.store(instruction.operands[i]);
    else
      effects.read(instruction.operands[i]);
  }
  effects.match(instruction.pattern);
  return effects;
}

std::vector<Address> successorsOf(const Instruction& instruction, Address address) {
  std::vector<Address> successors = instruction.targets;
  switch (instruction.kind) {
  case Op::Jump:
  case Op::Choose:
  case Op::Serve:
  case Op::Spin:
  case Op::Stop:
  case Op::Failed: break;
  case Op::Reply: successors.push_back(Code::StartAddress); break;
  default: successors.push_back(address + 1);
  }
  return successors;
}

} // namespace

std::vector<std::vector<const Slot*>>
liveSlots(const Code& code, const std::set<const Variable*>& watched, SizeGuard& guard) {
  const Address count = code.instructions.size();
  std::vector<Effects> effects;
  std::vector<std::vector<Address>> predecessors(count);
  std::map<const Variable*, std::vector<Address>> readers;
  for (Address address = 0; address < count; ++address) {
    effects.push_back(effectsOf(code.instructions[address]));
    for (const Variable* variable : effects.back().reads)
      readers[variable].push_back(address);
    for (const Address successor : successorsOf(code.instructions[address], address))
      predecessors[successor].push_back(address);
  }

  std::vector<std::vector<const Slot*>> live(count);
  for (const auto& [variable, slot] : code.slots) {
    std::vector<Address>& pending = readers[variable];
    for (Address address = 0; watched.contains(variable) && address < count; ++address)
      pending.push_back(address);
    while (!pending.empty()) {
      const Address address = pending.back();
      pending.pop_back();
      if (!live[address].empty() && live[address].back() == &slot)
        continue;
      guard.spend(WorkPerEntry);
      live[address].push_back(&slot);
      // A Match stores nothing on the way to its target.
      for (const Address before : predecessors[address])
        if (before + 1 != address || std::ranges::count(effects[before].overwrites, variable) == 0)
          pending.push_back(before);
    }
  }
  return live;
}

} // namespace icm
