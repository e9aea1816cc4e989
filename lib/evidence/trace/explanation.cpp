#include "evidence/trace/explanation.h"

#include "evidence/trace/follower.h"
#include "evidence/trace/phrases.h"
#include "support/diagnostics.h"

#include <fmt/format.h>

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t LongestExplained = 100'000;
constexpr size_t MostListed = 8;
constexpr size_t MostPassedOver = 3;

/// `a, b and c`
std::string listOf(std::vector<std::string> items, size_t most = MostListed) {
  if (items.size() > most) {
    items[most] = fmt::format("{} more", items.size() - most);
    items.resize(most + 1);
  }
  const std::string last = items.back();
  items.pop_back();
  return items.empty() ? last : fmt::format("{} and {}", fmt::join(items, ", "), last);
}

std::string processName(const Model& model, ComponentId id) {
  return std::string(model.network != nullptr ? model.nameOf(id) : "the machine");
}

/// ` at abp.icm:7`, or nothing.
std::string atPlace(const Model& model, Location place) {
  return place != 0 ? " at " + placeOf(model.sources, place) : "";
}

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

  /// `verb` is for a process that has not finished. Those that are `woken` have a step at times.
  void addPlaces(std::string_view verb, const std::set<ComponentId>& movers = {},
                 const std::set<ComponentId>& woken = {}) {
    if (model_.network == nullptr) {
      if (movers.empty())
        sentences.push_back(
            fmt::format("the machine {} in state {}", verb, model_.stateName(0, run_.start)));
      return;
    }
    for (ComponentId id = 0; id < model_.componentCount(); ++id)
      if (run_.table.localState(run_.start, id).isFailed) {
        sentences.push_back(processName(model_, id) + " has failed, which stops every process");
        return;
      }
    std::vector<std::string> finished;
    std::vector<std::string> unstarted;
    size_t waiting = 0;
    for (ComponentId id = 0; id < model_.componentCount(); ++id) {
      const LocalState local = run_.table.localState(run_.start, id);
      if (local.isFinal && isProcess(id))
        finished.push_back(processName(model_, id));
      else if (isUnstarted(id))
        unstarted.push_back(processName(model_, id));
      else if (!local.isFinal && !movers.contains(id) && model_.nameOf(id) != "init" &&
               ++waiting <= MostListed)
        sentences.push_back(fmt::format(
            "{} {}{}{}", processName(model_, id), verb, whereIs(id),
            woken.contains(id) ? "; it has a step only at times, so it need not move" : ""));
    }
    if (waiting > MostListed)
      sentences.push_back(fmt::format("{} more are not listed", waiting - MostListed));
    for (const auto& [names, state] : {std::pair(finished, "finished"), {unstarted, "not started"}})
      if (!names.empty())
        sentences.push_back(
            fmt::format("{} {} {}", listOf(names), names.size() == 1 ? "has" : "have", state));
  }

  void addFairness(const Audit& audit, const Rules& rules) {
    std::set<ComponentId> movers;
    for (const Offer& step : run_.round.steps)
      movers.insert(step.agent.mover);
    std::set<ComponentId> woken;
    for (const Offer& offer : audit.offered)
      woken.insert(offer.agent.mover);
    // An instance moves for its caller, which the trace names.
    const bool hasProcess =
        std::ranges::any_of(movers, [&](ComponentId id) { return isProcess(id); });
    std::vector<std::string> names;
    for (const ComponentId id : movers)
      if (isProcess(id) || !hasProcess)
        names.push_back(processName(model_, id));
    sentences.push_back(
        fmt::format("the loop is fair: {} {} steps in it, and no process is kept from "
                    "a step that it always has",
                    listOf(names), names.size() == 1 ? "takes" : "take"));
    addPlaces("waits", movers, woken);
    addChannels(audit, rules);
    addBranches(audit, movers);
  }

  std::vector<std::string> sentences;

private:
  [[nodiscard]] bool isProcess(ComponentId id) const {
    if (model_.network == nullptr)
      return true;
    return model_.map != nullptr
               ? model_.map->components[id].isProcess && model_.nameOf(id) != "init"
               : model_.network->components[id].isProcess();
  }

  [[nodiscard]] const ComponentMap::Site& siteOf(ComponentId id) const {
    const ComponentMap& map = model_.map->components[id];
    return map.sites[map.addressOfState[run_.table.tupleOf(run_.start)[id]]];
  }

  [[nodiscard]] bool isUnstarted(ComponentId id) const {
    return model_.map != nullptr && isProcess(id) && siteOf(id).kind == Instruction::Kind::Serve;
  }

  [[nodiscard]] std::string whereIs(ComponentId id) const {
    if (model_.map == nullptr)
      return " in state " + model_.stateName(id, run_.table.tupleOf(run_.start)[id]);
    const Location statement = siteOf(id).statement;
    return statement == 0 ? ""
                          : atPlace(model_, statement) + ": " + quote(model_.sources, {statement});
  }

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
  if (witness.isFinite())
    explainer.addPlaces(qualifier == Qualifier::AlmostSurely ? "is" : "waits");
  else if (qualifier == Qualifier::Fairly)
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
