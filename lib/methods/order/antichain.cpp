#include "methods/order/antichain.h"

#include "ir/run.h"
#include "support/varint.h"

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t WorkPerOffer = 24;
constexpr uint64_t FirstTurn = uint64_t{1} << 18;
constexpr uint64_t LeastWorkToShorten = uint64_t{1} << 26;

} // namespace

Antichain::Antichain(Order order, std::vector<uint32_t> remaining, Budget& budget)
    : order_(order), remaining_(std::move(remaining)), budget_(budget), offered_(budget),
      taken_(remaining_.size(), budget) {}

void Antichain::offer(StateId state, const Contents& contents, EdgeId edge, uint64_t steps) {
  if (remaining_[state] == NoId)
    return;
  key_.clear();
  appendVarint(key_, state);
  uint64_t size = 0;
  for (const Word word : contents) {
    appendVarints(key_, word);
    size += word.size();
  }
  budget_.countSteps(1);
  budget_.tick(WorkPerOffer + (key_.size() / 4));
  contents_.resize(contents.size());
  const Arrival arrival =
      edge == NoId ? Arrival{0, NoId, NoId}
                   : Arrival{saturatingSum(arrivals_[current_].steps, steps), current_, edge};
  const auto [id, isNew] = offered_.intern(key_);
  if (isNew) {
    budget_.countStates();
    budget_.reserveGrowth(arrivals_);
    arrivals_.push_back(arrival);
    isDone_.push_back(false);
  } else if (!isDone_[id] && arrival.steps < arrivals_[id].steps) {
    arrivals_[id] = arrival;
  } else {
    return;
  }
  const uint64_t estimate = saturatingSum(arrival.steps, remaining_[state]);
  candidates_.push(order_ == Order::Shortest ? Candidate{estimate, size, id}
                                             : Candidate{size, estimate, id});
}

bool Antichain::advance() {
  while (!candidates_.empty()) {
    current_ = std::get<2>(candidates_.top());
    candidates_.pop();
    if (isDone_[current_])
      continue;
    isDone_[current_] = true;
    std::span<const uint8_t> key = offered_[current_];
    state_ = takeVarint(key);
    for (std::vector<MessageId>& word : contents_)
      takeVarints(key, word);
    if (taken_.insert(state_, contents_))
      return true;
  }
  return false;
}

Path Antichain::path() const {
  Path edges;
  for (Arrival step = arrivals_[current_]; step.edge != NoId; step = arrivals_[step.from])
    edges.push_back(step.edge);
  std::ranges::reverse(edges);
  return edges;
}

std::optional<Path> searchInBothOrders(const std::function<std::optional<Path>(Order)>& search,
                                       Budget& budget) {
  std::optional<Path> path;
  const auto shortest = [&] { path = search(Order::Shortest); };
  for (uint64_t turn = FirstTurn; !budget.within(turn, shortest); turn *= 4) {
    if (!budget.within(turn, [&] { path = search(Order::Smallest); }))
      continue;
    if (path)
      budget.within(std::max(LeastWorkToShorten, 8 * turn), shortest);
    break;
  }
  return path;
}

} // namespace icm
