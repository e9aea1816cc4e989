#include "evidence/trace/call_trace.h"

#include "evidence/trace/phrases.h"
#include "evidence/trace/witness_trace.h"

#include <algorithm>

namespace icm {
namespace {

/// The rows of a route, from the trace of its edges as a run of the stubs.
class CallCollector : public FailureFinder {
public:
  CallCollector(const Model& model, const IdealMachine& machine, const Route& route,
                const OriginOf& originOf)
      : FailureFinder(model), machine_(machine), route_(route), originOf_(originOf) {
    for (const Route::Repeat& repeat : route.repeats)
      ++openings_[repeat.first];
  }

  void start() override { openLoops(); }

  void add(const Row& row) override {
    FailureFinder::add(row);
    const auto isStub = [&](ComponentId id) {
      return id != NoId && id >= machine_.cut().kept.size();
    };
    const bool isOfStub = isStub(row.actor);
    if (const std::optional<IdealMachine::Use> use = machine_.useOf(row.label);
        use && isOfStub && row.kind == Row::Kind::Move) {
      addCall(row, use->signal);
      return;
    }
    const bool isCall = row.kind == Row::Kind::Move && row.label.action == Action::Offer;
    if (isCall && std::ranges::any_of(std::views::keys(row.states), isStub)) {
      calls_[row.process] = row.place;
      return;
    }
    const bool isAssignment = row.kind == Row::Kind::Statement && !row.variables.empty();
    if (isOfStub || isAssignment || row.kind == Row::Kind::Return ||
        (isCall && model().network->components[row.actor].name == BootName))
      return;
    Row shown = row;
    shown.place = originOf_(row.place);
    open_.back().push_back({CallRow::Kind::Statement, std::string(model().nameOf(row.process)),
                            shown.place.begin, statementOf(model(), shown),
                            effectsOf(model(), shown),
                            row.isInserted || row.kind == Row::Kind::Loss});
  }

  void endStep(const StepFacts& /*step*/) override {
    ++step_;
    for (; nextRepeat_ < route_.repeats.size() && route_.repeats[nextRepeat_].end == step_;
         ++nextRepeat_) {
      CallRow repeat{.kind = CallRow::Kind::Repeat,
                     .rounds = route_.repeats[nextRepeat_].rounds,
                     .body = std::move(open_.back())};
      open_.pop_back();
      open_.back().push_back(std::move(repeat));
    }
    openLoops();
  }

  CallTrace finish() {
    if (!route_.loopStart)
      return {std::move(open_[0]), std::nullopt, failure};
    return {std::move(open_[0]), std::move(open_[1])};
  }

private:
  void openLoops() {
    const auto count = openings_.find(step_);
    open_.resize(open_.size() + (route_.loopStart == step_ ? 1 : 0) +
                 (count != openings_.end() ? count->second : 0));
  }

  void addCall(const Row& row, Signal signal) {
    const Span place = originOf_(calls_[row.process]);
    CallRow call{CallRow::Kind::Call, std::string(model().nameOf(row.process)), place.begin,
                 place.begin != 0 ? quote(model().sources, place) : ""};
    call.counter = model().nameOf(row.actor);
    call.call = callOf(signal);
    if (call.call == CounterCall::IsZero)
      call.answer = signal == Signal::Zero;
    open_.back().push_back(std::move(call));
  }

  const IdealMachine& machine_;
  const Route& route_;
  const OriginOf& originOf_;
  std::map<size_t, size_t> openings_;
  std::map<ComponentId, Span> calls_; ///< The last of each process to a counter.
  std::vector<std::vector<CallRow>> open_{1};
  size_t step_ = 0;
  size_t nextRepeat_ = 0;
};

/// Follows the values along the rows.
class Bookkeeper {
public:
  Bookkeeper(const Model& model, const IdealMachine& machine, std::span<const Number> moduli) {
    for (size_t index = 0; index < moduli.size(); ++index) {
      const std::string name(model.nameOf(machine.cut().kept.size() + index));
      counters_[name] = {name, 0, moduli[index]};
    }
  }

  void noteValues(CallRow& row) {
    for (const auto& [name, change] : changesOf(row)) {
      CallRow::CounterValue& counter = counters_.at(name);
      counter.value =
          (change.resets ? change.sum : counter.value + change.sum).modulo(counter.modulus);
      row.values.push_back(counter);
    }
  }

  /// Gives the largest modulus that is tested in it.
  Number noteUnits(CallRow& row) const {
    if (row.answer)
      return counters_.at(row.counter).modulus;
    for (CallRow& inner : row.body)
      row.unit = std::max(row.unit, noteUnits(inner));
    return row.unit;
  }

private:
  struct Change {
    bool resets = false;
    Number sum; ///< Since the last reset.
  };

  static std::map<std::string, Change> changesOf(const CallRow& row) {
    if (row.call == CounterCall::Reset)
      return {{row.counter, {true}}};
    if (row.call == CounterCall::Inc || row.call == CounterCall::Dec)
      return {{row.counter, {false, row.call == CounterCall::Inc ? 1 : -1}}};
    std::map<std::string, Change> all;
    for (const CallRow& inner : row.body)
      for (auto& [name, change] : changesOf(inner))
        all[name] = change.resets ? change : Change{all[name].resets, all[name].sum + change.sum};
    for (auto& [name, change] : all)
      if (!change.resets)
        change.sum = change.sum * row.rounds;
    return all;
  }

  std::map<std::string, CallRow::CounterValue> counters_;
};

} // namespace

CallTrace callsAlong(const Model& model, const IdealMachine& machine,
                     std::span<const Number> moduli, const Route& route,
                     std::span<const Fault> faults, const OriginOf& originOf) {
  Witness once{segmentOf(route.edges)};
  once.prefix.faults.assign(faults.begin(), faults.end());
  CallCollector collector(model, machine, route, originOf);
  traceOf(model, machine.product(), once, Budget::NoLimit).play(collector, Calls::Open);
  CallTrace trace = collector.finish();
  gatherRounds(trace);
  Bookkeeper books(model, machine, moduli);
  try {
    for (CallRow& row : trace.prefix) {
      books.noteUnits(row);
      books.noteValues(row);
    }
    if (trace.loop)
      for (CallRow& row : *trace.loop)
        books.noteUnits(row);
  } catch (const Incalculable&) { // NOLINT(bugprone-empty-catch): the other rows show no values.
  }
  return trace;
}

} // namespace icm
