#include "process/ranges.h"

#include "support/sorted.h"

#include <algorithm>

namespace icm {
namespace {

__extension__ using Wide = __int128;

Interval boundsOf(const Expr& expr) {
  return intervalOf(expr).value_or(Interval());
}

std::optional<Interval> hullOf(std::initializer_list<Wide> corners) {
  const auto [low, high] = std::minmax(corners);
  if (low < Interval().low || high > Interval().high)
    return std::nullopt;
  return Interval{static_cast<int64_t>(low), static_cast<int64_t>(high)};
}

std::optional<Interval> intervalOfOperation(const Expr& expr) {
  if (expr.type->is(Type::Kind::Bool))
    return Interval{0, 1};
  const Interval left =
      expr.op == Operator::Negate ? Interval{0, 0} : boundsOf(expr.operands.front());
  const Interval right = boundsOf(expr.operands.back());
  const Wide low = left.low;
  const Wide high = left.high;
  switch (expr.op) {
  case Operator::Add: return hullOf({low + right.low, high + right.high});
  case Operator::Negate:
  case Operator::Subtract: return hullOf({low - right.high, high - right.low});
  case Operator::Multiply:
    return hullOf({low * right.low, low * right.high, high * right.low, high * right.high});
  default: break;
  }
  if (right.low <= 0)
    return std::nullopt;
  if (expr.op == Operator::Remainder)
    return Interval{0, right.high - 1};
  return hullOf({std::min<Wide>(low, 0), std::max<Wide>(high, 0) / right.low});
}

bool mayNotFit(const Expr& expr, const Type& type) {
  return type.scalar().is(Type::Kind::Integer) && !boundsOf(expr).isWithin(type.scalar());
}

bool mayFail(const Expr& expr) {
  for (size_t i = 0; i < expr.operands.size(); ++i)
    if (mayFail(expr.operands[i]) ||
        (expr.is(Expr::Kind::Construct) &&
         mayNotFit(expr.operands[i], *expr.type->cases[expr.index].fields[i])))
      return true;
  if (expr.is(Expr::Kind::Index))
    return !boundsOf(expr.operands[1]).isWithin(*expr.operands[0].type);
  return expr.is(Expr::Kind::Operation) && !intervalOf(expr);
}

bool mayFail(const Pattern& pattern, const Type& type) {
  for (size_t i = 0; i < pattern.parts.size(); ++i)
    if (mayFail(pattern.parts[i], partTypeOf(pattern, type, i)))
      return true;
  const Type& scalar = type.scalar();
  return mayFail(pattern.expr) ||
         (pattern.kind == Pattern::Kind::Bind && scalar.is(Type::Kind::Integer) &&
          !Interval{scalar.low, scalar.high}.isWithin(pattern.expr.type->scalar()));
}

bool mayFail(const Instruction& instruction) {
  using enum Instruction::Kind;
  const std::vector<Expr>& operands = instruction.operands;
  if (std::ranges::any_of(operands, [](const Expr& operand) { return mayFail(operand); }))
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
  const Interval index = boundsOf(expr.operands[1]);
  std::vector<size_t> offsets;
  for (const size_t outer : offsetsOf(expr.operands[0]))
    for (Wide at = std::max(index.low, array.low); at <= std::min(index.high, array.high); ++at)
      offsets.push_back(outer + ((at - array.low) * expr.type->cells));
  return offsets;
}

} // namespace

std::optional<Interval> intervalOf(const Expr& expr) {
  if (expr.is(Expr::Kind::Operation))
    return intervalOfOperation(expr);
  if (expr.is(Expr::Kind::Index))
    return boundsOf(expr.operands[0]);
  if (expr.is(Expr::Kind::Constant) && !expr.value.empty())
    return Interval{std::ranges::min(expr.value), std::ranges::max(expr.value)};
  if (!expr.is(Expr::Kind::Array))
    return Interval{expr.type->scalar().low, expr.type->scalar().high};
  Interval all{Interval().high, Interval().low};
  for (const Expr& element : expr.operands) {
    const Interval own = boundsOf(element);
    all = {std::min(all.low, own.low), std::max(all.high, own.high)};
  }
  return all;
}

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
