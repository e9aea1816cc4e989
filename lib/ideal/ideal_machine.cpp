#include "ideal/ideal_machine.h"

#include "ideal/substitution.h"
#include "support/diagnostics.h"
#include "unfold/unfold.h"

namespace icm {

CounterCall callOf(Signal signal) {
  if (isBegin(signal))
    return CounterCalls.at(static_cast<size_t>(signal) - static_cast<size_t>(Signal::BeginInc));
  return CounterCalls.at(static_cast<size_t>(std::min(signal, Signal::Zero)));
}

IdealMachine::IdealMachine(const Sharing& sharing, Cut cut, const Property& focus, SizeGuard guard)
    : cut_(std::move(cut)) {
  map_.system = substitute(sharing, cut_);
  const System& system = *map_.system;
  // A stub signals by channel steps, and hides those that would keep a timeout off.
  if (system.hasAtomicBlocks() || system.hasTimeouts())
    throw InputError({}, std::string(NoIdealBlocks));
  realChannels_ = system.channels.size() - cut_.ideal.size() - (cut_.driven != NoId ? 1 : 0);
  network_ = unfold(system, {&focus, false, true}, guard, &map_).network;
  product_ = icm::product(network_, guard);
  isFailed_ = control().statesWith(FailureMark);
  signals_.resize(vocabulary().alphabet.size());
  for (MessageId message = 0; realChannels_ < system.channels.size() && message < signals_.size();
       ++message)
    signals_[message] = static_cast<Signal>(map_.numberOf(realChannels_, message).value_or(0));
}

Machine IdealMachine::outline() const {
  Machine machine{vocabulary()};
  machine.vocabulary.channels.resize(realChannels_);
  for (const Mark& mark : control().marks)
    machine.control.marks.push_back({mark.name});
  return machine;
}

Machine IdealMachine::withoutCounters() const {
  Machine machine = outline();
  std::vector<Edge> edges = graph().edges();
  for (Edge& edge : edges)
    if (!isReal(edge.label))
      edge.label = {};
  machine.control = {
      Graph(graph().stateCount(), graph().initial(), std::move(edges)), {}, control().marks};
  return machine;
}

std::optional<Property> idealFormOf(const Property& property) {
  using enum Question;
  const Question question = property.question;
  if (question == TerminatesStructurally || question == DeadlockFree || question == Counts ||
      property.seesSteps() || property.measures() ||
      (question == Ltl && property.formulas[0].countsSteps()))
    return std::nullopt;
  return question == Ctl ? asReachability(property) : property;
}

} // namespace icm
