// The interpreter of the successor function. It unpacks a configuration into a tuple, takes the
// steps that NetworkMoves gives, and packs their targets. Simulation, traces and the product take
// theirs from NetworkMoves too, so a step has one meaning in all of them.
#pragma once

#include "methods/explicit/visibility.h"
#include "product/tuple_table.h"

namespace icm {

class MoveStepper : public Stepper {
public:
  MoveStepper(Subject& subject, const Layout& layout, Budget& budget)
      : subject_(subject), layout_(layout), visibility_(subject), guard_(budget),
        extras_(subject.extras) {}

  bool writeInitial(uint64_t* words) override;
  Sight enter(const uint64_t* words) override;
  void addMarks(Marks& marks) override;
  void addSteps(ProcessId first, ProcessId last, Successors& out) override;
  bool hasFinished() override { return moves_->hasFinished(tuple()); }

  /// Of the configuration that was entered.
  const Tuple& tuple();
  /// The label of the network that `step` has, on its way from that tuple to `target`, and its twin
  /// as Product::edgeBetween() counts them.
  std::pair<Label, uint32_t> identify(const PackedStep& step, const Tuple& target);
  /// Enters a configuration without a look at its marks.
  void point(const uint64_t* words) {
    words_ = words;
    isUnpacked_ = false;
  }

protected:
  /// Comes before all else.
  void use(Automata& automata, Pace pace);
  void addStep(ProcessId mover, const Label& label, const Tuple& target, Successors& out);
  [[nodiscard]] NetworkMoves& moves() const { return *moves_; }
  [[nodiscard]] const uint64_t* words() const { return words_; }
  /// Whether the property may tell steps apart by more than their labels and targets.
  [[nodiscard]] bool namesSteps() const { return pace_ == Pace::Exact; }
  /// Adds those of `marks`, by the automata's numbers, that the property names.
  void addVisible(std::span<const uint32_t> marks, Marks& visible) const;

  const Subject& subject_;
  const Layout& layout_;
  Visibility visibility_;
  Successors* out_ = nullptr; ///< During addSteps().

private:
  virtual StateId readState(ProcessId id, const uint64_t* words) = 0;
  /// Clears the fields of the process. False if they cannot hold the state.
  virtual bool writeState(ProcessId id, StateId state, uint64_t* words) = 0;
  virtual void appendKey(ProcessId id, StateId state, std::vector<uint8_t>& bytes) = 0;
  virtual StateId takeKey(ProcessId id, std::span<const uint8_t>& bytes) = 0;
  [[nodiscard]] virtual PackedLabel pack(const Label& label) const = 0;
  /// As PackedStep::message.
  [[nodiscard]] virtual uint64_t messageOf(const Label& label) const = 0;

  /// `words` have `before`, unless that is empty.
  bool write(const Tuple& before, const Tuple& after, uint64_t* words);
  void noteEffects(const Tuple& target, const Successors& out);

  SizeGuard guard_;
  Extras& extras_;
  std::unique_ptr<NetworkMoves> moves_;
  Pace pace_ = Pace::Merged;
  std::vector<uint32_t> visibleIds_; ///< For each mark of the automata. NoId if it is not visible.
  uint32_t atomicId_ = NoId;         ///< Of AtomicMark among the visible marks.
  const uint64_t* words_ = nullptr;
  bool isUnpacked_ = false;
  Tuple tuple_;
  std::vector<uint8_t> bytes_;
};

} // namespace icm
