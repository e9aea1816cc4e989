// Typed variables, expressions and patterns. Only the typed program has calls in its expressions.
#pragma once

#include "process/types.h"

namespace icm {

enum class Operator : uint8_t {
  Or,
  And,
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
  BitAnd, ///< These three are not in source.
  BitOr,
  BitXor,
  Not,
  Negate,
};

struct Procedure;

struct Variable {
  std::string name;
  Span span;
  const Type* type = nullptr;
  Value initial; ///< For a local: the least of its type, which it holds until it is declared.
  bool isAssignable = true;
  bool isLocal = true;   ///< False for the state of an instance.
  bool isShared = false; ///< It is the state of SharedName, and any code may use it.
};

struct Expr {
  enum class Kind : uint8_t {
    Constant,
    Variable,
    Operation,
    Index,       ///< operands[0][operands[1]]
    Array,       ///< [operands...]
    Construct,   ///< Case `index` of an enum, from its fields.
    Call,        ///< procedure(operands...), which the caller runs itself.
    MethodCall,  ///< operands[0].procedure(operands[1...]), which that instance runs.
    Field,       ///< Field `index` of the record operands[0].
    Repeat,      ///< An array with operands[0] in each element.
    Conditional, ///< operands[1] if operands[0] holds, else operands[2]. It evaluates only that
                 ///< one.
    Minimum,     ///< Of two or more operands.
    Maximum,
  };
  Kind kind = Kind::Constant;
  const Type* type = errorType();
  Span span;
  Value value;
  std::vector<Expr> operands;
  Operator op = Operator::Or;
  bool hasCall = false; ///< Here or in an operand.
  size_t index = 0;     ///< For a variable: its first cell, once it has been given memory.
  const Variable* variable = nullptr;
  const Procedure* procedure = nullptr; ///< For a method: only its name and signature count.

  [[nodiscard]] bool is(Kind other) const { return kind == other; }
  [[nodiscard]] bool isCall() const { return is(Kind::Call) || is(Kind::MethodCall); }
  [[nodiscard]] bool isInvalid() const { return type->is(Type::Kind::Error); }
  /// Whether it is an element or a field of operands[0].
  [[nodiscard]] bool isPart() const { return is(Kind::Index) || is(Kind::Field); }
  /// Whether it is a field or lies in one, and so shares the cell of a record.
  [[nodiscard]] bool isInRecord() const {
    return is(Kind::Field) || (is(Kind::Index) && operands[0].isInRecord());
  }
  /// What is left when all indices and fields are taken off.
  [[nodiscard]] const Expr& root() const { return isPart() ? operands[0].root() : *this; }
};

Expr constantExpr(const Type* type, Value value, Span span = {});
Expr variableExpr(const Variable& variable, Span span = {});
Expr compoundExpr(Expr::Kind kind, const Type* type, Span span, std::vector<Expr> operands);
Expr operationExpr(Operator op, const Type* type, Span span, std::vector<Expr> operands);
Expr fieldExpr(Expr record, size_t field, Span span);

struct Pattern {
  enum class Kind : uint8_t {
    Discard,
    Bind,  ///< Stores the value in the place `expr`.
    Equal, ///< Matches the value of `expr`.
    Case,  ///< Matches case `index` of an enum, with a part for each field.
    Array, ///< A part for each element.
  };
  Kind kind = Kind::Discard;
  Expr expr;
  size_t index = 0;
  std::vector<Pattern> parts;
};

/// The type of part `index` of a pattern for a `whole`.
inline const Type& partTypeOf(const Pattern& pattern, const Type& whole, size_t index) {
  return pattern.kind == Pattern::Kind::Array ? *whole.element
                                              : *whole.cases[pattern.index].fields[index];
}

} // namespace icm
