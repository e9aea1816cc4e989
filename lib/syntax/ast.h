// The syntax tree. Names are unresolved and nothing is typed.
#pragma once

#include "ir/faults.h"
#include "ir/property.h"
#include "process/expr.h"
#include "support/source.h"

#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace icm {

enum class Jump : uint8_t { Break, Continue, Halt };

namespace ast {

struct Name {
  std::string text;
  Span span;
};

struct Type;

struct Expr {
  enum class Kind : uint8_t {
    Integer,
    Boolean,
    Name,
    Paren,     ///< Kept, because `c?(x)` matches where `c?x` binds.
    Operation, ///< One or two operands.
    Member,    ///< operands[0].name
    Index,     ///< operands[0][operands[1]]
    Call,      ///< operands[0](operands[1...])
    Array,
    Repeat,      ///< [operands[0]; types[0]]
    Conditional, ///< if operands[0] { operands[1] } else { operands[2] }
    Quantifier,  ///< exists name in types[0]: operands[0]. `op` is Or, or And for `forall`.
  };
  Kind kind = Kind::Integer;
  Span span;
  int64_t value = 0;
  Name name;
  Operator op = Operator::Or;
  std::vector<Expr> operands;
  std::vector<Type> types;
};

/// A type; or a value, where a generic argument or an array size is expected.
struct Type {
  enum class Kind : uint8_t {
    Bool,
    Range,      ///< values[0]..values[1]
    Array,      ///< [parts[0]]parts[1]
    Channel,    ///< chan parts[0]
    Generic,    ///< name<parts...>
    Expression, ///< values[0], often just a name
  };
  Kind kind = Kind::Bool;
  Span span;
  Name name;
  std::vector<Expr> values;
  std::vector<Type> parts;
};

/// `link[3]` in `chan link[3] : T;`
struct Declarator {
  Name name;
  std::vector<Type> dimensions;
};

struct Constant {
  Name name;
  std::optional<Type> type;
  Expr value;
};

struct Variables {
  std::vector<Declarator> declarators;
  std::optional<Type> type;
  std::optional<Expr> initial;
};

struct Statement;
using Block = std::vector<Statement>;

/// A block under a condition or a pattern.
struct Arm {
  Expr head;
  Block body;
};

struct If {
  std::vector<Arm> arms;
  Block otherwise;
};
/// `while`, `repeat` and `loop`.
struct Loop {
  std::optional<Expr> whileCondition;
  Block body;
  std::optional<Expr> untilCondition;
};
struct For {
  Name index;
  Type range;
  Block body;
};
struct Match {
  Expr subject;
  std::vector<Arm> arms;
};
/// `i in a..b` or `r in Role`, after which something stands once for each value.
struct Family {
  Name index;
  Type range;
};
struct Branch {
  std::optional<Family> family;
  std::optional<Expr> guard;
  Block body;
  bool isFair = false;
  Location start = 0;          ///< Of its `choose` or `or`.
  std::optional<Span> timeout; ///< Of that word. It then has no family and is not fair.
};
struct Choose {
  std::vector<Branch> branches;
};
struct Atomic {
  Block body;
};
struct MayHalt {};
struct Return {
  std::optional<Expr> value;
};
struct Assert {
  Expr condition;
  std::string text; ///< Without its quotes.
};
struct Mark {
  Name name;
};
struct Assign {
  Expr place;
  Expr value;
  std::optional<Operator> op; ///< Add for `+=`, Subtract for `-=`.
};
struct Evaluate {
  Expr call;
};
struct ChannelStep {
  Action action;
  Expr channel;
  std::optional<Expr> message; ///< A pattern for Read; absent for Empty.
  std::optional<Expr> guard;   ///< The `when` of a Read.
};

struct Statement {
  Span span;
  std::variant<Variables, Constant, If, Loop, For, Match, Choose, Jump, Return, Assert, Mark,
               Assign, Evaluate, ChannelStep, Atomic, MayHalt>
      node;
};

struct Alias {
  Name name;
  Type type;
};

/// Also a record, which has one case, of its own name.
struct Enum {
  struct Case {
    Name name;
    std::vector<Type> fields;
  };
  Name name;
  std::vector<Case> cases;
  std::vector<Name> fieldNames; ///< Only a record has any.
};

struct Channels {
  Faults faults = Faults::Insertion;
  std::vector<Declarator> declarators;
  Type message;
  std::optional<Expr> capacity;
};

struct Use {
  std::vector<Declarator> declarators;
  Type machine;
};

struct Signature {
  struct Parameter {
    Name name;
    Type type;
  };
  Name name;
  std::vector<Parameter> parameters;
  std::optional<Type> result;
};

struct Procedure {
  Signature signature;
  Block body;
};

/// What may stand both in a file and in a machine.
using Declaration = std::variant<Constant, Alias, Enum, Channels, Use, Procedure, Variables>;

struct Interface {
  Name name;
  std::vector<Signature> procedures;
};

struct Generic {
  enum class Kind : uint8_t { Any, Integer, Type, Machine, Typed };
  Name name;
  Kind kind = Kind::Any;
  std::optional<Type> type; ///< For Typed.
};

struct Process {
  Name name;
  std::optional<Family> family;
  Block body;
  std::vector<Procedure> procedures; ///< Those among the statements of its body.
};

struct Machine {
  Name name;
  std::vector<Generic> generics;
  std::vector<Name> interfaces;
  std::optional<Expr> when;
  std::vector<Declaration> members;
  std::vector<Procedure> inits; ///< More than one is an error.
  std::vector<Process> processes;
};

struct Formula {
  Connective connective = Connective::Mark;
  Span span;
  std::optional<Expr> atom; ///< For Mark: the path of a mark, or a condition on variables.
  std::vector<Formula> operands;
  std::optional<Family> family; ///< For `exists`, which is an Or, and `forall`, which is an And.
  /// As it was typed. `W` is a Release and `<->` an Implies, until they are written out.
  std::string symbol;
  Action action = Action::Skip; ///< For `c!pattern` and `c?pattern`, whose `atom` is the channel.
  std::optional<Expr> pattern;
};

struct Check {
  Question question = Question::Terminates;
  std::vector<Formula> formulas;
  std::string text;
  Span span;
  std::optional<Expr> instance; ///< For `counts`.
  Qualifier qualifier = Qualifier::None;
  Span qualifierSpan;
  std::optional<Name> name; ///< `text` and `span` leave it out.
};

struct Import {
  Span span;
  std::string path;        ///< Relative, with its extension.
  bool isStandard = false; ///< `import std.x;`
  size_t file = 0;         ///< Set by the loader: an index into Program::files.
};

struct File {
  const SourceFile* source = nullptr;
  std::vector<Import> imports;
  std::vector<Declaration> declarations;
  std::vector<Interface> interfaces;
  std::vector<Machine> machines;
  std::vector<Process> processes;
  std::vector<Check> checks;
};

/// `-D NAME=VALUE`
struct Override {
  Name name;
  Expr value;
};

struct Program {
  std::vector<File> files; ///< Each after those it imports, so the user's file is last.
  std::vector<Override> overrides;
  std::vector<Check> extraChecks; ///< From --property.
};

} // namespace ast
} // namespace icm
