#include "process/flow.h"

#include <algorithm>

namespace icm {

using Op = Instruction::Kind;

void Effects::read(const Expr& expr) {
  if (expr.is(Expr::Kind::Variable))
    reads.push_back(expr.variable);
  for (const Expr& operand : expr.operands)
    read(operand);
}

void Effects::store(const Expr& place) {
  if (place.is(Expr::Kind::Variable))
    overwrites.push_back(place.variable);
  if (place.isInRecord()) {
    read(place); // The new cell is made from the old one.
    return;
  }
  for (const Expr* part = &place; part->is(Expr::Kind::Index); part = part->operands.data())
    read(part->operands[1]);
}

void Effects::match(const Pattern& pattern) {
  if (pattern.kind == Pattern::Kind::Bind)
    store(pattern.expr);
  else
    read(pattern.expr);
  for (const Pattern& part : pattern.parts)
    match(part);
}

Effects effectsOf(const Instruction& instruction) {
  Effects effects;
  for (size_t i = 0; i < instruction.operands.size(); ++i) {
    if (instruction.kind == Op::Enter || (instruction.kind == Op::Assign && i == 0))
      effects.store(instruction.operands[i]);
    else if (&instruction.operands[i] != instruction.guard())
      effects.read(instruction.operands[i]);
  }
  effects.match(instruction.pattern);
  if (const Expr* guard = instruction.guard()) {
    // It does not see the old values of what the pattern overwrites.
    Effects own;
    own.read(*guard);
    for (const Variable* variable : own.reads)
      if (std::ranges::count(effects.overwrites, variable) == 0)
        effects.reads.push_back(variable);
  }
  return effects;
}

bool fallsThrough(Op kind) {
  switch (kind) {
  case Op::Jump:
  case Op::Choose:
  case Op::Serve:
  case Op::Reply:
  case Op::Spin:
  case Op::Stop:
  case Op::Failed: return false;
  default: return true;
  }
}

std::vector<Address> successorsOf(const Instruction& instruction, Address address) {
  std::vector<Address> successors = instruction.targets;
  if (instruction.kind == Op::Reply)
    successors.push_back(Code::StartAddress);
  else if (fallsThrough(instruction.kind))
    successors.push_back(address + 1);
  return successors;
}

std::vector<std::vector<Address>> predecessorsIn(const Code& code) {
  std::vector<std::vector<Address>> predecessors(code.instructions.size());
  for (Address address = 0; address < predecessors.size(); ++address)
    for (const Address successor : successorsOf(code.instructions[address], address))
      predecessors[successor].push_back(address);
  return predecessors;
}

} // namespace icm
