// A run in the user's terms, as a stream of rows: a row for each statement that uses a channel,
// calls, changes a variable or passes a mark, and one for each loss. Nothing holds a whole trace.
#pragma once

#include "evidence/trace/model.h"
#include "ir/run.h"

#include <absl/container/inlined_vector.h>

namespace icm {

class StepTable;

/// Indices into Model::variables.
using VariableSet = std::set<uint32_t>;

/// Of the contents of a channel, or of a loss.
constexpr size_t MaxMessagesShown = 20;

struct ChannelView {
  ChannelId channel = 0;
  uint64_t length = 0;
  absl::InlinedVector<MessageId, MaxMessagesShown> first;

  bool operator==(const ChannelView&) const = default;
};

/// A message that was read or lost.
struct Taken {
  ChannelId channel;
  MessageId message;
  uint64_t sentAt; ///< The number of the row that wrote it, or 0.
};

struct Row {
  enum class Kind : uint8_t {
    Move,      ///< Along an edge of an automaton, or of a probe.
    Return,    ///< From a procedure of an instance.
    Statement, ///< One that is no edge: an assignment or a mark.
    Call,      ///< All that a library procedure does until something else happens.
    Echo,      ///< What a branch of `choose` shows after its first channel step.
    Loss,
  };

  Kind kind = Kind::Move;
  uint64_t number = 0;    ///< From 1.
  uint64_t firstStep = 0; ///< Of the witness, from 1. Zero if it is only part of a step.
  uint64_t steps = 0;
  ComponentId process = NoId; ///< The one that the code runs for.
  ComponentId actor = NoId;   ///< The one that runs it. For a call, set only if that is an `init`.
  Span place;
  const Edge* edge = nullptr;
  Label label;
  bool isInserted = false;
  bool fails = false;
  bool isProbing = false;
  bool isMark = false;
  bool isResumed = false; ///< It goes on with a call that an earlier row began.
  bool isCut = false;     ///< The trace skips the rest of the call.
  uint64_t lost = 0;
  std::string shown;          ///< For an echo: the marks that its components now show.
  const Rule* rule = nullptr; ///< In a model with a schedule.
  std::string output;         ///< Of a `printf`.
  /// The first few. A call has only what others sent.
  std::vector<Taken> taken;

  // What it changes. Variables are indices into Model::variables.
  std::vector<std::pair<uint32_t, Value>> variables;
  std::vector<ChannelView> channels;
  std::vector<std::pair<ComponentId, StateId>> states;
};

/// Where a run stands.
struct World {
  [[nodiscard]] Cells valueOf(const Model::Variable& variable) const {
    return Cells(memory[variable.holder])
        .subspan(variable.firstCell, variable.declared->type->cells);
  }
  [[nodiscard]] ChannelView viewOf(ChannelId channel) const {
    const Word word = queues[channel].word();
    const Word shown = word.first(std::min(word.size(), MaxMessagesShown));
    return {channel, word.size(), {shown.begin(), shown.end()}};
  }

  std::vector<StateId> states;
  std::vector<std::vector<int64_t>> memory; ///< For each component, as its code lays it out.
  std::vector<Queue> queues;
  bool isKnown = true; ///< After a gap, variables and channels are not.
};

/// A step of the witness, as scripts know it.
struct StepFacts {
  Label label;
  Location origin;
  ComponentId process;
  bool isInserted;
  bool isProbing;
  StateId from;
  StateId to;
  const std::function<std::string(StateId)>& nameOf;
};

class Listener {
public:
  virtual ~Listener() = default;

  /// Before any code has run. `world` stays valid to the end, and up to date.
  virtual void begin(const World& /*world*/) {}
  /// Before the first step.
  virtual void start() {}
  virtual void add(const Row& /*row*/) {}
  /// Every loss, with `world` as it is before. A row lists only the first few.
  virtual void lose(ChannelId /*channel*/, uint32_t /*position*/, const World& /*world*/) {}
  /// If calls are open, it comes after the rows of the step.
  virtual void endStep(const StepFacts& /*step*/) {}
  /// Only in a witness: the state of the model at the start, and after each step that is followed.
  virtual void reach(StepTable& /*table*/, StateId /*state*/) {}
  /// So many steps are too many to follow.
  virtual void skip(uint64_t /*steps*/) {}
  virtual void beginLoop() {}
  virtual void end(const World& /*world*/) {}
};

enum class Calls : uint8_t { Folded, Open };

struct Trace {
  [[nodiscard]] bool hasLoop() const { return loopSteps > 0; }
  [[nodiscard]] uint64_t steps() const { return saturatingSum(prefixSteps, loopSteps); }

  uint64_t prefixSteps = 0;
  uint64_t loopSteps = 0;
  bool choosesContents = false; ///< The channels need not start empty.
  /// Tells the run from its start, each time that it is called.
  std::function<void(Listener&, Calls)> play;
  /// The variables that matter to its property. With no property, the state of each process does.
  std::optional<VariableSet> relevant;
};

/// A run that no decider found, and what came of it.
struct Showing {
  std::string subject;
  std::string outcome;
  std::string reason;
  std::optional<uint32_t> capacity;
  bool isBad = false;
  Trace trace;
  const Model* model = nullptr;         ///< The one that it is a run of.
  std::vector<std::string> explanation; ///< Where each process waits, if it is stuck.
};

} // namespace icm
