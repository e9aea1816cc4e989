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
  auto operator<=>(const Cursor&) const = default;
};

struct Frame {
  const Routine* routine = nullptr;
  std::vector<Cursor> cursors;
  /// What the current statement has read, and what its calls gave. After each call the statement
  /// starts again, and takes these in turn.
  std::vector<Value> log;
  auto operator<=>(const Frame&) const = default;
};

struct ActorState {
  enum class Status : uint8_t { Idle, Running, Waiting, Spinning, Halted, Failed };
  Status status = Status::Idle;
  std::vector<Frame> frames;
  Variables variables;
  std::string mark;
  std::optional<size_t> caller; ///< Nothing for `init`.
  auto operator<=>(const ActorState&) const = default;
};

/// The step that an actor has come to.
struct Pending {
  enum class Kind : uint8_t { None, Plain, Failure, Channel, Choice, Call, Return };
  Kind kind = Kind::None;
  const ast::Statement* statement = nullptr;
  std::vector<Value> values; ///< The message, the arguments or the result.
  size_t callee = 0;
  const Routine* routine = nullptr;
};

class Actor {
public:
  /// `compared` has the keys of its compared variables.
  Actor(const Declarations& program, size_t id, const std::set<std::string>& compared,
        ActorState& state)
      : program_(program), declared_(program.actors[id]), compared_(compared), state_(state) {}

  // Each of these ends by running on to the next step.
  void start();
  void serve(const Routine& routine, const std::vector<Value>& arguments);
  void resume(const std::vector<Value>& result);
  void takePlainStep();
  void enter(const ast::Branch& branch, int64_t index, bool isTried);
  /// False if a read's pattern does not match. Throws Failure if the pattern goes wrong.
  bool finishChannelStep(const std::optional<Value>& read);

  [[nodiscard]] Pending next() const;
  /// Throws Failure.
  [[nodiscard]] bool isOpen(const ast::Branch& branch, int64_t index) const;

private:
  /// Thrown at a call whose result is not in the log.
  struct CallIsDue {
    Pending call;
  };

  /// The same actor, in another state.
  Actor(const Actor& other, ActorState& state)
      : program_(other.program_), declared_(other.declared_), compared_(other.compared_),
        state_(state) {}

  Frame& frame() { return state_.frames.back(); }
  [[nodiscard]] const ast::Statement& current() const;
  [[nodiscard]] std::string keyOf(const std::string& name) const;
  [[nodiscard]] Scope scope() const;

  void runOn();
  /// Runs one statement, unless that is a step and `isForced` is false. Then it gives the step.
  std::optional<Pending> execute(bool isForced);
  Value evaluate(const ast::Expr& expr);
  Value call(const ast::Expr& expr, const Scope& logged);
  [[nodiscard]] bool changesCompared(const Variables& after) const;
  [[nodiscard]] Variables stored(const Bindings& bindings) const;
  void push(const Routine& routine, const std::vector<Value>& arguments);
  void descend(const ast::Block& block);
  void proceed();
  void leaveBlock();

  std::optional<Pending> assign(const Variables& after, bool isFree);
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

  const Declarations& program_;
  const DeclaredActor& declared_;
  const std::set<std::string>& compared_;
  ActorState& state_;
  size_t logged_ = 0;                                   ///< How much of the log has been taken.
  std::optional<std::set<const ast::Variables*>> seen_; ///< The declarations, during start().
};

} // namespace icm::reference
