// One actor of the reference interpreter: it runs statements of the syntax tree, as
// docs/semantics.md says, until it comes to a step.
#pragma once

#include "interpreter_values.h"

namespace icm::reference {

/// A place in a block.
struct Cursor {
  const ast::Block* block = nullptr;
  size_t index = 0;
  bool isAfterBody = false; ///< Of the loop at `index`.
  bool isTried = false;     ///< The block is the branch that is being tried.
  bool isAtomic = false;
  auto operator<=>(const Cursor&) const = default;
};

/// An expression, with what the quantifiers around it have bound.
using Occurrence = std::pair<const ast::Expr*, Variables>;

struct Frame {
  const Routine* routine = nullptr;
  std::vector<Cursor> cursors;
  /// The parts of the current statement that are done. After each call or step, the statement
  /// starts again and takes these as they are.
  std::map<Occurrence, Value> log;
  Occurrence awaited; ///< The call that is under way.
  auto operator<=>(const Frame&) const = default;
};

struct ActorState {
  enum class Status : uint8_t { Idle, Running, Waiting, Spinning, Halted, Failed };
  Status status = Status::Idle;
  std::vector<Frame> frames;
  Variables variables;
  std::string mark;
  std::optional<size_t> caller; ///< Nothing for `init`.
  bool isCalledInBlock = false;
  bool isInSharedPart = false; ///< Of a statement. Such a part is an atomic block.
  bool mayHalt = false;
  auto operator<=>(const ActorState&) const = default;

  [[nodiscard]] bool isInBlock() const;
};

/// The keys of the compared variables of each actor, and last those of the shared ones.
using Compared = std::vector<std::set<std::string>>;

/// The step that an actor has come to.
struct Pending {
  enum class Kind : uint8_t { None, Plain, Failure, Channel, Choice, Call, Return, Block };
  Kind kind = Kind::None;
  const ast::Statement* statement = nullptr;
  std::vector<Value> values; ///< The message, the arguments or the result.
  size_t callee = 0;
  const Routine* routine = nullptr;
};

class Actor {
public:
  Actor(const Declarations& program, size_t id, const Compared& compared, ActorState& state,
        Variables& shared)
      : program_(program), declared_(program.actors[id]), id_(id), compared_(compared),
        state_(state), shared_(shared) {}

  // Each of these ends by running on to the next step.
  void start();
  void serve(const Routine& routine, const std::vector<Value>& arguments);
  void resume(const std::vector<Value>& result);
  void takePlainStep();
  void enter(const ast::Branch& branch, int64_t index, bool isTried);
  void enterBlock();
  /// False if a read does not take that message. Throws Failure if the pattern goes wrong.
  bool finishChannelStep(const std::optional<Value>& read);

  [[nodiscard]] Pending next() const;
  /// Throws Failure.
  [[nodiscard]] bool isOpen(const ast::Branch& branch, int64_t index) const;

private:
  /// Thrown at a call whose result is not in the log, and at a block that is not entered.
  struct Due {
    Pending what;
  };
  struct Memory {
    Variables own;
    Variables shared;
  };

  Frame& frame() { return state_.frames.back(); }
  [[nodiscard]] const ast::Statement& current() const;

  // Operands (interpreter_operands.cpp)
  [[nodiscard]] std::string keyOf(const std::string& name) const;
  /// For expressions with no call. Both must outlive it.
  [[nodiscard]] Scope scopeOf(const Variables& own, const Variables& shared) const;
  [[nodiscard]] Scope scope() const { return scopeOf(state_.variables, shared_); }
  /// For the expressions of one statement, condition or list of arguments.
  Scope scopeFor(const std::vector<const ast::Expr*>& expressions);
  Value evaluate(const ast::Expr& expr) { return program_.evaluate(expr, scopeFor({&expr})); }
  /// Computes a part of a statement, unless the log has it. If it is a block, that ends with it.
  Value once(const Occurrence& part, const std::function<Value()>& compute);
  Value evaluateOnce(const ast::Expr& expr);
  Value call(const ast::Expr& expr, const Variables& bound);
  void requireBlock() const;
  [[nodiscard]] Memory stored(const Bindings& bindings) const;
  [[nodiscard]] bool changesCompared(const Memory& after) const;
  void store(Memory after);

  void runOn();
  /// Runs one statement, unless that is a step and `isForced` is false. Then it gives the step.
  std::optional<Pending> execute(bool isForced);
  void takeResult(const std::vector<Value>& result);
  void endStatement();
  void beginTurn(const ast::Block& body);
  void push(const Routine& routine, const std::vector<Value>& arguments);
  void descend(const ast::Block& block);
  void proceed();
  void leaveBlock();

  std::optional<Pending> assign(const Memory& after, bool isFree);
  std::optional<Pending> finish(const std::vector<Value>& result);
  std::optional<Pending> run(const ast::Variables& statement, bool isForced);
  std::optional<Pending> run(const ast::Assign& statement, bool isForced);
  std::optional<Pending> run(const ast::Match& statement, bool isForced);
  std::optional<Pending> run(const ast::Mark& statement, bool isForced);
  std::optional<Pending> run(const ast::Constant& statement, bool isForced);
  std::optional<Pending> run(const ast::If& statement, bool isForced);
  std::optional<Pending> run(const ast::Loop& statement, bool isForced);
  std::optional<Pending> run(const ast::For& statement, bool isForced);
  std::optional<Pending> run(const ast::Choose& statement, bool isForced);
  std::optional<Pending> run(Jump jump, bool isForced);
  std::optional<Pending> run(const ast::Return& statement, bool isForced);
  std::optional<Pending> run(const ast::Assert& statement, bool isForced);
  std::optional<Pending> run(const ast::Evaluate& statement, bool isForced);
  std::optional<Pending> run(const ast::ChannelStep& statement, bool isForced);
  std::optional<Pending> run(const ast::Atomic& statement, bool isForced);
  std::optional<Pending> run(ast::MayHalt statement, bool isForced);

  const Declarations& program_;
  const DeclaredActor& declared_;
  size_t id_;
  const Compared& compared_;
  ActorState& state_;
  Variables& shared_;
  std::optional<std::set<const ast::Variables*>> seen_; ///< The declarations, during start().
};

} // namespace icm::reference
