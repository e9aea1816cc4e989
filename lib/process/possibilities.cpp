#include "process/possibilities.h"

#include "process/intervals.h"
#include "support/sorted.h"

#include <algorithm>

namespace icm {
namespace {

bool mayNotFit(const Expr& expr, const Type& type) {
  return boundsOf(expr).mayFailAs(type);
}

bool mayFail(const Pattern& pattern, const Type& type) {
  for (size_t i = 0; i < pattern.parts.size(); ++i)
    if (mayFail(pattern.parts[i], partTypeOf(pattern, type, i)))
      return true;
  const bool isBind = pattern.kind == Pattern::Kind::Bind;
  return ((isBind || pattern.kind == Pattern::Kind::Equal) && boundsOf(pattern.expr).mayFail) ||
         (isBind && boundsOf(type).mayFailAs(*pattern.expr.type));
}

bool mayFail(const Instruction& instruction) {
  using enum Instruction::Kind;
  const std::vector<Expr>& operands = instruction.operands;
  if (std::ranges::any_of(operands, [](const Expr& operand) { return boundsOf(operand).mayFail; }))
    return true;
  switch (instruction.kind) {
  case Assert: return boundsOf(operands[0]).low == 0;
  case Assign: return mayNotFit(operands[1], *operands[0].type);
  case Match: return mayFail(instruction.pattern, *operands[0].type);
  case ChannelStep:
    return instruction.action == Action::Write
               ? mayNotFit(operands[1], *operands[0].type->element)
               : mayFail(instruction.pattern, *operands[0].type->element);
  case Reply: return !operands.empty() && mayNotFit(operands[0], *instruction.procedure->result);
  case Call:
    for (size_t i = 1; i < operands.size(); ++i)
      if (mayNotFit(operands[i], *instruction.procedure->parameters[i - 1]))
        return true;
    return false;
  default: return false;
  }
}

/// Where the cells of `expr` may start, among those of its root.
std::vector<size_t> offsetsOf(const Expr& expr) {
  if (!expr.is(Expr::Kind::Index))
    return {0};
  const Type& array = *expr.operands[0].type;
  const CellBounds index = boundsOf(expr.operands[1]);
  std::vector<size_t> offsets;
  for (const size_t outer : offsetsOf(expr.operands[0]))
    for (size_t at = 0; at < array.length(); ++at)
      if (const int64_t own = array.low + static_cast<int64_t>(at);
          index.low <= own && own <= index.high)
        offsets.push_back(outer + (at * expr.type->cells));
  return offsets;
}

} // namespace

std::vector<ChannelId> channelsOf(const Expr& expr, const System& system) {
  std::vector<ChannelId> channels;
  if (const Expr& root = expr.root(); root.is(Expr::Kind::Constant))
    for (const size_t offset : offsetsOf(expr))
      channels.push_back(root.value[offset]);
  else
    for (ChannelId id = 0; id < system.channels.size(); ++id)
      if (system.channels[id].message == expr.type->element)
        channels.push_back(id);
  sortUnique(channels);
  return channels;
}

bool mayFail(const System& system) {
  return std::ranges::any_of(system.processes, [](const Process& process) {
    return std::ranges::any_of(process.code.instructions,
                               [](const Instruction& instruction) { return mayFail(instruction); });
  });
}

} // namespace icm
