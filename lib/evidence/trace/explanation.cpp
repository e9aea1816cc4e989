#include "evidence/trace/explanation.h"

#include "evidence/trace/follower.h"
#include "evidence/trace/phrases.h"
#include "evidence/trace/waiting.h"
#include "support/diagnostics.h"

#include <fmt/format.h>

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t LongestExplained = 100'000;
constexpr size_t MostPassedOver = 3;

/// A witness in the steps of its model: the end of its prefix, and its loop.
class ModelRun {
public:
  ModelRun(const Model& model, const Product& told, const Witness& witness, const Rules& rules)
      : table(model, unlimited_) {
    Follower follower(table, told);
    Replay replay(told.machine.control.graph, rules, witness.initial);
    follower.drift([](std::span<const Step>, uint32_t) {});
    for (const EdgeId edge : witness.prefix.edges)
      follower.follow(edge, [](std::span<const Step>, uint32_t) {});
    replay.follow(witness.prefix);
    // States that behave alike were merged, so it may take several rounds to come back to the same.
    for (std::set<StateId> seen; !witness.isFinite() && seen.insert(follower.state()).second;
         replay.follow(witness.loop))
      for (const EdgeId edge : witness.loop.edges)
        follower.follow(edge, [](std::span<const Step>, uint32_t) {});
    start = follower.state();
    round.before = replay.contents();
    while (!witness.isFinite() && (states_.empty() || follower.state() != start))
      addRound(witness.loop, follower);
    round.offersAt = [this](size_t step, std::span<const Queue> queues) {
      return offersOf(table, states_[step], queues);
    };
  }

private:
  void addRound(const Segment& loop, Follower& follower) {
    StateId state = follower.state();
    for (uint64_t step = 0; step <= loop.steps; ++step) {
      for (const Fault& fault : loop.faultsAt(step))
        round.faults.push_back({round.steps.size(), fault.channel, fault.position});
      if (step == loop.steps)
        return;
      follower.follow(loop.edges[step], [&](std::span<const Step> steps, uint32_t index) {
        states_.push_back(std::exchange(state, steps[index].to));
        round.steps.push_back({steps[index].label, steps[index].agent, steps[index].origin});
      });
    }
  }

  Budget unlimited_;
  std::vector<StateId> states_; ///< Before each step of the round.

public:
  StepTable table;
  StateId start = 0; ///< Of the loop. With none, it is the end.
  Round round;
};

class Explainer {
public:
  Explainer(const Model& model, ModelRun& run) : model_(model), run_(run) {}

  void addFairness(const Audit& audit, const Rules& rules) {
    std::set<ComponentId> movers;
    for (const Offer& step : run_.round.steps)
      movers.insert(step.agent.mover);
    std::set<ComponentId> woken;
    for (const Offer& offer : audit.offered)
      woken.insert(offer.agent.mover);
    // An instance moves for its caller, which the trace names.
    const bool hasProcess =
        std::ranges::any_of(movers, [&](ComponentId id) { return model_.isProcess(id); });
    std::vector<std::string> names;
    for (const ComponentId id : movers)
      if (model_.isProcess(id) || !hasProcess)
        names.push_back(processName(model_, id));
    sentences.push_back(
        fmt::format("the loop is fair: {} {} steps in it, and no process is kept from "
                    "a step that it always has",
                    listOf(names), names.size() == 1 ? "takes" : "take"));
    std::ranges::move(describePlaces(model_, run_.table, run_.start, "waits", movers, woken),
                      std::back_inserter(sentences));
    addChannels(audit, rules);
    addBranches(audit, movers);
  }

  std::vector<std::string> sentences;

private:
  void addChannels(const Audit& audit, const Rules& rules) {
    std::map<ChannelId, std::set<Action>> uses;
    for (const Offer& step : run_.round.steps)
      if (step.label.usesChannel())
        uses[step.label.channel].insert(step.label.action);
    std::vector<std::string> delivering;
    std::vector<std::string> growing;
    for (const auto& [channel, actions] : uses) {
      const std::string& name = model_.vocabulary.channels[channel].name;
      const std::vector<MessageId>& content = run_.round.before[channel];
      if (audit.growing.contains(channel))
        growing.push_back(content.empty() || actions.contains(Action::Read)
                              ? name
                              : fmt::format("{} behind a {} that nothing reads", name,
                                            model_.vocabulary.alphabet[content[0]]));
      else if (actions.contains(Action::Write) && rules.faults[channel] != Faults::Insertion)
        delivering.push_back(name);
    }
    if (!delivering.empty())
      sentences.push_back(fmt::format("each message that the loop writes to {} is also read{}",
                                      listOf(delivering),
                                      audit.losing.empty() ? "" : ", though some copies are lost"));
    if (!growing.empty())
      sentences.push_back(fmt::format("messages pile up in {}, and none is lost", listOf(growing)));
  }

  void addBranches(const Audit& audit, const std::set<ComponentId>& movers) {
    std::set<std::tuple<ComponentId, Label, Location>> known;
    for (const Offer& step : run_.round.steps)
      known.emplace(step.agent.mover, step.label, step.origin);
    std::vector<std::string> passedOver;
    bool hasFairBranch = false;
    for (const auto& [label, agent, origin] : audit.offered) {
      hasFairBranch = hasFairBranch || !agent.branches.empty();
      if (agent.branches.empty() && label.action != Action::Read && movers.contains(agent.mover) &&
          known.emplace(agent.mover, label, origin).second)
        passedOver.push_back((label.usesChannel() ? model_.vocabulary.spell(label) : "a step") +
                             atPlace(model_, origin));
    }
    if (hasFairBranch)
      sentences.emplace_back("each fair branch that can be taken in the loop is taken");
    if (!passedOver.empty())
      sentences.push_back(
          fmt::format("the loop never takes {}: only a branch marked 'fair' must be taken",
                      listOf(passedOver, MostPassedOver)));
  }

  const Model& model_;
  ModelRun& run_;
};

bool isTooLong(const Witness& witness) {
  return !witness.isWhole() || witness.steps() > LongestExplained;
}

} // namespace

std::vector<Offer> offersOf(StepTable& table, StateId state, std::span<const Queue> queues) {
  std::vector<Offer> offers;
  table.expect(queues);
  for (const Step& step : table.stepsFrom(state))
    if (!step.isProbing)
      offers.push_back({step.label, step.agent, step.origin});
  return offers;
}

std::string describeDebt(const Model& model, const Audit& audit, const Duty& debt) {
  const Vocabulary& vocabulary = model.vocabulary;
  switch (debt.kind) {
  case Duty::Kind::Process:
    return processName(model, debt.subject) + " always has a step, and never takes one";
  case Duty::Kind::Delivery:
    return fmt::format("every {} that is written to {} is lost", vocabulary.alphabet[debt.detail],
                       vocabulary.channels[debt.subject].name);
  case Duty::Kind::Head:
    return fmt::format("the head of {} can be read, and never is",
                       vocabulary.channels[debt.subject].name);
  default: break;
  }
  const FairBranch branch{debt.subject, static_cast<uint32_t>(debt.detail)};
  const auto offer = std::ranges::find_if(audit.offered, [&](const Offer& one) {
    return std::ranges::binary_search(one.agent.branches, branch);
  });
  return fmt::format("{} can take a fair branch{}, and never does",
                     processName(model, debt.subject), atPlace(model, offer->origin));
}

// An InputError means that a channel with insertion errors has too many messages to offer.
std::vector<std::string> explainRun(const Model& model, const Product& told, const Witness& witness,
                                    Qualifier qualifier, const Rules& rules) try {
  if (isTooLong(witness))
    return {};
  ModelRun run(model, told, witness, rules);
  Explainer explainer(model, run);
  if (qualifier == Qualifier::AlmostSurely && witness.steps() > 0)
    explainer.sentences.push_back(
        fmt::format("there is no hope from {}step {} on",
                    witness.prefix.faultsAt(witness.steps()).empty() ? "" : "the loss after ",
                    witness.steps()));
  if (witness.isFinite() && qualifier == Qualifier::AlmostSurely)
    std::ranges::move(describePlaces(model, run.table, run.start, "is"),
                      std::back_inserter(explainer.sentences));
  else if (!witness.isFinite() && qualifier == Qualifier::Fairly)
    explainer.addFairness(auditLoop(run.round, rules), rules);
  return std::move(explainer.sentences);
} catch (const InputError&) {
  return {};
}

std::optional<std::string> whyUnfair(const Model& model, const Product& told,
                                     const Witness& witness, const Rules& rules) try {
  if (witness.isFinite() || isTooLong(witness))
    return std::nullopt;
  const ModelRun run(model, told, witness, rules);
  const Audit audit = auditLoop(run.round, rules);
  return audit.debts.empty() ? std::nullopt
                             : std::optional(describeDebt(model, audit, audit.debts[0]));
} catch (const InputError&) {
  return std::nullopt;
}

} // namespace icm
