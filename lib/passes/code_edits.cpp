#include "passes/code_edits.h"

#include "process/intervals.h"

namespace icm {

using Op = Instruction::Kind;

void replaceByJump(Code& code, Address address, Address target) {
  Instruction& instruction = code.instructions[address];
  instruction.kind = Op::Jump;
  instruction.operands.clear();
  instruction.targets = {target};
  static const Pattern None;
  instruction.pattern = None;
  instruction.isDeclaration = false;
}

void removeInstructions(Code& code, const std::vector<bool>& isRemoved) {
  std::vector<Instruction> kept;
  std::vector<Address> moved;
  for (Address address = 0; address < isRemoved.size(); ++address) {
    moved.push_back(kept.size());
    if (!isRemoved[address])
      kept.push_back(std::move(code.instructions[address]));
  }
  for (Instruction& instruction : kept) {
    instruction.inlining = NoId;
    for (Address& target : instruction.targets)
      target = moved[target];
  }
  code.instructions = std::move(kept);
  code.inlinings.clear();
  for (auto& [name, entry] : code.entries)
    entry = moved[entry];
  std::erase_if(code.statements, [&](const StatementStart& one) { return isRemoved[one.address]; });
  for (StatementStart& statement : code.statements)
    statement.address = moved[statement.address];
}

void removeIdleJumps(Code& code) {
  const std::vector<Instruction>& instructions = code.instructions;
  const Address count = instructions.size();
  std::vector<bool> opensBranch(count);
  for (const Instruction& instruction : instructions)
    for (const Address target : instruction.targets)
      opensBranch[target] = opensBranch[target] || instruction.kind == Op::Choose;

  std::vector<bool> isRemoved(count);
  std::vector<Address> next(count + 1, count); // The first that stays, from each address on.
  for (Address address = count; --address >= Code::StartAddress;) {
    const Instruction& instruction = instructions[address];
    const Instruction& before = instructions[address - 1];
    const Address after = next[address + 1];
    const auto leadsOn = [&](const Instruction& jump) {
      return jump.targets[0] > address && next[jump.targets[0]] == after;
    };
    const bool onlyJumps =
        instruction.kind == Op::Jump ||
        (instruction.kind == Op::Branch && !boundsOf(instruction.operands[0]).mayFail);
    // A branch needs an instruction of its own, and so does a match that succeeds.
    isRemoved[address] =
        onlyJumps && leadsOn(instruction) &&
        (!opensBranch[address] || instructions[after].chooseDepth == instruction.chooseDepth) &&
        (before.kind != Op::Match || !leadsOn(before));
    next[address] = isRemoved[address] ? after : address;
  }
  removeInstructions(code, isRemoved);
}

} // namespace icm
