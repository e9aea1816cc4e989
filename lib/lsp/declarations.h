// Lists what a file declares, and where each name can be seen. It reads only the syntax, so it
// works where the checker does not: in a half-typed file, and in a machine that nothing uses.
#pragma once

#include "lsp/lexeme_table.h"
#include "syntax/ast.h"

namespace icm::lsp {

struct Declaration {
  enum class Kind : uint8_t {
    Machine,
    Interface,
    Process,
    Procedure,
    Constant,
    Alias,
    Enum,
    Case,
    Record,
    Field,
    Check,
    Channel,
    Instance,
    Variable,
    Mark,
    Parameter, ///< Also an index, as of `for`.
    Binding,   ///< A name in a pattern. It declares a variable only if it means nothing else.
  };
  Kind kind = Kind::Variable;
  std::string_view name;
  Span span;  ///< Of the name.
  Span scope; ///< Empty if it is only named after a dot.
  /// The machine, interface, process, enum or record that it is a member of, or the procedure
  /// around it.
  const Declaration* owner = nullptr;
  Location type = 0; ///< The name in its type or value that says what its members are.
  Location end = 0;  ///< Of a parameter, with its type.
  std::vector<Location> interfaces; ///< The names of those of a machine.
  bool isLocal = false;             ///< Declared by a statement.

  [[nodiscard]] bool is(Kind other) const { return kind == other; }
  [[nodiscard]] bool hasMembers() const {
    return is(Kind::Machine) || is(Kind::Interface) || is(Kind::Process) || is(Kind::Enum) ||
           is(Kind::Record);
  }
};

/// Those that statements make are in the order of the text.
std::deque<Declaration> listDeclarations(const ast::File& file, const LexemeTable& lexemes);

} // namespace icm::lsp
