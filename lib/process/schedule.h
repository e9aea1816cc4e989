// Processes that share their variables, as guarded commands (docs/promela-lowering.md). Each *task*
// stands at one of its *places*, and each *rule* is one step from there:
//
//   place 3 of sender, if seq < 2:   link!seq;   seq = seq + 1;   on to place 4
//
// Its meaning is that of one process which loops over a `choose` of the rules (schedule_code.h), so
// every method applies. The search and the traces read the rules, which know the tasks apart.
#pragma once

#include "ir/graph.h"
#include "process/expr.h"

#include <fmt/core.h>

namespace icm {

using TaskId = uint32_t;
using PlaceId = uint32_t;
/// Where a task is before it starts, and once it is removed.
constexpr PlaceId Absent = 0;

/// No expression of a rule can fail once its guard holds, and each is a scalar.
struct Effect {
  enum class Kind : uint8_t {
    Store,  ///< operands[0] = operands[1]
    Forget, ///< The same, for a variable that is dead. Traces keep the old value.
    // The rest is only for traces.
    Ghost, ///< A store to a variable that nothing depends on.
    Print, ///< `format` as printf has it, with the operands.
    Turn,  ///< What follows is done by the partner.
    // These have the number of a channel from 1 and a position. A Send has the fields after that.
    Send,
    Receive,
    Clear, ///< Has just the channel.
  };
  Kind kind = Kind::Store;
  std::vector<Expr> operands;
  std::string format;

  [[nodiscard]] bool changesState() const { return kind <= Kind::Forget; }
};

constexpr std::string_view FailedAssertion = "assertion";

struct Rule {
  struct Side {
    TaskId task = NoId;
    PlaceId from = 0;
    PlaceId to = 0;
    Span statement;
  };
  enum class Role : uint8_t {
    Statement,
    End,      ///< The task is removed.
    GivesWay, ///< Its atomic block must wait.
    Loss,     ///< Of a message that is kept in variables.
    Limit,    ///< It needs more room than there is.
    Idle,     ///< Nothing that a trace shows.
  };
  /// What other tasks must wait for after it.
  enum class Hold : uint8_t { Nothing, Atomic, Indivisible };

  [[nodiscard]] bool isRendezvous() const { return partner.task != NoId && partner.from != Absent; }
  /// The side that keeps the lock, if any does.
  [[nodiscard]] const Side& keeper() const { return isRendezvous() ? partner : mover; }

  Side mover;
  Side partner; ///< It receives in a rendezvous, or is started. Most rules have none.
  Expr guard;   ///< But for the places, and that no other task has the lock.
  Action action = Action::Skip;
  ChannelId channel = 0;
  Expr message; ///< What a write sends, or the variable that a read fills.
  Expr accepts; ///< For a read: a condition on that.
  std::vector<Effect> effects;
  Role role = Role::Statement;
  Hold hold = Hold::Nothing;
  /// If not empty, it ends the run: FailedAssertion, or `an index is out of range`.
  std::string failure;
  Expr culprit;
};

struct Schedule {
  struct Place {
    Span statement;
    bool mayHalt = false;      ///< A run may end with the task here.
    std::vector<Span> options; ///< The statements that it may go on with.
  };
  struct Task {
    std::string name;
    bool isProcess = true;
    const Variable* place = nullptr;
    bool isPooled = false; ///< It is one of many alike, and may never start.
    std::vector<Place> places;
  };
  struct Datum {
    enum class Use : uint8_t {
      Declared, ///< By the user.
      Control,
      Scratch, ///< It lasts for one rule.
    };
    const Variable* variable = nullptr;
    std::string name; ///< As the user writes it.
    TaskId owner = NoId;
    Use use = Use::Control;
    uint32_t firstCell = 0;
    bool isKept = true; ///< It is part of the state.
  };
  /// Why the rules may lack runs of the model. A run that they have is always one.
  struct Gap {
    Span span;
    std::string cause;
  };

  /// A proposition that may fail to be evaluated, and is false then. Another holds just there.
  struct Doubt {
    std::string mark;
    std::string markOfFailure;
    Gap why;
  };

  [[nodiscard]] const Datum& datumOf(const Variable& variable) const {
    return data[datumIds.at(&variable)];
  }
  [[nodiscard]] bool hasPools() const { return std::ranges::any_of(tasks, &Task::isPooled); }
  [[nodiscard]] bool hasGaps() const { return gap || !limits.empty() || !doubts.empty(); }
  /// The value of the lock once a rule has come to a limit. No task moves then.
  [[nodiscard]] int64_t lockAtLimit() const { return std::ssize(tasks) + 1; }

  std::vector<Task> tasks;
  std::vector<Rule> rules;
  std::vector<Datum> data;
  std::map<const Variable*, uint32_t> datumIds;
  std::vector<int64_t> initialMemory;
  const Variable* lock = nullptr; ///< One more than the task that alone may move, or 0.
  /// An array with the value of each of `propositions`. It lags behind inside an atomic block.
  const Variable* truths = nullptr;
  std::vector<Expr> propositions;
  std::vector<std::vector<const Type*>> fields; ///< Of the messages of each channel.
  std::vector<bool> isInVariables; ///< For each channel: then the IR's channel stays empty.
  std::shared_ptr<const std::vector<std::string>> symbols; ///< What `%e` prints for a plain number.
  std::vector<Gap> warnings; ///< What a user may not expect of the options.
  std::optional<Gap> gap;    ///< One that is there whatever a run does.
  std::vector<Doubt> doubts;
  bool countsClaims = false; ///< Its runs then depend on the property that it is lowered for.
  std::optional<Span> firstTimeout;
  std::vector<Gap> limits; ///< Each is a gap only if a run comes to its rule.
};

/// The mark that holds with a proposition.
inline std::string markOfProposition(size_t index) {
  return fmt::format("model.seen[{}]=true", index);
}
/// It is true at a limit.
constexpr size_t LimitProposition = 0;

} // namespace icm
