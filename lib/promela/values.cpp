#include "promela/values.h"

namespace icm::promela {
namespace {

std::optional<bool> compare(Infix op, int64_t left, int64_t right) {
  switch (op) {
  case Infix::Or: return left != 0 || right != 0;
  case Infix::And: return left != 0 && right != 0;
  case Infix::Equal: return left == right;
  case Infix::NotEqual: return left != right;
  case Infix::Less: return left < right;
  case Infix::LessEqual: return left <= right;
  case Infix::Greater: return left > right;
  case Infix::GreaterEqual: return left >= right;
  default: return std::nullopt;
  }
}

Values valuesOfOperation(Infix op, const Values& left, const Values& right) {
  if (op == Infix::And && (left.only() == 0 || right.only() == 0))
    return Values(0);
  if (op == Infix::Or && ((!left.isEmpty() && !left.mayBe(0)) || right.only().value_or(0) != 0))
    return Values(1);
  if (left.isAny() || right.isAny())
    return op <= Infix::GreaterEqual ? Values::between(0, 1) : Values::any();
  Values result;
  for (const int64_t first : left.members())
    for (const int64_t second : right.members())
      if (const std::optional<int64_t> value = calculate(op, first, second))
        result.add(Values(*value));
  return result;
}

} // namespace

int64_t wrap(int64_t value, const Scalar& type) {
  const int64_t size = type.high - type.low + 1;
  return ((((value - type.low) % size) + size) % size) + type.low;
}

std::optional<int64_t> calculate(Infix op, int64_t left, int64_t right) {
  if (const std::optional<bool> truth = compare(op, left, right))
    return *truth ? 1 : 0;
  switch (op) {
  case Infix::Add: return wrap(left + right, Int);
  case Infix::Subtract: return wrap(left - right, Int);
  case Infix::Multiply: return wrap(left * right, Int);
  case Infix::BitAnd: return left & right;
  case Infix::BitOr: return left | right;
  case Infix::BitXor: return left ^ right;
  case Infix::ShiftLeft: return wrap(left * (int64_t{1} << (right & 31)), Int);
  case Infix::ShiftRight: return left >> (right & 31);
  default:
    if (right == 0)
      return std::nullopt;
    return wrap(op == Infix::Divide ? left / right : left % right, Int);
  }
}

Values Values::any() {
  Values values;
  values.isAny_ = true;
  return values;
}

Values Values::between(int64_t low, int64_t high) {
  Values values;
  for (int64_t value = low; value <= high && !values.isAny_; ++value)
    values.add(Values(value));
  return values;
}

Values Values::wrappedTo(const Scalar& type) const {
  Values wrapped = isAny_ ? between(type.low, type.high) : Values();
  for (const int64_t value : members_)
    wrapped.add(Values(wrap(value, type)));
  return wrapped;
}

bool Values::add(const Values& more) {
  if (isAny_)
    return false;
  if (isEmpty())
    return !(*this = more).isEmpty();
  if (!more.isAny_ && std::ranges::includes(members_, more.members_))
    return false;
  const size_t before = members_.size();
  for (const int64_t value : more.members_)
    if (const auto* at = std::ranges::lower_bound(members_, value);
        at == members_.end() || *at != value)
      members_.insert(at, value);
  if (more.isAny_ || members_.size() > MostMembers)
    *this = any();
  return isAny_ || members_.size() > before;
}

Values valuesOf(const Term& term, Leaves leaves) {
  const auto operand = [&](size_t index) { return valuesOf(term.operands[index], leaves); };
  switch (term.kind) {
  case Term::Kind::Constant: return Values(term.value);
  case Term::Kind::Eval: return operand(0);
  case Term::Kind::Operation: return valuesOfOperation(term.op, operand(0), operand(1));
  case Term::Kind::Conditional: {
    const Values condition = operand(0);
    Values result = condition.mayBe(0) ? operand(2) : Values();
    if (condition.only() != 0)
      result.add(operand(1));
    return result;
  }
  default: return leaves(term);
  }
}

} // namespace icm::promela
