#include "methods/explicit/explicit_search.h"

#include "support/diagnostics.h"

namespace icm {
namespace {

constexpr uint32_t FirstCells = 4;
constexpr unsigned FirstExtraBits = 8;
/// After so many, other channels grow along with those that must, twice as many each time.
constexpr unsigned LoneWidenings = 2;
constexpr double LeastShareLeftOut = 0.25;

/// A look for a loop covers this many nodes, and one in ShareOfLook of all that have been seen.
constexpr uint64_t FirstLook = 32;
constexpr uint64_t LeastLook = 1024;
constexpr uint64_t ShareOfLook = 128;

/// A step that takes too long to compute is a limit here, and no fault of the input.
template <class Work>
auto withinLimits(Work work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw Stopped(error.diagnostic().message);
  }
}

} // namespace

ExplicitSearch::ExplicitSearch(Subject& subject, Aim aim, const Rules& rules, Engines& engines,
                               Budget& budget)
    : subject_(subject), aim_(std::move(aim)), rules_(rules), engines_(engines), budget_(budget),
      historyLimit_(engines.options.keptHistory), hasHadTrial_(!aim_.reduces) {
  for (ChannelId channel = 0; channel < rules.faults.size(); ++channel)
    room_.cells.push_back(aim_.kind == Aim::Kind::Moves
                              ? aim_.cells[channel]
                              : std::min(FirstCells, rules.capacityOf(channel)));
  addOwnersOfLengths(aim_, subject);
}

void ExplicitSearch::discard() {
  budget_.uncountStates(std::exchange(countedNodes_, 0) + (levels_ ? levels_->size() : 0));
  levels_.reset();
  graph_.reset();
  space_.reset();
}

void ExplicitSearch::widen() {
  const Shortage shortage = space_->shortage();
  if (shortage.ofExtra)
    room_.extraBits = std::max(FirstExtraBits, 2 * room_.extraBits);
  const auto grow = [&](ChannelId channel) {
    room_.cells[channel] = std::min(2 * room_.cells[channel], rules_.capacityOf(channel));
  };
  std::set<uint32_t> shortSizes;
  for (const ChannelId channel : shortage.channels)
    shortSizes.insert(room_.cells[channel]);
  uint64_t others = ++widenings_ > LoneWidenings ? uint64_t{1} << std::min(widenings_, 20U) : 0;
  for (ChannelId channel = 0; channel < room_.cells.size(); ++channel)
    if (shortage.channels.contains(channel)) {
      grow(channel);
    } else if (others > 0 && space_->layout.width > 2 &&
               shortSizes.contains(room_.cells[channel])) {
      grow(channel);
      --others;
    }
  discard();
}

bool ExplicitSearch::start() {
  while (!graph_) {
    std::optional<Layout> layout =
        layOut(subject_.footprint, room_, rules_, engines_.options.wordBits);
    if (!layout)
      return false;
    space_ = std::make_unique<PackedSpace>(subject_, aim_, std::move(*layout), engines_, budget_);
    if (const std::optional<uint64_t> key = space_->expander().initialKey()) {
      initial_ = *key;
      nextLook_ = FirstLook;
      graph_ = std::make_unique<StateGraph>(*space_, initial_);
    } else {
      widen();
    }
  }
  return true;
}

void ExplicitSearch::lookForLasso(uint64_t count) {
  while (nextLook_ <= count && graph_->grow(nextLook_)) {
    if (std::optional<PackedRun> run = graph_->findLasso())
      witness_ = std::make_shared<PackedRun>(std::move(*run));
    nextLook_ = witness_ || graph_->isComplete() ? Budget::NoLimit : 2 * nextLook_;
  }
}

std::optional<ExplicitSearch::Outcome> ExplicitSearch::searchOn() {
  const bool seeksCycle =
      aim_.kind == Aim::Kind::InfiniteRun || aim_.kind == Aim::Kind::AcceptingCycle;
  const uint64_t size = levels_ ? levels_->size() : 0;
  if (seeksCycle)
    lookForLasso(std::max(LeastLook, size / ShareOfLook));
  if (witness_ || nextLook_ == Budget::NoLimit) {
    budget_.countStates(std::max<uint64_t>(graph_->size(), size) - size);
    return witness_ ? Outcome::Found : Outcome::None;
  }
  if (!hasHadTrial_ && size >= LevelSearch::TrialSize) {
    hasHadTrial_ = true;
    if (levels_->shareLeftOut() < LeastShareLeftOut)
      return Outcome::ReducesLittle;
  }
  if (!levels_)
    levels_ = std::make_unique<LevelSearch>(*space_, initial_, historyLimit_);
  switch (levels_->run(std::max(LevelSearch::TrialSize, 2 * size))) {
  case LevelSearch::Outcome::Paused: break;
  case LevelSearch::Outcome::None: return Outcome::None;
  case LevelSearch::Outcome::Shortage: widen(); break;
  case LevelSearch::Outcome::Found:
    if (seeksCycle) {
      lookForLasso(Budget::NoLimit - 1);
    } else if (const std::optional<std::vector<uint64_t>> keys = levels_->path()) {
      witness_ = std::make_shared<PackedRun>(space_->runAlong(*keys, keys->size() - 1));
    } else {
      historyLimit_ = std::numeric_limits<size_t>::max();
      discard();
    }
  }
  return std::nullopt;
}

ExplicitSearch::Outcome ExplicitSearch::run() {
  return withinLimits([&] {
    while (start())
      if (const std::optional<Outcome> outcome = searchOn())
        return *outcome;
    return Outcome::TooWide;
  });
}

StateGraph* ExplicitSearch::graphOf(uint64_t count) {
  return withinLimits([&]() -> StateGraph* {
    for (; start(); widen())
      if (graph_->grow(count)) {
        budget_.countStates(graph_->size() - std::exchange(countedNodes_, graph_->size()));
        return graph_.get();
      }
    return nullptr;
  });
}

} // namespace icm
