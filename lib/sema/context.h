// What the parts of the checker share while they build one Program, and the limits on its size.
#pragma once

#include "sema/meanings.h"
#include "sema/scope.h"
#include "support/budget.h"

#include <memory>

namespace icm {

constexpr size_t MaxListedValues = size_t{1} << 16; ///< In the arms of one `match`.
constexpr size_t MaxActors = 10'000;
constexpr size_t MaxInstantiationDepth = 256;

/// A machine with its arguments given.
struct MachineType {
  const ast::Machine* syntax = nullptr; ///< The case that `when` picked.
  Scope* arguments = nullptr;
  Span firstUse;
  Scope* members = nullptr; ///< Of any one instance: all have the same signatures.
};

struct Context {
  using Arguments = std::vector<std::pair<const Type*, Value>>; ///< A type has an empty Value.

  Program& program;
  Diagnostics& diagnostics;
  Budget& budget;
  Meanings* meanings = nullptr; ///< If anyone wants them.

  std::deque<Scope> scopes;
  std::deque<MachineFamily> families;
  std::deque<Instantiation> instantiations;
  std::map<std::pair<const MachineFamily*, Arguments>, const Type*> machineTypes;
  std::map<const Type*, MachineType> machines;
  std::map<const Type*, Scope*> interfaces;
  /// An enum inside a machine is one type for all instances with the same arguments.
  std::map<std::pair<const ast::Enum*, const Type*>, const Type*> enums;
  std::map<const ast::Constant*, const ast::Override*> overrides;
  /// For each actor, what a property may name in it.
  std::vector<Scope*> insides;
  std::set<std::string> paths;
  /// Bodies wait here until the declarations around them are known.
  std::deque<std::function<void()>> bodies;
  size_t depth = 0;
  size_t size = 0;

  Scope& addScope(Scope* parent) { return scopes.emplace_back(*this, parent); }
  /// The path of something that `scope` declares. Files may reuse a name; paths are unique.
  std::string pathOf(const Scope& scope, const std::string& name);
  /// Makes an actor and the scope for its inside, below `parent`.
  Scope& addActor(Actor actor, Scope& parent);
  /// Counts nodes of the Program against a limit: instances multiply the text.
  void spend(Span at, size_t nodes);
  void noteUse(const ast::Name& name, Span declaration) const;
  void noteEntity(Span declaration, const Entity& entity) const;
};

/// Keeps the checker's recursion within the stack.
class Nesting {
public:
  Nesting(const Scope& scope, Span at);
  ~Nesting() { --context_.depth; }
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;

private:
  Context& context_;
};

} // namespace icm
