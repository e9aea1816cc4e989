#include "methods/induction/ideal_stretch.h"

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t WorkOfFailedCalculation = 256;

void refine(std::vector<uint32_t>& classes, const std::vector<bool>& truth) {
  std::vector<uint32_t> renamed(2 * classes.size(), NoId);
  uint32_t count = 0;
  for (StateId state = 0; state < classes.size(); ++state) {
    uint32_t& name = renamed[(2 * size_t{classes[state]}) + (truth[state] ? 1 : 0)];
    classes[state] = name = name == NoId ? count++ : name;
  }
}

void refineByConditions(std::vector<uint32_t>& classes, const Automaton& control,
                        const Formula& formula) {
  if (formula.isCondition())
    refine(classes, control.statesWhere(formula));
  else
    for (const Formula& operand : formula.operands)
      refineByConditions(classes, control, operand);
}

} // namespace

bool IdealConfiguration::operator==(const IdealConfiguration& other) const {
  return state == other.state && std::ranges::equal(values, other.values, &Number::isSameAs);
}

IdealStretches::IdealStretches(const IdealMachine& machine, std::vector<Number> moduli,
                               const Property& property, Budget& budget)
    : machine_(machine), moduli_(std::move(moduli)), budget_(budget),
      byConditions_(machine.graph().stateCount()) {
  const Automaton& control = machine.control();
  refine(byConditions_, control.statesWith(FailureMark));
  byMarks_ = byConditions_;
  for (const Formula& formula : property.formulas)
    refineByConditions(byConditions_, control, formula);
  if (std::ranges::count(machine.cut().isPrivate, true) == 0)
    return;
  for (const std::string_view mark : property.marks()) {
    budget.tick(byMarks_.size() / 4);
    refine(byMarks_, control.statesWith(mark));
  }
}

IdealConfiguration IdealStretches::start() const {
  return {machine_.graph().initial(), CounterValues(moduli_.size())};
}

bool IdealStretches::isEnabled(const Edge& edge, const IdealConfiguration& at) const {
  const std::optional<IdealMachine::Use> use = machine_.useOf(edge.label);
  return !use || callOf(use->signal) != CounterCall::IsZero ||
         (use->signal == Signal::Zero) == at.values[use->counter].isZero();
}

void IdealStretches::take(const Edge& edge, IdealConfiguration& at) const {
  static const Number one = 1;
  at.state = edge.to;
  const std::optional<IdealMachine::Use> use = machine_.useOf(edge.label);
  if (!use)
    return;
  Number& value = at.values[use->counter];
  const Number& modulus = moduli_[use->counter];
  budget_.tick(4 + (value.size() / 64) + (modulus.isPlain() ? 0 : 16));
  if (use->signal == Signal::Dec && value.isZero())
    value = modulus;
  if (use->signal == Signal::Dec)
    value -= one;
  if (use->signal == Signal::Inc)
    value += one;
  if (use->signal == Signal::Reset || (use->signal == Signal::Inc && value == modulus))
    value = {};
}

// A call to a counter that only one process uses commutes with all that the others do. If the
// property cannot see it either, it may go first.
IdealStretches::Next IdealStretches::nextAt(const IdealConfiguration& at) const {
  const Edge* only = nullptr;
  const Edge* first = nullptr;
  size_t count = 0;
  for (const Edge& edge : machine_.graph().edgesFrom(at.state)) {
    if (!isEnabled(edge, at))
      continue;
    ++count;
    only = &edge;
    if (const std::optional<IdealMachine::Use> use = machine_.useOf(edge.label);
        first == nullptr && use && machine_.cut().isPrivate[use->counter] &&
        byMarks_[edge.from] == byMarks_[edge.to])
      first = &edge;
  }
  if (count != 1)
    return {first, true};
  const bool isSilent =
      !machine_.isReal(only->label) && byConditions_[only->from] == byConditions_[only->to];
  return {isSilent ? only : nullptr};
}

bool IdealStretches::startsAt(const IdealConfiguration& at) const {
  return nextAt(at).edge != nullptr;
}

class IdealStretches::Run {
public:
  Run(const IdealStretches& stretches, IdealConfiguration& at, Route* route)
      : stretches_(stretches), budget_(stretches.budget_), at_(at), route_(route) {}

  Outcome run(uint64_t& steps) {
    const IdealMachine& machine = stretches_.machine_;
    Outcome outcome;
    restart(0, 1);
    for (Next next; (next = stretches_.nextAt(at_)).edge != nullptr; --steps) {
      if (steps == 0)
        return {End::OutOfSteps};
      budget_.countSteps(1);
      outcome.hasPassedOthers = outcome.hasPassedOthers || next.hasRivals;
      stretches_.take(*next.edge, at_);
      if (route_ != nullptr)
        route_->edges.push_back(machine.graph().idOf(*next.edge));
      const std::optional<IdealMachine::Use> use = machine.useOf(next.edge->label);
      for (Level& level : levels_)
        if (use && level.checkpoint)
          level.checkpoint->record.note(use->counter, use->signal, at_.values[use->counter]);
      if (!lookForLap(use && use->signal == Signal::Zero ? levelAfterZeroOf(use->counter) : 0))
        return {End::Never, outcome.hasPassedOthers};
    }
    return outcome;
  }

private:
  struct Checkpoint {
    StateId state;
    LapRecord record;
    size_t inRoute;
    uint64_t lifetime; ///< In steps, or in loops of the level below.
    uint64_t age = 0;
  };

  struct Level {
    std::optional<Checkpoint> checkpoint;
    /// In the last round of a loop: the counters that move. It ends when one is zero.
    std::vector<bool> exits;
  };

  void restart(size_t level, uint64_t lifetime) {
    levels_.resize(std::max(levels_.size(), level + 1));
    for (const Number& value : at_.values)
      budget_.tick(2 + (value.size() / 32));
    levels_[level].checkpoint = {at_.state, LapRecord(at_.values),
                                 route_ != nullptr ? route_->edges.size() : 0, lifetime};
  }

  /// The one above the outermost loop that ends here, or 0 if none does.
  [[nodiscard]] size_t levelAfterZeroOf(uint32_t counter) const {
    size_t level = levels_.size();
    while (level > 0 && (levels_[level - 1].exits.empty() || !levels_[level - 1].exits[counter]))
      --level;
    return level;
  }

  /// False if one repeats for ever.
  bool lookForLap(size_t level) {
    levels_.resize(std::max(levels_.size(), level + 1));
    std::fill_n(levels_.begin(), level, Level());
    std::optional<Checkpoint>& checkpoint = levels_[level].checkpoint;
    const std::optional<bool> ends =
        checkpoint && checkpoint->state == at_.state ? repeat(*checkpoint, level) : std::nullopt;
    if (ends)
      checkpoint.reset();
    else if (!checkpoint || ++checkpoint->age == checkpoint->lifetime)
      restart(level, checkpoint ? 2 * checkpoint->lifetime : 1);
    if (!levels_[0].checkpoint)
      restart(0, 1);
    return ends.value_or(true);
  }

  /// Takes the further rounds of the lap, and says whether they end. Nothing if it takes none.
  std::optional<bool> repeat(const Checkpoint& lap, size_t level) {
    const std::vector<Number>& moduli = stretches_.moduli_;
    std::optional<LapRecord::Repetition> repetition;
    CounterValues after = at_.values;
    try {
      repetition = lap.record.repetition(at_.values, moduli, budget_);
      for (size_t index = 0; repetition && repetition->rounds && index < after.size(); ++index)
        after[index] =
            (after[index] + (*repetition->rounds * repetition->steps[index])).modulo(moduli[index]);
    } catch (const Incalculable&) {
      budget_.tick(WorkOfFailedCalculation);
      return std::nullopt;
    }
    if (!repetition)
      return std::nullopt;
    if (!repetition->rounds) {
      if (route_ != nullptr)
        route_->loopStart = lap.inRoute;
      return false;
    }
    at_.values = std::move(after);
    for (Level& outer : std::span(levels_).subspan(level + 1))
      if (outer.checkpoint)
        outer.checkpoint->record.note(lap.record, *repetition, moduli);
    levels_[level].exits.clear();
    for (const Number& step : repetition->steps)
      levels_[level].exits.push_back(!step.isZero());
    if (route_ != nullptr)
      route_->repeats.push_back({lap.inRoute, route_->edges.size(), *repetition->rounds + 1});
    return true;
  }

  const IdealStretches& stretches_;
  Budget& budget_;
  IdealConfiguration& at_;
  Route* route_;
  std::vector<Level> levels_;
};

IdealStretches::Outcome IdealStretches::run(IdealConfiguration& at, uint64_t& steps,
                                            Route* route) const {
  return Run(*this, at, route).run(steps);
}

} // namespace icm
