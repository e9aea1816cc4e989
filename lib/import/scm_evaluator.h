// Gives the expressions of an .scm file their values, exactly or not at all.
#pragma once

#include "import/scm_expressions.h"

namespace icm::scm {

/// For each variable of an automaton.
using Values = std::vector<Rational>;

/// What `0.1` means: a tenth, or the nearest `double`, as in McScM.
enum class Decimals : uint8_t { Exact, Binary };

class Evaluator {
public:
  /// A result that needs more than 64 bits. The caller knows whether to blame a variable.
  struct Overflow : InputError {
    using InputError::InputError;
  };

  Evaluator(const SourceFile& file, Decimals decimals) : file_(file), decimals_(decimals) {}

  /// Throws InputError.
  Rational evaluate(const Expr& expr, const Values& values);
  bool holds(const Expr& condition, const Values& values) {
    return !evaluate(condition, values).isZero();
  }

  /// The first number so far that the two readings may differ on, or null.
  [[nodiscard]] const Expr* firstDecimal() const { return firstDecimal_; }

private:
  Rational valueOfNumber(const Expr& number);
  [[nodiscard]] Rational apply(const Expr& operation, Rational a, std::optional<Rational> b) const;

  const SourceFile& file_;
  Decimals decimals_;
  const Expr* firstDecimal_ = nullptr;
};

} // namespace icm::scm
