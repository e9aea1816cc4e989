#include "sema/conditions.h"

#include "process/intervals.h"
#include "process/settled.h"
#include "sema/context.h"
#include "sema/declarations.h"
#include "sema/expressions.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm {
namespace {

/// Of a quantifier whose ends are only known at run time.
constexpr uint64_t MaxOpenMembers = 4096;

Expr joinTruths(Operator op, Span span, Expr left, Expr right) {
  std::vector<Expr> operands;
  operands.push_back(std::move(left));
  operands.push_back(std::move(right));
  return fold(operationExpr(op, boolType(), span, std::move(operands)));
}

/// As a balanced tree, which stays within the limit on nesting. The order is kept.
Expr joinMembers(Operator op, Span span, std::span<Expr> members) {
  if (members.empty())
    return constantExpr(boolType(), {op == Operator::And ? 1 : 0}, span);
  if (members.size() == 1)
    return std::move(members[0]);
  const size_t half = members.size() / 2;
  return joinTruths(op, span, joinMembers(op, span, members.first(half)),
                    joinMembers(op, span, members.subspan(half)));
}

size_t countNodes(const Expr& expr) {
  size_t count = 1 + (expr.value.size() / 16);
  for (const Expr& operand : expr.operands)
    count += countNodes(operand);
  return count;
}

class Quantifier {
public:
  Quantifier(Scope& outer, const ast::Expr& syntax) : outer_(outer), syntax_(syntax) {}

  Expr check() {
    const ast::Type& range = syntax_.types[0];
    if (range.kind == ast::Type::Kind::Range) {
      const Expr first = checkValue(outer_, range.values[0], integerType());
      const Expr last = checkValue(outer_, range.values[1], integerType());
      if (first.isInvalid() || last.isInvalid())
        return {};
      if (!addBetween(first, last))
        return {};
    } else {
      forEachMember(outer_, {syntax_.name, range}, [&](Scope& member) { add(bodyIn(member)); });
    }
    return joinMembers(syntax_.op, syntax_.span, members_);
  }

private:
  [[nodiscard]] bool isExists() const { return syntax_.op == Operator::Or; }

  Expr bodyIn(Scope& member) const {
    member.isInQuantifier = true;
    // No run gets past a member that settles the whole.
    member.switchOffIf(isSettled_);
    return checkValue(member, syntax_.operands[0], boolType());
  }

  void add(Expr member) {
    const bool isKnown = member.is(Expr::Kind::Constant) && !member.isInvalid();
    const bool isNeutral = isKnown && (member.value[0] != 0) != isExists();
    if (!member.isInvalid() && (isSettled_ || isNeutral))
      return;
    isSettled_ = isSettled_ || isKnown;
    members_.push_back(std::move(member));
  }

  /// An end that is no constant stands for all that its type allows, and each member tests it.
  bool addBetween(const Expr& first, const Expr& last) {
    const bool isOpen = !first.is(Expr::Kind::Constant) || !last.is(Expr::Kind::Constant);
    const Span span = syntax_.types[0].span;
    const int64_t low = boundsOf(first).low;
    const int64_t high = boundsOf(last).high;
    if (!isOpen && low > high)
      return true;
    const Type* indices = outer_.context.program.types.range(low, std::max(low, high));
    if (first.hasCall || last.hasCall) {
      outer_.error(span, "the ends of this range cannot call a procedure");
      return false;
    }
    if (isOpen && valueCount(*indices) > MaxOpenMembers) {
      outer_.error(span, fmt::format("the types of these ends allow more than {} indices",
                                     withCommas(MaxOpenMembers)));
      return false;
    }
    const size_t nodes = 4 + countNodes(first) + countNodes(last);
    for (uint64_t number = 0; number < valueCount(*indices); ++number) {
      outer_.context.spend(span, nodes);
      const Expr index = constantExpr(indices, valueAt(*indices, number), span);
      Scope member(outer_.context, &outer_);
      member.define(syntax_.name, index);
      member.switchOffIf(isOpen);
      Expr body = bodyIn(member);
      add(isOpen ? ifWithin(first, index, last, std::move(body)) : std::move(body));
    }
    return true;
  }

  [[nodiscard]] Expr ifWithin(const Expr& first, const Expr& index, const Expr& last,
                              Expr body) const {
    const Span span = syntax_.span;
    const Operator test = isExists() ? Operator::LessEqual : Operator::Greater;
    const Operator op = isExists() ? Operator::And : Operator::Or;
    return joinTruths(op, span,
                      joinTruths(op, span, joinTruths(test, span, first, index),
                                 joinTruths(test, span, index, last)),
                      std::move(body));
  }

  Scope& outer_;
  const ast::Expr& syntax_;
  std::vector<Expr> members_;
  bool isSettled_ = false;
};

/// One that holds both outcomes of an `if`.
const Type* commonType(Scope& scope, const Expr& first, const Expr& second, const Type* hint) {
  if (first.type == second.type)
    return first.type;
  if (hint != nullptr && hint->scalar().isCallable() && accepts(*hint, *first.type) &&
      accepts(*hint, *second.type))
    return hint;
  if (requireType(scope, second, first.type).isInvalid())
    return errorType();
  return scope.context.program.types.widened(first.type);
}

} // namespace

Expr checkShortCircuit(Scope& scope, const ast::Expr& syntax) {
  Expr left = checkValue(scope, syntax.operands[0], boolType());
  const bool isSettled = settledTruth(left) == (syntax.op == Operator::Or);
  // As in `i > 0 && a[i - 1]`, the rest may make no sense for this index.
  if (isSettled && scope.isInQuantifier)
    return left;
  Scope rest(scope.context, &scope);
  rest.switchOffIf(isSettled);
  Expr right = checkValue(isSettled ? rest : scope, syntax.operands[1], boolType());
  return joinTruths(syntax.op, syntax.span, std::move(left), std::move(right));
}

Expr checkConditional(Scope& scope, const ast::Expr& syntax, const Type* hint) {
  std::vector<Expr> operands;
  operands.push_back(checkValue(scope, syntax.operands[0], boolType()));
  const std::optional<bool> truth = settledTruth(operands[0]);
  const bool isKnown = truth && operands[0].is(Expr::Kind::Constant);
  const size_t taken = truth == true ? 1 : 2;
  if (isKnown && (scope.isInQuantifier || scope.lookInside))
    return checkExpr(scope, syntax.operands[taken], hint);
  for (const size_t index : {1, 2}) {
    Scope outcome(scope.context, &scope);
    outcome.switchOffIf(truth && index != taken);
    operands.push_back(checkExpr(outcome, syntax.operands[index],
                                 hint == nullptr && index == 2 ? operands[1].type : hint));
  }
  if (std::ranges::any_of(operands, &Expr::isInvalid))
    return {};
  const Type* type = commonType(scope, operands[1], operands[2], hint);
  if (type == errorType())
    return {};
  if (isKnown && operands[taken].is(Expr::Kind::Constant))
    return constantExpr(type, std::move(operands[taken].value), syntax.span);
  return compoundExpr(Expr::Kind::Conditional, type, syntax.span, std::move(operands));
}

Expr checkQuantified(Scope& scope, const ast::Expr& syntax) {
  return Quantifier(scope, syntax).check();
}

std::optional<Expr::Kind> extremeCalled(std::string_view name) {
  if (name != "min" && name != "max")
    return std::nullopt;
  return name == "min" ? Expr::Kind::Minimum : Expr::Kind::Maximum;
}

Expr checkExtreme(Scope& scope, const ast::Expr& syntax, Expr::Kind kind) {
  std::vector<Expr> operands;
  for (const ast::Expr& argument : std::span(syntax.operands).subspan(1))
    operands.push_back(checkValue(scope, argument, integerType()));
  if (operands.size() > 1)
    return fold(compoundExpr(kind, integerType(), syntax.span, std::move(operands)));
  scope.error(syntax.span, fmt::format("'{}' takes two or more arguments, but is given {}",
                                       syntax.operands[0].name.text, operands.size()));
  return {};
}

} // namespace icm
