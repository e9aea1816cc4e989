#include "methods/liveness/audit.h"

#include "ir/timeouts.h"
#include "methods/order/pumping.h"

#include <algorithm>

namespace icm {
namespace {

class Auditor {
public:
  Auditor(const Round& round, const Rules& rules)
      : round_(round), rules_(rules), queues_(rules.faults.size()) {
    for (ChannelId id = 0; id < round.before.size(); ++id)
      queues_[id].assign(round.before[id]);
  }

  Audit run() {
    goRound();
    const std::vector<Queue> before = queues_;
    isJudging_ = true;
    uses_.resize(queues_.size());
    goRound();
    for (ChannelId id = 0; id < queues_.size(); ++id)
      settle(id, before[id].word());
    audit_.debts = tally_.debts();
    return std::move(audit_);
  }

private:
  struct ChannelUse {
    std::vector<Label> steps; ///< But for the reads of inserted messages.
    bool wasEmpty = false;
  };

  void goRound() {
    const size_t count = round_.steps.size();
    for (size_t step = 0; step <= count; ++step) {
      bool isInserted = false;
      look(step % count);
      for (const Fault& fault : std::ranges::equal_range(round_.faults, step, {}, &Fault::step))
        if (fault.position == Fault::Insertion)
          isInserted = true;
        else
          lose(fault.channel, fault.position, step % count);
      if (step < count)
        take(step, isInserted);
    }
  }

  void lose(ChannelId channel, size_t position, size_t step) {
    queues_[channel].lose(position);
    if (isJudging_)
      audit_.losing.insert(channel);
    look(step);
  }

  void take(size_t step, bool isInserted) {
    const Label& label = round_.steps[step].label;
    if (label.usesChannel()) {
      Queue& queue = queues_[label.channel];
      const Faults faults = rules_.faults[label.channel];
      for (std::optional<size_t> position;
           faults == Faults::Lossy && (position = firstLossOf(label, queue.word()));)
        lose(label.channel, *position, step);
      isInserted = isInserted || queue.step(label, faults) == Queue::Outcome::NeededFault;
      queue.dropHistory();
      if (isJudging_ && !isInserted)
        uses_[label.channel].steps.push_back(label);
    }
    Dues dues;
    dues.take(actOf(round_.steps[step].agent, label, isInserted));
    if (isJudging_)
      tally_.addMove(dues);
  }

  void look(size_t step) {
    if (!isJudging_)
      return;
    for (ChannelId id = 0; id < queues_.size(); ++id)
      uses_[id].wasEmpty = uses_[id].wasEmpty || queues_[id].word().empty();
    Dues dues;
    const auto offers = round_.offersAt(step, queues_);
    const auto isStep = [&](const Offer& offer) {
      return preventsTimeout(offer.label, queues_, rules_);
    };
    const bool timesOut = std::ranges::none_of(offers, isStep);
    for (const Offer& offer : offers) {
      const Label& label = offer.label;
      if (label.action == Action::Timeout ? !timesOut : !isStep(offer))
        continue;
      dues.offer(actOf(offer.agent, label, !needsNoFault(label, queues_, rules_)));
      if (seen_.emplace(offer.agent.mover, offer.agent.branches, label, offer.origin).second)
        audit_.offered.push_back(offer);
    }
    tally_.addConfiguration(dues);
  }

  void settle(ChannelId id, Word before) {
    const ChannelUse& use = uses_[id];
    const Word after = queues_[id].word();
    if (!std::ranges::equal(before, after)) {
      audit_.growing.insert(id);
      audit_.isSteady = audit_.isSteady && !use.wasEmpty && !audit_.losing.contains(id) &&
                        growsInPhase(use.steps, before, after);
      return;
    }
    Dues dues;
    for (const Label& label : use.steps)
      if (label.action == Action::Write && rules_.faults[id] == Faults::Lossy)
        dues.asks.push_back({Duty::Kind::Delivery, id, label.message});
    tally_.addMove(dues);
  }

  const Round& round_;
  const Rules& rules_;
  std::vector<Queue> queues_;
  bool isJudging_ = false;
  std::vector<ChannelUse> uses_;
  std::set<std::tuple<ComponentId, FairBranches, Label, Location>> seen_;
  Tally tally_;
  Audit audit_;
};

} // namespace

Audit auditLoop(const Round& round, const Rules& rules) {
  return Auditor(round, rules).run();
}

} // namespace icm
