// Reads types, expressions and patterns, and keeps the symbols that they may use. It works out the
// type of each expression and holds it to the limits. Whether the types agree is for the verifier.
#pragma once

#include "process/scanner.h"
#include "process/system.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

/// All its functions throw InputError.
class ExpressionReader {
public:
  explicit ExpressionReader(System& system) : system_(system) {}

  /// The rest of an `enum` line.
  void readEnum(Scanner& in);
  /// `constant` is a channel, a process or a case, and has the span of `symbol`.
  void define(std::string_view symbol, Expr constant);
  void defineVariable(std::string_view symbol, Expr place);
  void forgetVariables() { variables_ = {}; }

  const Type* type(Scanner& in);
  const Type* dataType(Scanner& in, std::string_view role);
  Expr expression(Scanner& in);
  /// A name or a literal, with any indices and fields.
  Expr operand(Scanner& in);
  /// A literal, which must be a value of `type`.
  Value constant(Scanner& in, const Type& type);
  Pattern pattern(Scanner& in);

  /// Counts instructions and other parts towards the limit on a file.
  void spend(Span at, size_t parts = 1);
  /// Whether a limit on the whole file has been passed, so that reading should end.
  [[nodiscard]] bool isExhausted() const;

private:
  /// A case of an enum is a Construct with no operands.
  using Symbols = absl::flat_hash_map<std::string_view, Expr>;
  /// An expression, with how deep it is. A long sum is deep, though reading it does not recurse.
  struct Tree {
    Expr expr;
    size_t depth = 0;
  };
  class Level;

  void requireFree(std::string_view symbol, Span span) const;
  const Type* range(Scanner& in, bool mayBeSize);
  const Type* arrayType(int64_t low, uint64_t length, const Type* element, Span span);
  void add(Tree& parent, Tree operand);
  Tree binary(Scanner& in, int precedence);
  Tree prefixed(Scanner& in);
  Tree indexed(Scanner& in);
  Tree field(Scanner& in, Tree record);
  Tree function(Scanner& in, Expr::Kind kind);
  Tree primary(Scanner& in);
  Tree array(Scanner& in);
  Tree construct(Scanner& in, Expr enumCase);
  Expr lookUp(Scanner& in) const;
  void fold(Tree& tree, size_t partsBefore);

  System& system_;
  absl::flat_hash_map<std::string_view, const Type*> enums_;
  Symbols globals_;
  Symbols variables_;
  size_t nesting_ = 0;
  size_t parts_ = 0;
};

} // namespace icm
