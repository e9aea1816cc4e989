// The part of the verifier that checks types, expressions and patterns: what an Evaluator assumes.
#pragma once

#include "process/system.h"

#include <absl/container/flat_hash_set.h>

namespace icm {

/// All its functions throw Flaw.
class ExpressionVerifier {
public:
  explicit ExpressionVerifier(const System& system) : system_(system) {}

  /// Expressions may use the variables of `code` from now on.
  void enter(const Code& code) { code_ = &code; }

  /// It must have values, so `nothing` will not do.
  void checkType(const Type* type, Span span);
  void checkData(const Type* type, Span span);
  void check(const Expr& expr);
  /// It must have the shape of `type`.
  void checkAs(const Type& type, const Expr& expr);
  /// One for each of `types`, given to what is called `name`.
  void checkArguments(std::span<const Expr> arguments, const std::vector<const Type*>& types,
                      std::string_view name, Span span);
  /// A variable, or a part of one that holds data.
  void checkPlace(const Expr& place);
  /// A whole variable of just this type, to be stored into with no test of its range.
  void checkVariableOf(const Type& type, const Expr& place);
  void checkPattern(const Pattern& pattern, const Type& type);

private:
  void checkEnum(const Type& type, Span span);
  void checkConstant(const Expr& expr) const;
  void checkVariable(const Expr& expr) const;
  void checkIndex(const Expr& expr);
  void checkArray(const Expr& expr);
  void checkConditional(const Expr& expr);
  void checkOperation(const Expr& expr);

  const System& system_;
  const Code* code_ = nullptr;
  absl::flat_hash_set<const Type*> checked_;
  size_t depth_ = 0;
};

} // namespace icm
