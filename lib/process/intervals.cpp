#include "process/intervals.h"

#include <algorithm>
#include <bit>

namespace icm {
namespace {

__extension__ using WideCell = __int128;

CellBounds narrowed(WideCell low, WideCell high) {
  const Type& any = *integerType();
  if (low < any.low || high > any.high)
    return {any.low, any.high, true};
  return {static_cast<int64_t>(low), static_cast<int64_t>(high)};
}

CellBounds truthBounds(bool isAlways, bool isNever) {
  return {isAlways ? 1 : 0, isNever ? 0 : 1};
}

CellBounds negated(CellBounds truth) {
  return {1 - truth.high, 1 - truth.low, truth.mayFail};
}

CellBounds boundsOfDivision(Operator op, CellBounds a, CellBounds b) {
  if (b.low <= 0)
    return {integerType()->low, integerType()->high, true};
  if (op == Operator::Remainder)
    return {0, b.high - 1};
  return {std::min<int64_t>(a.low, 0), a.high < 0 ? 0 : a.high / b.low};
}

CellBounds boundsOfBits(CellBounds a, CellBounds b) {
  const auto most = static_cast<uint64_t>(std::max({a.high, b.high, ~a.low, ~b.low, int64_t{0}}));
  const auto high = static_cast<int64_t>((uint64_t{1} << std::bit_width(most)) - 1);
  return {a.low < 0 || b.low < 0 ? ~high : 0, high};
}

/// Whether the operands may fail is left out.
CellBounds boundsOfOperation(Operator op, CellBounds a, CellBounds b) {
  const WideCell low = a.low;
  const WideCell high = a.high;
  switch (op) {
  case Operator::Or: return {std::max(a.low, b.low), std::max(a.high, b.high)};
  case Operator::And: return {std::min(a.low, b.low), std::min(a.high, b.high)};
  case Operator::Not: return negated(a);
  case Operator::Equal:
    return truthBounds(a.low == b.high && a.high == b.low, a.high < b.low || b.high < a.low);
  case Operator::NotEqual: return negated(boundsOfOperation(Operator::Equal, a, b));
  case Operator::Less: return truthBounds(a.high < b.low, a.low >= b.high);
  case Operator::Greater: return boundsOfOperation(Operator::Less, b, a);
  case Operator::LessEqual: return negated(boundsOfOperation(Operator::Less, b, a));
  case Operator::GreaterEqual: return negated(boundsOfOperation(Operator::Less, a, b));
  case Operator::Add: return narrowed(low + b.low, high + b.high);
  case Operator::Subtract: return narrowed(low - b.high, high - b.low);
  case Operator::Negate: return narrowed(-high, -low);
  case Operator::Multiply: {
    const auto [least, most] =
        std::minmax({low * b.low, low * b.high, high * b.low, high * b.high});
    return narrowed(least, most);
  }
  case Operator::BitAnd:
  case Operator::BitOr:
  case Operator::BitXor: return boundsOfBits(a, b);
  default: return boundsOfDivision(op, a, b);
  }
}

} // namespace

bool CellBounds::mayFailAs(const Type& type) const {
  const Type& scalar = type.scalar();
  return mayFail || (scalar.is(Type::Kind::Integer) && !isWithin(scalar));
}

CellBounds boundsOf(const Type& type) {
  const Type& scalar = type.isData() ? type.scalar() : *integerType();
  return {scalar.low, scalar.high};
}

CellBounds boundsOf(const Expr& expr) {
  std::vector<CellBounds> parts;
  parts.reserve(expr.operands.size());
  for (const Expr& operand : expr.operands)
    parts.push_back(boundsOf(operand));
  CellBounds bounds = boundsOf(*expr.type);
  switch (expr.kind) {
  case Expr::Kind::Constant: return {std::ranges::min(expr.value), std::ranges::max(expr.value)};
  case Expr::Kind::Operation:
    bounds = boundsOfOperation(expr.op, parts.front(), parts.back());
    break;
  case Expr::Kind::Index: {
    const Type& array = *expr.operands[0].type;
    bounds = {parts[0].low, parts[0].high, !parts[1].isWithin(array)};
    break;
  }
  case Expr::Kind::Conditional:
    bounds = {std::min(parts[1].low, parts[2].low), std::max(parts[1].high, parts[2].high)};
    break;
  case Expr::Kind::Minimum:
    bounds = {std::ranges::min(parts, {}, &CellBounds::low).low,
              std::ranges::min(parts, {}, &CellBounds::high).high};
    break;
  case Expr::Kind::Maximum:
    bounds = {std::ranges::max(parts, {}, &CellBounds::low).low,
              std::ranges::max(parts, {}, &CellBounds::high).high};
    break;
  case Expr::Kind::Repeat:
  case Expr::Kind::Array:
    bounds = {std::ranges::min(parts, {}, &CellBounds::low).low,
              std::ranges::max(parts, {}, &CellBounds::high).high};
    break;
  case Expr::Kind::Construct:
    for (size_t i = 0; i < parts.size(); ++i)
      bounds.mayFail =
          bounds.mayFail || parts[i].mayFailAs(*expr.type->cases[expr.index].fields[i]);
    break;
  default: break;
  }
  bounds.mayFail = bounds.mayFail || std::ranges::any_of(parts, &CellBounds::mayFail);
  return bounds;
}

} // namespace icm
