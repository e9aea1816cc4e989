// What names mean. A declaration is resolved when its name is first needed, so declarations may
// stand in any order, and one that needs itself is reported.
#pragma once

#include "sema/program.h"
#include "support/diagnostics.h"

#include <functional>
#include <variant>

namespace icm {

struct Context;
class Scope;

struct EnumCase {
  const Type* type = nullptr;
  size_t index = 0;
};

/// All the cases, told apart by `when`, of the machines of one name.
struct MachineFamily {
  std::vector<const ast::Machine*> cases;
  Scope* scope = nullptr;
};

/// Constants, variables, channels and instances are all an Expr. An invalid Expr stands for
/// anything whose declaration had an error.
using Entity = std::variant<Expr, const Type*, EnumCase, Procedure*, const MachineFamily*>;

bool isInvalid(const Entity& entity);
/// `a type`, `a procedure`, ...
std::string describe(const Entity& entity);

struct Symbol {
  Span span;
  Entity entity;
  std::function<Entity()> resolve; ///< Empty once `entity` is known.
  bool isEnumCase = false;
  bool isAmbiguous = false; ///< Two enums have a case of this name.
  bool isResolving = false;
  bool isUsed = false;
};

/// One link in the chain of `use` declarations that led to some code.
struct Instantiation {
  std::string machine;
  Span span;
  const Instantiation* outer = nullptr;
  size_t depth = 1;
};

class Scope {
public:
  explicit Scope(Context& context, Scope* parent = nullptr);

  /// Reports a name that this scope already has, and keeps the first meaning.
  Symbol& declare(const ast::Name& name, Symbol symbol);
  Symbol& define(const ast::Name& name, Entity entity) {
    return declare(name, {name.span, std::move(entity)});
  }
  /// Makes the names of `file`, and of all that it imports, visible behind this scope's own.
  void import(Scope& file);

  Symbol* findOwn(const std::string& name);
  /// Also looks in the scopes around this one. Reports a name that two imports declare.
  Symbol* find(const ast::Name& name);
  /// Reports an unknown name.
  Entity lookUp(const ast::Name& name);
  const Entity& resolve(Symbol& symbol, const ast::Name& usedAs);
  /// Resolves this scope's own names, in the order they were declared.
  void resolveAll();

  [[nodiscard]] std::vector<std::string> ownNames() const;
  /// `; did you mean ...`, from every visible name.
  [[nodiscard]] std::string suggest(std::string_view misspelt) const;

  void switchOffIf(bool condition) { isSwitchedOff = isSwitchedOff || condition; }

  /// These add the chain of instantiations.
  void error(Span span, std::string message, std::vector<Note> notes = {}) const;
  void warning(Span span, std::string message) const;
  [[noreturn]] void fatal(Span span, const std::string& message) const;

  Context& context;
  // Inherited by inner scopes:
  const Instantiation* instantiation = nullptr;
  ActorId actor = NoId;
  const Type* machine = nullptr;
  bool isSwitchedOff = false;  ///< A constant keeps every run out, so there are no warnings.
  bool isInQuantifier = false; ///< Of an expression. What an index switches off is not checked.
  /// Set for properties, which may look inside actors. Gives the meaning of `actor.name`.
  std::function<Expr(ActorId, const ast::Name&)> lookInside;

private:
  [[nodiscard]] bool hides(const Scope* file) const;
  [[nodiscard]] bool isCaseOfTwoImports(const std::string& name) const;
  [[nodiscard]] std::vector<Note> withChain(std::vector<Note> notes) const;

  Scope* parent_;
  std::vector<Scope*> imports_;
  std::map<std::string, Symbol> symbols_;
  std::vector<std::pair<const std::string, Symbol>*> order_;
};

} // namespace icm
