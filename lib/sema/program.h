// The typed program: names are resolved, constants folded, and every instance of a machine has its
// own copy of the machine's variables and procedures.
#pragma once

#include "sema/types.h"
#include "syntax/ast.h"

#include <optional>
#include <set>

namespace icm {

using ActorId = uint32_t;
struct Procedure;

struct Variable {
  std::string name;
  Span span;
  const Type* type = nullptr;
  Value initial; ///< For a local: the least of its type, which it holds until it is declared.
  bool isAssignable = true;
  bool isLocal = true; ///< False for the state of an instance.
};

struct Expr {
  enum class Kind : uint8_t {
    Constant,
    Variable,
    Operation,
    Index,      ///< operands[0][operands[1]]
    Array,      ///< [operands...]
    Construct,  ///< Case `index` of an enum, from its fields.
    Call,       ///< procedure(operands...), which the caller runs itself.
    MethodCall, ///< operands[0].procedure(operands[1...]), which that instance runs.
  };
  Kind kind = Kind::Constant;
  const Type* type = errorType();
  Span span;
  Value value;
  std::vector<Expr> operands;
  Operator op = Operator::Or;
  bool hasCall = false; ///< Here or in an operand.
  size_t index = 0;     ///< For a variable: its first cell, once it has been given memory.
  const Variable* variable = nullptr;
  const Procedure* procedure = nullptr; ///< For a method: only its name and signature count.

  [[nodiscard]] bool is(Kind other) const { return kind == other; }
  [[nodiscard]] bool isCall() const { return is(Kind::Call) || is(Kind::MethodCall); }
  [[nodiscard]] bool isInvalid() const { return type->is(Type::Kind::Error); }
  /// What is left when all indexing is taken off.
  [[nodiscard]] const Expr& root() const { return is(Kind::Index) ? operands[0].root() : *this; }
};

Expr constantExpr(const Type* type, Value value, Span span = {});
Expr variableExpr(const Variable& variable, Span span = {});
Expr compoundExpr(Expr::Kind kind, const Type* type, Span span, std::vector<Expr> operands);
Expr operationExpr(Operator op, const Type* type, Span span, std::vector<Expr> operands);

struct Pattern {
  enum class Kind : uint8_t {
    Discard,
    Bind,  ///< Stores the value in the place `expr`.
    Equal, ///< Matches the value of `expr`.
    Case,  ///< Matches case `index` of an enum, with a part for each field.
    Array, ///< A part for each element.
  };
  Kind kind = Kind::Discard;
  Expr expr;
  size_t index = 0;
  std::vector<Pattern> parts;
};

struct Statement;
using Block = std::vector<Statement>;

struct Statement {
  enum class Kind : uint8_t {
    Assign,   ///< operands[0] = operands[1]
    Evaluate, ///< operands[0], a call
    If,       ///< The block of the first operand that holds, else the one after them.
    Loop,     ///< blocks[0], then blocks[1], where `continue` goes, for ever.
    Match,    ///< The block of the first pattern that matches operands[0].
    Choose,   ///< Any block whose operand holds.
    Break,
    Continue,
    Halt,
    Return,
    Assert,
    Mark,
    ChannelStep, ///< On operands[0], with the message operands[1] or patterns[0].
  };
  Kind kind = Kind::Halt;
  Span span;
  std::vector<Expr> operands;
  std::vector<Block> blocks;
  std::vector<Pattern> patterns;
  Action action = Action::Skip;
  std::string mark;
  std::vector<Location> branchStarts; ///< For a Choose.
  bool isDeclaration = false;         ///< An Assign that comes from `var`.
};

struct Procedure {
  std::string name;
  Span span;
  ActorId owner = NoId; ///< NoId outside any machine or process.
  std::vector<const Variable*> parameters;
  const Type* result = nothingType();
  Block body;
  std::set<std::string> marks; ///< Those in its own body.
  bool isServed = false;       ///< Whether a call from another actor may reach it.
};

/// A mark that holds while part of a variable has a value. Properties compare variables this way.
struct Watch {
  const Variable* variable = nullptr;
  size_t offset = 0;
  Value value;
};
using Watches = std::map<std::string, Watch>;

/// A process or an instance of a machine: what becomes one automaton.
struct Actor {
  std::string name; ///< Its path: `n.u`, `node[2]`.
  Span span;
  bool isProcess = false;
  bool isPrototype = false;   ///< Made only to check a machine. It never runs.
  Procedure* start = nullptr; ///< The body of a process, or the `init` of an instance.
  std::map<std::string, Procedure*> procedures;
  std::vector<ActorId> inner;
  std::set<std::string> marks; ///< Of all the code that it runs, without its path.
  Watches watches;

  [[nodiscard]] bool isRunningProcess() const { return isProcess && !isPrototype; }
};

struct ChannelDeclaration {
  std::string name;
  Faults faults = Faults::Insertion;
  const Type* message = nullptr;
  bool isPrototype = false;
};

/// Parts point at each other, so a Program stays where it was made.
struct Program {
  TypeTable types;
  std::deque<Variable> variables;
  std::deque<Procedure> procedures;
  std::deque<Actor> actors;
  std::vector<ChannelDeclaration> channels;
  std::vector<ActorId> initOrder; ///< The instances that have an `init`.
  std::vector<Property> checks;   ///< Those of --property if there are any, else the file's.
};

} // namespace icm
