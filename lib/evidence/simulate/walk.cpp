#include "evidence/simulate/walk.h"

#include "evidence/trace/failure.h"
#include "evidence/trace/waiting.h"
#include "ir/timeouts.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

using Kind = Choice::Kind;

/// `drive` makes the same choices each time. Only the first time counts against `budget`.
Showing runOf(const Model& model, std::optional<uint32_t> capacity, Budget& budget,
              const std::function<void(Walk&)>& drive) {
  FailureFinder finder(model);
  Walk first(model, capacity, Calls::Open, finder, budget);
  drive(first);
  Showing run = first.end();
  if (run.isBad && finder.failure)
    run.reason = finder.failure->sentence("after " + counted(first.steps(), "step"));
  if (run.outcome == "stuck" || run.outcome == "waiting")
    run.explanation = first.waits();
  run.model = &model;
  run.trace = {first.steps(), 0, false, [=, &model](Listener& listener, Calls calls) {
                 Budget unlimited;
                 Walk walk(model, capacity, calls, listener, unlimited);
                 drive(walk);
                 walk.end();
               }};
  return run;
}

} // namespace

Walk::Walk(const Model& model, std::optional<uint32_t> capacity, Calls calls, Listener& listener,
           Budget& budget)
    : model_(model), capacity_(capacity), rules_(model.vocabulary.rules(capacity)), budget_(budget),
      table_(model, budget), builder_(model, table_, {}, calls, listener),
      state_(table_.initial()) {
  builder_.start();
  table_.expect(world().queues);
}

std::vector<Choice> Walk::plainChoices() {
  std::vector<Choice> choices;
  const std::span<const Step> steps = table_.stepsFrom(state_);
  const bool timesOut = std::ranges::none_of(steps, [&](const Step& step) {
    return !step.isProbing && preventsTimeout(step.label, world().queues, rules_);
  });
  for (uint32_t index = 0; index < steps.size(); ++index)
    if (const Label& label = steps[index].label;
        !steps[index].isProbing &&
        (label.action == Action::Timeout ? timesOut : needsNoFault(label, world().queues, rules_)))
      choices.push_back({Kind::Step, index});
  return choices;
}

std::vector<Choice> Walk::faults() {
  std::vector<Choice> choices;
  const std::span<const Step> steps = table_.stepsFrom(state_);
  bool mayGoOn = table_.hasOtherReads();
  for (uint32_t index = 0; index < steps.size(); ++index) {
    const Label& label = steps[index].label;
    mayGoOn = mayGoOn || !steps[index].isProbing;
    if (!steps[index].isProbing && label.action == Action::Read &&
        rules_.faults[label.channel] == Faults::Insertion)
      choices.push_back({Kind::InsertedStep, index});
  }
  for (ChannelId channel = 0; mayGoOn && channel < rules_.faults.size(); ++channel)
    if (rules_.faults[channel] == Faults::Lossy && !model_.onlyShows(channel) &&
        !world().queues[channel].word().empty())
      choices.push_back({Kind::Loss, channel});
  return choices;
}

std::vector<Choice> Walk::allChoices() {
  std::vector<Choice> choices = plainChoices();
  for (Choice fault : faults()) {
    const size_t count = fault.kind == Kind::Loss ? world().viewOf(fault.index).first.size() : 1;
    for (; fault.position < count; ++fault.position)
      choices.push_back(fault);
  }
  return choices;
}

void Walk::tell(const Choice& choice, TraceBuilder& builder) {
  if (choice.kind == Kind::Loss)
    builder.lose(choice.index, choice.position);
  else
    builder.take(table_.stepsFrom(state_)[choice.index], choice.kind == Kind::InsertedStep);
}

void Walk::take(const Choice& choice) {
  budget_.countSteps(1);
  tell(choice, builder_);
  if (choice.kind != Kind::Loss) {
    const StateId to = table_.stepsFrom(state_)[choice.index].to;
    builder_.endStep(state_, to, [&](StateId state) { return table_.nameOf(state); });
    state_ = table_.shrink(to);
    ++steps_;
  }
  table_.expect(world().queues);
}

void Walk::preview(const Choice& choice, Listener& listener) {
  TraceBuilder copy = builder_;
  copy.setListener(listener);
  tell(choice, copy);
  copy.flush();
}

std::vector<std::string> Walk::waits() {
  return describeWaits(model_, table_, state_, world()).sentences;
}

Showing Walk::end() {
  builder_.end();
  Showing run{"simulation", "stopped", "the run could go on"};
  run.capacity = capacity_;
  run.isBad = table_.hasMark(state_, FailureMark);
  if (run.isBad) {
    run.outcome = "fails";
    run.reason = "an assertion fails, or a value leaves its range";
  } else if (plainChoices().empty() && table_.hasFinished(state_)) {
    run.outcome = "finished";
    run.reason = "the run has come to its end";
  } else if (plainChoices().empty()) {
    run.outcome = faults().empty() ? "stuck" : "waiting";
    run.reason = faults().empty() ? "no step is possible" : "only a fault can happen";
  }
  run.reason = fmt::format("after {}, {}", counted(steps_, "step"), run.reason);
  return run;
}

std::optional<Choice> Dice::pick(Walk& walk) {
  const bool wantsFault = std::ldexp(static_cast<double>(bits_() >> 11), -53) < faultRate_;
  std::vector<Choice> choices = wantsFault ? walk.faults() : walk.plainChoices();
  if (choices.empty() && faultRate_ > 0)
    choices = wantsFault ? walk.plainChoices() : walk.faults();
  if (choices.empty())
    return std::nullopt;
  Choice choice = choices[bits_() % choices.size()];
  if (choice.kind == Kind::Loss)
    choice.position = bits_() % walk.world().queues[choice.index].word().size();
  return choice;
}

Showing randomRun(const Model& model, std::optional<uint32_t> capacity, Chance chance,
                  uint64_t maxSteps, Budget& budget) {
  Showing run = runOf(model, capacity, budget, [=](Walk& walk) {
    Dice dice(chance);
    for (std::optional<Choice> choice; walk.steps() < maxSteps && (choice = dice.pick(walk));)
      walk.take(*choice);
  });
  run.reason += fmt::format(" (seed {}, fault rate {})", chance.seed, chance.faultRate);
  return run;
}

Showing chosenRun(const Model& model, std::optional<uint32_t> capacity,
                  std::vector<Choice> choices) {
  Budget unlimited;
  return runOf(model, capacity, unlimited, [all = std::move(choices)](Walk& walk) {
    for (const Choice& choice : all)
      walk.take(choice);
  });
}

} // namespace icm
