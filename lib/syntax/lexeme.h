// A token or a comment, with the part that the grammar gives it. The syntax tree leaves these out,
// and the formatter and the language server need them.
#pragma once

#include "support/source.h"

namespace icm {

struct Lexeme {
  enum class Role : uint8_t {
    Comment,
    Name,
    Word,      ///< A keyword, a number, a string, or part of an import's path.
    Infix,     ///< `+`, `=`, `leadsto`, and the `:` before a channel's type or an interface.
    Prefix,    ///< `!a`, `-1`
    Link,      ///< `a.b`, `0..1`, `c!x`, `c?x`
    Separator, ///< `,`, `;`, `x: T`
    Binder,    ///< The `:` of a quantifier, and the `;` of `[v; N]`.
    Group,     ///< A bracket that starts an operand or a type, and `{` in an expression.
    Apply,     ///< A bracket after an operand: `f(`, `a[`, `M<`.
    Close,     ///< Ends a Group or an Apply.
    Dimension, ///< Ends the Group of `[3]bool`.
    Begin,     ///< `{`
    End,       ///< `}`
    Sequel,    ///< `else`, `or`, `until`
    Condition, ///< The `when` of a machine or a read, and `else` in an expression.
  };
  std::string_view text;
  Span span;
  Role role = Role::Word;
  /// Whether it starts a declaration, a statement, an arm or a case.
  bool startsEntry = false;

  [[nodiscard]] bool is(Role other) const { return role == other; }
  [[nodiscard]] bool endsStatement() const { return text == ";" && is(Role::Separator); }
};

} // namespace icm
