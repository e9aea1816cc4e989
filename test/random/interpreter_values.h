// The declarations, values and expressions of the reference interpreter (see interpreter.h).
#pragma once

#include "syntax/ast.h"

#include <deque>
#include <map>
#include <stdexcept>

namespace icm::reference {

/// A number, a truth value, a case with its fields, or an array.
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
};

/// Stores: each a place, with the values of its indices, and what goes there.
struct Binding {
  std::string name;
  std::vector<int64_t> indices;
  Value value;
};
using Bindings = std::vector<Binding>;

struct Scope {
  /// The value of a name or, in a property, of a path. Nothing if it is no variable.
  std::function<std::optional<Value>(const ast::Expr&)> variable;
  std::function<Value(const ast::Expr&)> call;
};

class Declarations {
public:
  explicit Declarations(const ast::File& file);

  /// All, from the least. A null `type` is `bool`.
  [[nodiscard]] std::vector<Value> valuesOf(const ast::Type* type) const;
  /// Throws Failure if it is not one of them.
  void requireIn(const ast::Type* type, const Value& value) const;
  [[nodiscard]] Value evaluate(const ast::Expr& expr, const Scope& scope) const;
  [[nodiscard]] Binding placeOf(const ast::Expr& place, const Scope& scope) const;
  bool matches(const ast::Expr& pattern, const Value& value, const Scope& scope,
               Bindings& bindings) const;
  [[nodiscard]] size_t channelOf(const ast::Expr& name) const;
  /// The path of the actor that an expression in a property names.
  [[nodiscard]] std::string pathOf(const ast::Expr& expr) const;

  std::vector<DeclaredActor> actors; ///< Inner instances first, and processes last.
  std::vector<DeclaredChannel> channels;

private:
  size_t addInstance(const std::string& path, const std::string& machine);
  void addProcess(const ast::Process& process, const std::string& path, int64_t index);
  void addProcedures(DeclaredActor& actor, const std::vector<ast::Declaration>& declarations);
  const Routine* addRoutine(DeclaredActor& actor, Routine routine);
  void declare(DeclaredActor& actor, const std::string& prefix, const ast::Block& block) const;
  void declare(DeclaredActor& actor, const std::string& prefix,
               const ast::Variables& variables) const;
  [[nodiscard]] const ast::Enum::Case* caseOf(const ast::Expr& expr) const;
  [[nodiscard]] Value operate(const ast::Expr& expr, const Scope& scope) const;

  const ast::File& file_;
  std::deque<Routine> routines_;
  std::vector<const ast::Enum*> enums_;
  std::map<std::string, size_t> instances_; ///< Those of the file.
  Variables constants_;
};

} // namespace icm::reference
