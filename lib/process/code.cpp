#include "process/code.h"

#include <algorithm>

namespace icm {
namespace {

bool storesAny(const Pattern& pattern, const std::set<const Variable*>& variables) {
  if (pattern.kind == Pattern::Kind::Bind)
    return variables.contains(pattern.expr.root().variable);
  return std::ranges::any_of(pattern.parts,
                             [&](const Pattern& part) { return storesAny(part, variables); });
}

} // namespace

bool Code::has(Instruction::Kind kind) const {
  return std::ranges::count(instructions, kind, &Instruction::kind) > 0;
}

bool Code::hasAtomicBlocks() const {
  return has(Instruction::Kind::Atomic) ||
         std::ranges::any_of(instructions, &Instruction::isAtomic);
}

bool Code::callsInBranch() const {
  return std::ranges::any_of(instructions, [](const Instruction& instruction) {
    return instruction.kind == Instruction::Kind::Call && instruction.chooseDepth > 0 &&
           !instruction.isAtomic;
  });
}

Watches Code::watchesAmong(const std::set<std::string_view>& names) const {
  Watches kept = watches;
  std::erase_if(kept, [&](const auto& entry) { return !names.contains(entry.first); });
  return kept;
}

std::set<const Variable*> variablesOf(const Watches& watches) {
  std::set<const Variable*> variables;
  for (const auto& [name, watch] : watches)
    variables.insert(watch.variable());
  return variables;
}

bool isRestingPlace(const Instruction& instruction, const std::set<const Variable*>& watched) {
  using enum Instruction::Kind;
  switch (instruction.kind) {
  case Assign: return watched.contains(instruction.operands[0].root().variable);
  case Match: return storesAny(instruction.pattern, watched);
  case Branch:
  case Jump:
  case Assert:
  case Enter: return false;
  default: return true;
  }
}

} // namespace icm
