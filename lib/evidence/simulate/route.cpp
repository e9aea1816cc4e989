#include "evidence/simulate/route.h"

#include "evidence/trace/explanation.h"
#include "evidence/trace/trace_builder.h"

#include <algorithm>

namespace icm {
namespace {

/// Steps that look alike may be of several fair branches, so each of those counts as taken.
Offer takenAlong(const ReplayRoute::Leg& leg, std::span<const Step> steps, const Pairing& pairing) {
  Offer offer{steps[leg.step].label, steps[leg.step].agent};
  FairBranches& branches = offer.agent.branches;
  for (const Step& step : steps)
    if (leg.place != NoId && step.to == steps[leg.step].to && pairing.matches(step, leg.place))
      branches.insert(branches.end(), step.agent.branches.begin(), step.agent.branches.end());
  return offer;
}

/// Whether no other route can have been meant.
bool isUnambiguous(const Pairing& pairing) {
  return pairing.fit() == Pairing::Fit::Named ||
         std::ranges::adjacent_find(pairing.links, {}, &Pairing::Link::from) == pairing.links.end();
}

} // namespace

void play(const Model& model, const Script& script, const ReplayRoute& route, Listener& listener,
          Calls calls) {
  Budget unlimited;
  StepTable table(model, unlimited);
  const Witness& witness = script.witness;
  TraceBuilder builder(model, table, witness.initial, calls, listener);
  builder.start();
  StateId state = table.initial();
  const auto makeFaults = [&](const Segment& segment, uint64_t step) {
    return builder.makeFaults(segment.faultsAt(step));
  };
  const auto follow = [&](const ReplayRoute::Leg& leg) {
    const bool isInLoop = leg.place >= witness.prefix.steps;
    const Segment& segment = isInLoop ? witness.loop : witness.prefix;
    const uint64_t number = leg.place - (isInLoop ? witness.prefix.steps : 0);
    const bool isInserted = leg.place != NoId && makeFaults(segment, number);
    table.expect(leg.expected);
    if (leg.step == NoId) {
      builder.dropStep();
    } else if (const Step& step = table.stepsFrom(state)[leg.step]; leg.place == NoId) {
      builder.pass(step);
      state = step.to;
    } else {
      builder.take(step, isInserted);
      const StateId from = std::exchange(state, step.to);
      builder.endStep(from, state, [&](StateId id) { return table.nameOf(id); });
    }
    if (leg.place != NoId && number + 1 == segment.steps)
      makeFaults(segment, segment.steps);
  };
  std::ranges::for_each(route.prefix, follow);
  if (!route.loop.empty())
    builder.beginLoop();
  std::ranges::for_each(route.loop, follow);
  builder.end();
}

std::optional<std::string> whyUnfair(const Model& model, StepTable& table, const Script& script,
                                     const Pairing& pairing, const ReplayRoute& route) {
  Round round;
  std::vector<StateId> states;
  StateId state = table.initial();
  for (const ReplayRoute::Leg& leg : route.prefix)
    if (table.expect(leg.expected); leg.step != NoId)
      state = table.stepsFrom(state)[leg.step].to;
  const Witness& witness = script.witness;
  const auto addFaults = [&](uint64_t step) {
    for (const Fault& fault : witness.loop.faultsAt(step))
      round.faults.push_back({round.steps.size(), fault.channel, fault.position});
  };
  uint64_t first = NoId; // The route's loop may start anywhere in the saved one.
  for (const ReplayRoute::Leg& leg : route.loop) {
    if (leg.place != NoId) {
      first = first == NoId ? leg.place - witness.prefix.steps : first;
      addFaults(leg.place - witness.prefix.steps);
    }
    if (table.expect(leg.expected); leg.step != NoId) {
      const std::span<const Step> steps = table.stepsFrom(state);
      round.steps.push_back(takenAlong(leg, steps, pairing));
      states.push_back(std::exchange(state, steps[leg.step].to));
    }
    if (leg.place + 1 == witness.steps())
      addFaults(witness.loop.steps);
  }
  if (states.empty())
    return std::nullopt;
  round.before = script.contentsInLoop(first);
  round.offersAt = [&](size_t step, std::span<const Queue> queues) {
    return offersOf(table, states[step], queues);
  };
  const Audit audit = auditLoop(round, script.rules);
  for (const Duty& debt : audit.debts)
    if (debt.kind == Duty::Kind::Delivery || isUnambiguous(pairing))
      return describeDebt(model, audit, debt);
  return std::nullopt;
}

} // namespace icm
