// The typed program: names are resolved, constants folded, and every instance of a machine has its
// own copy of the machine's variables and procedures.
#pragma once

#include "process/counter_interface.h"
#include "process/watch.h"
#include "syntax/ast.h"

#include <optional>
#include <set>

namespace icm {

using ActorId = uint32_t;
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
    Atomic,  ///< blocks[0]
    Timeout, ///< Stands first in its branch.
    MayHalt,
    ChannelStep, ///< On operands[0], with the message operands[1], or patterns[0] and any guard.
  };
  Kind kind = Kind::Halt;
  Span span;
  std::vector<Expr> operands;
  std::vector<Block> blocks;
  std::vector<Pattern> patterns;
  Action action = Action::Skip;
  std::string mark;
  std::vector<Location> branchStarts; ///< For a Choose.
  std::vector<bool> isFair;           ///< The same.
  bool isDeclaration = false;         ///< An Assign that comes from `var`.
  std::optional<Operator> update;     ///< For an Assign: Add for `+=`, Subtract for `-=`.
  std::string text;                   ///< For an Assert.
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
  /// Whether the proof that some instance is a counter may call it, even if the program does not.
  bool isServedInProof = false;

  [[nodiscard]] bool is(CounterCall call) const {
    return hasFormOf(call, name, parameters.size(), result);
  }
};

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
  /// Null if it has none of that form.
  [[nodiscard]] Procedure* procedureFor(CounterCall call) const {
    const auto found = procedures.find(std::string(spell(call)));
    return found != procedures.end() && found->second->is(call) ? found->second : nullptr;
  }
};

struct ChannelDeclaration {
  std::string name;
  Faults faults = Faults::Insertion;
  const Type* message = nullptr;
  bool isPrototype = false;
  Span span; ///< Of the type of its messages.
  std::optional<uint32_t> capacity;
};

/// Parts point at each other, so a Program stays where it was made.
struct Program {
  TypeTable types;
  std::deque<Variable> variables;
  std::deque<Procedure> procedures;
  std::deque<Actor> actors;
  std::vector<ChannelDeclaration> channels;
  std::vector<const Variable*> shared; ///< The variables at the top of a file.
  ActorId sharedOwner = NoId;          ///< The instance that holds them, if there are any.
  std::vector<ActorId> initOrder;      ///< The instances that have an `init`.
  std::vector<Property> checks;        ///< Those of --property if there are any, else the file's.
};

} // namespace icm
