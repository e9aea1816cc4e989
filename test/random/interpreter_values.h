// The declarations, values and expressions of the reference interpreter (see interpreter.h).
#pragma once

#include "syntax/ast.h"

#include <deque>
#include <map>
#include <stdexcept>

namespace icm::reference {

/// A number, a truth value, a case or a record with its fields, or an array.
struct Value {
  int64_t number = 0;
  std::string tag;
  std::vector<Value> parts;

  std::strong_ordering operator<=>(const Value& other) const;
  bool operator==(const Value& other) const { return std::is_eq(*this <=> other); }
};
using Variables = std::map<std::string, Value>;

/// Thrown where the manual says that a run fails.
struct Failure {};

/// For what the interpreter counts on. Its absence is a fault of the test, not of the run.
template <class T>
const T& present(const std::optional<T>& part) {
  if (!part)
    throw std::logic_error("the interpreter lacks something that it counts on");
  return *part;
}

/// A procedure, an `init`, or the body of a process.
struct Routine {
  std::string prefix; ///< Of the keys of its variables. Empty for a process.
  const ast::Block* body = nullptr;
  const ast::Signature* signature = nullptr;
};

struct DeclaredActor {
  std::string path;
  bool isProcess = false;
  const Routine* start = nullptr;
  std::map<std::string, const Routine*> procedures; ///< Those that it runs itself.
  std::map<std::string, size_t> instances;
  std::map<std::string, const ast::Type*> types; ///< By key. Null for `bool`.
  Variables initial;
};

struct DeclaredChannel {
  std::string name;
  Faults faults;
  const ast::Type* message;
  std::optional<uint32_t> capacity;
};

/// Stores: each a place, with the positions of its elements and fields, and what goes there.
struct Binding {
  std::string name;
  std::vector<int64_t> indices;
  Value value;
};
using Bindings = std::vector<Binding>;

struct Scope {
  /// It is asked for the value of each expression first, and must know the variables and calls.
  std::function<std::optional<Value>(const ast::Expr&, const Scope&)> lookUp;
  Variables bound; ///< By `exists` and `forall`.
};

class Declarations {
public:
  explicit Declarations(const ast::File& file);

  /// All, from the least. A null `type` is `bool`.
  [[nodiscard]] const std::vector<Value>& valuesOf(const ast::Type* type) const;
  /// Throws Failure if it is not one of them.
  void requireIn(const ast::Type* type, const Value& value) const;
  [[nodiscard]] Value evaluate(const ast::Expr& expr, const Scope& scope) const;
  [[nodiscard]] Binding placeOf(const ast::Expr& place, const Scope& scope) const;
  bool matches(const ast::Expr& pattern, const Value& value, const Scope& scope,
               Bindings& bindings) const;
  /// Whether it calls a procedure itself, and not just in an operand.
  [[nodiscard]] bool isCall(const ast::Expr& expr) const;
  /// The call in it that starts last and is in no other, or null.
  [[nodiscard]] const ast::Expr* lastCallIn(const ast::Expr& expr) const;
  [[nodiscard]] bool usesShared(const ast::Expr& expr) const;
  [[nodiscard]] size_t channelOf(const ast::Expr& name) const;
  /// The path of the actor that an expression in a property names.
  [[nodiscard]] std::string pathOf(const ast::Expr& expr, const Variables& bound) const;

  std::vector<DeclaredActor> actors; ///< Inner instances first, and processes last.
  std::vector<DeclaredChannel> channels;
  DeclaredActor shared; ///< Just its variables.

private:
  size_t addInstance(const std::string& path, const std::string& machine);
  void addProcess(const ast::Process& process, const std::string& path, int64_t index);
  void addProcedures(DeclaredActor& actor, const std::vector<ast::Declaration>& declarations);
  void addProcedure(DeclaredActor& actor, const ast::Procedure& procedure);
  void addVariables(DeclaredActor& actor, const std::vector<ast::Declaration>& declarations) const;
  const Routine* addRoutine(DeclaredActor& actor, Routine routine);
  void declare(DeclaredActor& actor, const std::string& prefix, const ast::Block& block) const;
  void declare(DeclaredActor& actor, const std::string& prefix,
               const ast::Variables& variables) const;
  [[nodiscard]] std::vector<Value> enumerate(const ast::Type* type) const;
  [[nodiscard]] size_t lengthOf(const ast::Type& size) const;
  /// Where the element or the field that `part` picks is.
  [[nodiscard]] int64_t positionOf(const ast::Expr& part, const Scope& scope) const;
  [[nodiscard]] Value quantify(const ast::Expr& expr, const Scope& scope) const;
  [[nodiscard]] const ast::Enum::Case* caseOf(const ast::Expr& expr) const;
  [[nodiscard]] Value operate(const ast::Expr& expr, const Scope& scope) const;

  const ast::File& file_;
  std::deque<Routine> routines_;
  std::vector<const ast::Enum*> enums_;
  std::map<std::string, size_t> instances_; ///< Those of the file.
  Variables constants_;
  mutable std::map<const ast::Type*, std::vector<Value>> values_;
};

} // namespace icm::reference
