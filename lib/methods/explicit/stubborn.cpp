#include "methods/explicit/stubborn.h"

#include <numeric>

namespace icm {
namespace {

/// A writer that never stops would otherwise put off the others for ever, with no cycle to show it.
constexpr size_t LongestPostponingWrite = 64;

} // namespace

Stubborn::Stubborn(const Aim& aim, const Footprint& footprint, Stepper& stepper, Successors& out)
    : aim_(aim), hasTimeouts_(footprint.hasTimeouts), stepper_(stepper), out_(out),
      everyone_(footprint.fields.size()), menus_(everyone_.size()), menuVisit_(everyone_.size()),
      lastSet_(everyone_.size()) {
  std::iota(everyone_.begin(), everyone_.end(), 0);
}

void Stubborn::visit(const std::vector<ProcessId>* deciders) {
  ++visits_;
  deciders_ = deciders;
}

void Stubborn::fillMenu(ProcessId id) {
  Menu& menu = menus_[id];
  menuVisit_[id] = visits_;
  menu.first = out_.size();
  menu.needs.clear();
  menu.partners.clear();
  menu.isVisible = menu.endsRun = menu.holdsRun = false;
  menu.growth = 0;
  const bool hadSureStep = std::exchange(out_.hasSureStep, false);
  out_.menu = &menu;
  stepper_.addSteps(id, id + 1, out_);
  out_.menu = nullptr;
  menu.count = out_.size() - menu.first;
  menu.hasSureStep = out_.hasSureStep;
  out_.hasSureStep = hadSureStep || menu.hasSureStep;
}

template <class Accepts>
bool Stubborn::close(std::vector<ProcessId>& set, Accepts accepts) {
  const uint64_t stamp = ++sets_;
  for (const ProcessId id : set)
    lastSet_[id] = stamp;
  const auto include = [&](const std::vector<ProcessId>& needed) {
    for (const ProcessId id : needed)
      if (std::exchange(lastSet_[id], stamp) != stamp)
        set.push_back(id);
  };
  for (size_t next = 0; next < set.size(); ++next) { // NOLINT(modernize-loop-convert): it grows.
    const Menu& menu = menuOf(set[next]);
    if (menu.holdsRun || !accepts(menu))
      return false;
    include(menu.partners);
    for (const std::vector<ProcessId>* users : menu.needs)
      include(*users);
  }
  return true;
}

bool Stubborn::findCheapest(std::span<const ProcessId> candidates) {
  using Cost = std::pair<size_t, size_t>;
  const bool seeksDeadlock = aim_.kind == Aim::Kind::Deadlock;
  cheapest_.clear();
  // Reading before writing, and writing to short channels first, makes many spaces finite.
  Cost least{aim_.postpones() ? LongestPostponingWrite : NoId, NoId};
  for (const ProcessId seed : candidates) {
    if (seeksDeadlock || hasTimeouts_ ? !menuOf(seed).hasSureStep : menuOf(seed).count == 0)
      continue;
    Cost cost{0, 0};
    const auto accepts = [&](const Menu& menu) {
      cost = {std::max<size_t>(cost.first, menu.growth), cost.second + menu.count};
      return cost < least && (seeksDeadlock || (!menu.isVisible && !menu.endsRun));
    };
    if (tried_.assign(1, seed); close(tried_, accepts)) {
      cheapest_.swap(tried_);
      least = cost;
    }
    if (least == Cost{0, 1})
      break;
  }
  return !cheapest_.empty();
}

std::span<const ProcessId> Stubborn::choose(bool mayPostpone) {
  isPostponing_ = false;
  std::span<const ProcessId> enough = everyone_;
  if (deciders_ != nullptr) {
    forGoal_ = *deciders_;
    bool isSure = !hasTimeouts_ || forGoal_.empty();
    const auto accepts = [&](const Menu& menu) {
      isSure = isSure || menu.hasSureStep;
      return !menu.endsRun;
    };
    if (close(forGoal_, accepts) && isSure)
      enough = forGoal_;
  }
  const bool isFree = aim_.kind == Aim::Kind::Deadlock || aim_.kind == Aim::Kind::InfiniteRun;
  if ((!isFree && (!mayPostpone || !aim_.postpones())) || !findCheapest(enough))
    return enough;
  isPostponing_ = !isFree;
  return cheapest_;
}

} // namespace icm
