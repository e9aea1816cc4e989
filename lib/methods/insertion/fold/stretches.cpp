#include "methods/insertion/fold/stretches.h"

#include "ir/run.h"
#include "methods/insertion/fold/stretch_compiler.h"

namespace icm {

Stretches::Stretches(const FoldPlan& plan, FoldedChannels& channels, Engines& engines,
                     Budget& budget)
    : plan_(plan), channels_(channels), engines_(engines), budget_(budget), hops_(plan),
      visits_(plan.graph.stateCount()) {
  engines.hasRun = true;
}

Stretches::Entry& Stretches::entryOf(ShapeId shape) {
  while (entries_.size() <= shape)
    entries_.append({nullptr, 0, priceOf(0)});
  return entries_[shape];
}

uint64_t Stretches::priceOf(uint64_t branches) const {
  return engines_.hasSpareThread() ? engines_.priceAsideOf(branches) : engines_.priceOf(branches);
}

void Stretches::install(StretchFunction function) {
  for (const ShapeId shape : waiting_)
    entryOf(shape).code = function;
  waiting_.clear();
  promised_ = {};
}

void Stretches::considerCompiling(ShapeId shape) {
  if (promised_.valid()) {
    if (const std::optional<StretchFunction> function = engines_.collect(promised_))
      install(*function);
    return;
  }
  if (engines_.hasSpareThread() ? !engines_.mayCompileAside()
                                : !engines_.isEager() && !engines_.mayCompile())
    return;
  StretchCode code = codeFrom(shape, hops_, engines_.options.blocksAtOnce,
                              [&](ShapeId other) { return entryOf(other).code != nullptr; });
  const uint64_t branches = branchCount(code);
  entries_[shape].price = priceOf(branches);
  if (!engines_.isEager() && entries_[shape].steps < entries_[shape].price)
    return;
  for (const StretchCode::Block& block : code.blocks)
    if (block.isEntry)
      waiting_.push_back(block.shape);
  if (engines_.hasSpareThread())
    promised_ = engines_.compileAside(std::move(code), budget_);
  else
    install(engines_.compile(code, branches, budget_));
}

Stop Stretches::runShapes(ShapeId shape) {
  uint64_t* registers = channels_.registers.data();
  for (;;) {
    if (const Entry& entry = entryOf(shape);
        entry.code == nullptr && (engines_.isEager() || entry.steps >= entry.price))
      considerCompiling(shape);
    Entry& entry = entries_[shape];
    const uint64_t before = registers[Register::Steps];
    if (entry.code == nullptr) {
      const Stop stop = hops_.run(shape, registers);
      entry.steps += registers[Register::Steps] - before;
      engines_.interpretedSteps += registers[Register::Steps] - before;
      return stop;
    }
    const Stop stop = Stop::decode(entry.code(shape, registers));
    if (stop.kind != Stop::Kind::Left || registers[Register::Steps] == before)
      return stop;
    shape = stop.shape;
  }
}

Stretches::Outcome Stretches::run(StateId state) {
  uint64_t* registers = channels_.registers.data();
  const uint64_t start = registers[Register::Steps];
  uint64_t machineSteps = 0;
  Stop::Kind kind = Stop::Kind::Left;
  while (kind == Stop::Kind::Left) {
    const bool isWarm = visits_[state] >= engines_.options.hopAfter || engines_.isEager();
    visits_[state] += isWarm ? 0 : 1;
    if (const ShapeId shape = isWarm ? hops_.shapeOf(state, channels_) : NoId; shape != NoId) {
      const Stop stop = runShapes(shape);
      hops_.restore(stop.shape, channels_);
      state = hops_.shape(stop.shape).state;
      machineSteps =
          saturatingSum(machineSteps, std::exchange(registers[Register::MachineSteps], 0));
      if (kind = stop.kind; kind != Stop::Kind::Left)
        break;
    }
    const LeanEdge* edge = channels_.stretchMove(state);
    if (edge == nullptr)
      break;
    channels_.fire(*edge);
    state = edge->to;
    machineSteps = saturatingSum(machineSteps, plan_.graph.stepsOf(plan_.graph.idOf(*edge)));
    ++registers[Register::Steps];
    if (plan_.isCheckpoint(state) &&
        (registers[Register::Steps] >= registers[Register::StepLimit] ||
         channels_.fingerprint(state) == registers[Register::Watch]))
      kind = Stop::Kind::Paused;
  }
  budget_.countSteps(registers[Register::Steps] - start);
  return {state, kind == Stop::Kind::Paused, machineSteps};
}

} // namespace icm
