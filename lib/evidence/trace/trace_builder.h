// Turns steps into rows. It keeps the variables and the channels, which process each instance is
// serving, and which calls are folded.
#pragma once

#include "evidence/trace/step_table.h"
#include "evidence/trace/trace.h"

#include <deque>

namespace icm {

class TraceBuilder {
public:
  /// Tells the way to the initial state. `initial` may have no channels at all.
  TraceBuilder(const Model& model, const StepTable& table, const Contents& initial, Calls calls,
               Listener& listener);

  [[nodiscard]] const World& world() const { return world_; }

  void setListener(Listener& listener) { listener_ = &listener; }

  /// Comes before the first step.
  void start();
  /// These throw std::logic_error if the channels do not allow it.
  void lose(ChannelId channel, uint32_t position);
  /// Makes the losses, and gives whether the next read is to take an inserted message.
  bool makeFaults(std::span<const Fault> faults);
  /// A step of the witness, after any losses that it needs.
  void take(const Step& step, bool isInserted);
  /// A silent step that the witness does not count.
  void pass(const Step& step);
  /// A silent step that the witness counts, but the model does not take.
  void dropStep() { ++steps_; }
  /// `from` and `to` are for `nameOf`.
  void endStep(StateId from, StateId to, const std::function<std::string(StateId)>& nameOf);

  void skip(uint64_t steps);
  void beginLoop();
  /// Ends the last row.
  void flush();
  void end();

private:
  /// A call that is folded.
  struct Fold {
    uint64_t id = 0; ///< Zero for none.
    Span place;
    ComponentId initialised = NoId;
  };
  struct Part {
    ComponentId process;
    Fold served;        ///< The call that it is running for another.
    uint64_t inlined;   ///< The id of the last call that it has inlined.
    uint64_t lastShown; ///< For a process: the id of its last fold that has a row.
    std::vector<bool> isFailed;
    std::vector<uint32_t> variableOfCell; ///< NoId for a temporary.
    std::vector<uint32_t>
        libraryInlining; ///< For each inlining, the outermost that folds, or NoId.
  };
  /// Who runs which statement.
  struct Doer {
    ComponentId id = NoId;
    Location statement = 0;
    Fold fold;
  };
  struct Sent {
    uint64_t row;
    ComponentId process;
  };
  /// Ids that have changed since the last row.
  class Touched {
  public:
    void add(uint32_t id);
    template <class Visit>
    void drain(Visit visit);

  private:
    std::vector<bool> isIn_;
    std::vector<uint32_t> ids_;
  };

  void addPart(ComponentId id);
  [[nodiscard]] Fold foldAt(ComponentId id, Address address) const;
  void open(Row::Kind kind, ComponentId id, Span place);
  void join(const Fold& fold, ComponentId id);
  void tell(const NetworkMoves::Trail& trail, bool counts, bool isInserted);
  [[nodiscard]] bool fails(const Move& move) const;
  /// Whether the last row is of this statement, and may take more of its changes.
  [[nodiscard]] bool hasRowOf(ComponentId id, Location statement) const;
  /// Whether it starts an atomic block, or is part of a use of a shared variable.
  [[nodiscard]] bool isHidden(const Move& move) const;
  /// Such a move has a row only if it is a step, and that is the row of its statement.
  void beginHiddenMove(const Move& move, bool counts);
  void beginStatement(const Doer& doer);
  void beginSharedStore();
  /// An atomic block gives way, or goes round for ever.
  void tellStandstill(const Step& step);
  /// Opens or joins the row for `move`, if it has one.
  void beginMove(const Move& move, bool counts, bool isInserted);
  Fold beginCall(const Move& move, const ComponentMap::Site& site, Fold fold);
  void countStep();
  void useChannel(const Label& label, bool isInserted);
  void noteTaken(ChannelId channel, uint32_t position);
  void arrive(ComponentId id, const Edge& edge);
  void tellDeeds(ComponentId id, uint32_t record, Address from);

  // For a model with a schedule (rule_rows.cpp).
  void tellRules(const NetworkMoves::Trail& trail, bool counts, bool isInserted);
  void openSide(const Rule& rule, const Rule::Side& side);
  void runRule(const Rule& rule, const Label& label);
  void tellTransfer(const Rule& rule, const Effect& effect);

  const Model& model_;
  Rules rules_;
  Calls calls_;
  Listener* listener_;
  World world_;
  std::vector<Part> parts_;
  std::vector<std::deque<Sent>> sent_;
  Doer user_;                  ///< Of the last hidden move, and so of the shared variables.
  const Rule* rule_ = nullptr; ///< The last that was started.
  Row row_;
  bool isOpen_ = false;
  uint64_t foldOfRow_ = 0;
  uint64_t folds_ = 0;
  uint64_t steps_ = 0;
  Step last_; ///< Without its trail.
  ComponentId lastProcess_ = NoId;
  bool wasInserted_ = false;
  Touched variables_;
  Touched channels_;
  Touched states_;
  std::vector<Value> shownValues_;
  std::vector<ChannelView> shownChannels_;
  std::vector<Deed> deeds_;
};

} // namespace icm
