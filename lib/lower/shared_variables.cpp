#include "lower/shared_variables.h"

#include <fmt/core.h>

namespace icm {
namespace {

void addStores(const Pattern& pattern, std::vector<const Variable*>& stored) {
  if (pattern.kind == Pattern::Kind::Bind)
    stored.push_back(pattern.expr.root().variable);
  for (const Pattern& part : pattern.parts)
    addStores(part, stored);
}

} // namespace

// Two files may have a variable of one name, so these are numbered.
std::vector<Accessors> accessorsOf(std::span<const Variable* const> shared) {
  std::vector<Accessors> all;
  for (const Variable* variable : shared) {
    const std::string suffix = fmt::format("{}_{}", all.size(), variable->name);
    all.push_back(
        {variable,
         std::make_shared<Signature>(Signature{"get" + suffix, variable->span, {}, variable->type}),
         std::make_shared<Signature>(Signature{"set" + suffix, variable->span, {variable->type}})});
  }
  return all;
}

std::vector<const Variable*> variablesStoredBy(const Instruction& instruction) {
  std::vector<const Variable*> stored;
  if (instruction.kind == Instruction::Kind::Assign)
    stored.push_back(instruction.operands[0].root().variable);
  addStores(instruction.pattern, stored);
  return stored;
}

} // namespace icm
