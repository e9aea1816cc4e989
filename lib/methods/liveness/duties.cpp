#include "methods/liveness/duties.h"

#include "support/sorted.h"

namespace icm {

void Dues::offer(const Act& act) {
  const auto ask = [&](const Duty& duty) {
    if (std::ranges::count(asks, duty) == 0)
      asks.push_back(duty);
  };
  if (act.agent.holdsRun)
    pays.push_back({Duty::Kind::Hold});
  else
    ask({Duty::Kind::Process, act.agent.mover});
  for (const auto& [component, number] : act.agent.branches)
    ask({Duty::Kind::Branch, component, number});
  if (act.readsHead())
    ask({Duty::Kind::Head, act.channel});
}

void Dues::take(const Act& act) {
  pays.push_back({Duty::Kind::Process, act.agent.mover});
  for (const auto& [component, number] : act.agent.branches)
    pays.push_back({Duty::Kind::Branch, component, number});
  if (act.action == Action::Write)
    pays.push_back({Duty::Kind::Supply, act.channel, act.message});
  if (act.readsHead())
    pays.insert(pays.end(), {{Duty::Kind::Head, act.channel},
                             {Duty::Kind::Delivery, act.channel, act.message}});
}

uint32_t Ledger::enter(Dues dues) {
  sortUnique(dues.asks);
  sortUnique(dues.pays);
  const auto [entry, isNew] =
      ids_.try_emplace({std::move(dues.asks), std::move(dues.pays)}, entries_.size());
  if (isNew)
    entries_.push_back({entry->first.first, entry->first.second});
  return entry->second;
}

void Tally::addConfiguration(const Dues& dues) {
  configurations_ += dues.isHeld() ? 0 : 1;
  addMove(dues);
}

void Tally::addMove(const Dues& dues) {
  for (const Duty& duty : dues.asks)
    ++asked_[duty];
  paid_.insert(dues.pays.begin(), dues.pays.end());
}

std::vector<Duty> Tally::debts() const {
  using enum Duty::Kind;
  std::vector<Duty> debts;
  for (const auto& [duty, count] : asked_) {
    const bool isExcused =
        duty.kind == Pile || duty.kind == Stir ||
        (duty.kind == Process && count < configurations_) ||
        (duty.kind == Delivery && isAsked({Pile, duty.subject}) && !isAsked({Stir, duty.subject}));
    if (!isExcused && !paid_.contains(duty))
      debts.push_back(duty);
  }
  return debts;
}

} // namespace icm
