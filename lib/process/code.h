// The code of one process as a flat list of instructions. Calls that it runs itself are
// inlined, which is possible because nothing recurses, and no expression holds a call. So an
// instruction's index and the variables are the whole state.
#pragma once

#include "ir/graph.h"
#include "process/watch.h"

#include <memory>
#include <set>

namespace icm {

using Address = uint32_t;

/// Of a procedure that one process calls in another.
struct Signature {
  std::string name;
  Span span;
  std::vector<const Type*> parameters;
  const Type* result = nothingType();
};

/// The procedure that is the body of a process, if that waits to be started.
constexpr std::string_view StartName = "start";

struct Instruction {
  enum class Kind : uint8_t {
    // Silent, unless they fail or change what a property sees.
    Assign, ///< operands[0] = operands[1]
    Branch, ///< To targets[0] unless operands[0] holds.
    Match,  ///< To targets[0] unless operands[0] matches `pattern`.
    Jump,
    Assert,
    Mark,
    // Each of these is a state of the automaton.
    Choose,      ///< To any of `targets` whose operand holds.
    ChannelStep, ///< On operands[0], with the message operands[1] or `pattern`. See guard().
    Call,        ///< Asks operands[0] to run `procedure` on the other operands.
    Await,       ///< Follows a Call, and binds the result to `pattern`.
    Serve,       ///< Waits for a call; `targets` are the Enter of each procedure.
    Enter,       ///< Never a state: Serve stores the arguments in `operands` and goes on.
    Reply,       ///< Returns operands[0], if any, and goes back to Serve.
    Spin,        ///< Stands for the silent loop before it, once that is known never to end.
    Atomic,      ///< Starts an atomic block: the instructions after it that are `isAtomic`.
    Timeout,
    Stop,
    Failed,
  };
  Kind kind = Kind::Stop;
  Span span;
  std::vector<Expr> operands;
  std::vector<Address> targets;
  Pattern pattern;
  std::shared_ptr<const Signature> procedure; ///< For a Call, an Enter or a Reply.
  Action action = Action::Skip;
  std::vector<Location> branchStarts; ///< For a Choose.
  /// The same: the number of each branch among the fair ones of its process, or 0. The copies of an
  /// inlined procedure share their numbers.
  std::vector<uint32_t> fairBranches;
  bool isDeclaration = false;
  bool isAtomic =
      false;         ///< It is inside an atomic block, or reads the shared variables of a guard.
  uint32_t mark = 0; ///< An index into Code::marks.
  uint32_t chooseDepth = 0; ///< How many branches of `choose` are around it.
  Location statement = 0;   ///< The innermost that it is part of.
  uint32_t inlining = NoId; ///< The innermost, as an index into Code::inlinings.
  std::string text;         ///< For an Assert: what to show if it fails.

  /// The `when` of a read, or null. It sees what the pattern stores.
  [[nodiscard]] const Expr* guard() const {
    return action == Action::Read && operands.size() > 1 ? &operands[1] : nullptr;
  }
  /// Whether it is a read that must look at a message to know if it takes it.
  [[nodiscard]] bool isOpenRead() const {
    return action == Action::Read && (pattern.kind != Pattern::Kind::Equal || guard() != nullptr);
  }
};

struct Inlining {
  Span call;
  Location callee = 0;
  uint32_t outer = NoId;
  Address entry = 0; ///< Runs once each time the call is made.
};

/// A copy of a statement.
struct StatementStart {
  Span span;
  Address address = 0;
  Location previous = 0; ///< The statement before it in its block, else the one around it.
  bool isAlarm = false;  ///< It is `assert false`.
  uint32_t mark = NoId;  ///< If it is a mark, an index into Code::marks.
};

/// Where a variable lives.
struct Slot {
  size_t first = 0;
  size_t cells = 0;
};

struct Code {
  static constexpr Address FailedAddress = 0;
  static constexpr Address StartAddress = 1;

  std::vector<Instruction> instructions;
  std::map<std::string, Address, std::less<>> entries; ///< The Enter of each procedure.
  std::map<const Variable*, Slot> slots;
  std::vector<int64_t> initialMemory;
  std::vector<std::string> marks;
  Watches watches; ///< Those of all checks.
  std::vector<Inlining> inlinings;
  std::vector<StatementStart> statements;

  /// If it has `may halt`: the boolean that says so. It is always live.
  const Variable* mayHalt = nullptr;

  /// If not empty, these are live wherever it may rest, and no others. That saves an analysis.
  std::vector<Slot> state;
  /// A store that a property sees is then no step of its own, but part of the step before it.
  bool showsAtOnce = false;

  [[nodiscard]] bool has(Instruction::Kind kind) const;
  [[nodiscard]] bool hasAtomicBlocks() const;
  /// Whether a branch of `choose` calls an instance, outside any atomic block.
  [[nodiscard]] bool callsInBranch() const;
  [[nodiscard]] Watches watchesAmong(const std::set<std::string_view>& names) const;
};

std::set<const Variable*> variablesOf(const Watches& watches);
/// Whether a process may stand at `instruction` between two steps, other than just before it fails.
bool isRestingPlace(const Instruction& instruction, const std::set<const Variable*>& watched);

} // namespace icm
