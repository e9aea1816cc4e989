// The conditions and numbers of an .scm file, as they are written.
#pragma once

#include "import/scm_numbers.h"
#include "import/tokens.h"
#include "support/name_table.h"

namespace icm::scm {

/// A number or a condition. Conditions are 0 or 1.
struct Expr {
  enum class Kind : uint8_t { Number, Variable, Parameter, Operation };
  Kind kind = Kind::Number;
  std::string_view token; ///< For an Operation, its operator.
  /// Empty if it needs more than 64 bits, which is no error until a condition depends on it.
  std::optional<Rational> number;
  uint32_t variable = 0;
  std::string_view suffix; ///< How an Operation rounds: `_i,0`.
  std::vector<Expr> operands;
};

struct Variable {
  std::string_view name;
  bool isInt = false;
  std::optional<Expr> initial;
};

bool isComparison(std::string_view op);

/// Every function throws InputError.
class ExprReader {
public:
  ExprReader(Tokens& tokens, const NameTable& messages, const std::vector<Variable>& variables)
      : tokens_(tokens), messages_(messages), variables_(variables) {}

  /// `level` is that of the loosest operator that it may have outside brackets.
  Expr read(size_t level = 0);
  Expr readName();

private:
  Expr readAfter(Expr left, size_t level);
  Expr readOperand();
  Expr readOperator(size_t length);
  [[nodiscard]] bool atDeclaredName() const;

  Tokens& tokens_;
  const NameTable& messages_;
  const std::vector<Variable>& variables_;
};

} // namespace icm::scm
