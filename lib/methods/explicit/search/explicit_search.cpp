#include "methods/explicit/search/explicit_search.h"

#include "methods/explicit/search/level_search.h"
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
/// A search with an automaton comes after a graph. It keeps its levels while they take less memory
/// than that did, and first looks for a cycle when it is well past what that has seen.
constexpr uint64_t HistoryPerNodeOfGraph = 128;
constexpr uint64_t FirstSuspensionPerNodeOfGraph = 32;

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
      historyLimit_(engines.options.keptHistory),
      hasHadTrial_(!aim_.reduces || !aim_.automaton.isEmpty()) {
  for (ChannelId channel = 0; channel < rules.faults.size(); ++channel)
    room_.cells.push_back(aim_.kind == Aim::Kind::Moves
                              ? aim_.cells[channel]
                              : std::min(FirstCells, rules.capacityOf(channel)));
  if (!aim_.automaton.isEmpty())
    room_.automatonBits = std::bit_width(aim_.automaton.accepts.size() - 1);
  addOwnersOfLengths(aim_, subject);
}

ExplicitSearch::~ExplicitSearch() = default;

std::unique_ptr<LevelSearch> ExplicitSearch::takeLevels() {
  counted_ += levels_ ? levels_->size() : 0;
  return std::move(levels_);
}

void ExplicitSearch::discard() {
  takeLevels();
  budget_.uncountStates(std::exchange(counted_, 0));
  look_.reset();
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
  while (!space_) {
    std::optional<Layout> layout =
        layOut(subject_.footprint, room_, rules_, engines_.options.wordBits);
    if (!layout)
      return false;
    auto space =
        std::make_unique<PackedSpace>(subject_, aim_, std::move(*layout), engines_, budget_);
    const std::optional<uint64_t> key = space->expander().initialKey();
    space_ = std::move(space);
    if (!key) {
      widen();
      continue;
    }
    initial_ = *key;
    nextLook_ = FirstLook;
    onlyLooks_ = false;
  }
  return true;
}

StateGraph& ExplicitSearch::graph() {
  if (!graph_)
    graph_ = std::make_unique<StateGraph>(*space_, initial_);
  return *graph_;
}

bool ExplicitSearch::isTimeToLook() const {
  return onlyLooks_ ||
         (aim_.seeksCycle() && aim_.automaton.isEmpty() &&
          nextLook_ <= std::max(LeastLook, levels_ ? levels_->size() / ShareOfLook : 0));
}

std::unique_ptr<LevelSearch> ExplicitSearch::makeLevels() {
  const uint64_t nodes = engines_.options.largestGraph;
  LevelSearch::Options options{aim_.seeksCycle() ? 0 : historyLimit_};
  if (!aim_.automaton.isEmpty())
    options = {std::max(historyLimit_, HistoryPerNodeOfGraph * nodes), std::nullopt,
               FirstSuspensionPerNodeOfGraph * nodes};
  return std::make_unique<LevelSearch>(*space_, initial_, options);
}

std::optional<ExplicitSearch::Outcome> ExplicitSearch::endLook(uint64_t size, bool hasSeenAll) {
  look_.reset();
  if (nextLook_ *= 2; nextLook_ > engines_.options.largestGraph && !isTangled_)
    graph_.reset();
  if (!witness_ && !hasSeenAll)
    return std::nullopt;
  takeLevels();
  budget_.countStates(size - std::min(size, counted_));
  counted_ = std::max(size, counted_);
  return witness_ ? Outcome::Found : Outcome::None;
}

std::optional<ExplicitSearch::Outcome> ExplicitSearch::lookAtGraph() {
  if (!graph().grow(nextLook_)) {
    widen();
    return std::nullopt;
  }
  if (std::optional<PackedRun> run = graph_->findLasso())
    witness_ = std::make_shared<PackedRun>(std::move(*run));
  return endLook(graph_->size(), graph_->isComplete());
}

std::optional<ExplicitSearch::Outcome> ExplicitSearch::lookAtLevels() {
  if (!look_)
    look_ = std::make_unique<LevelSearch>(*space_, initial_,
                                          LevelSearch::Options{Budget::NoLimit, nextLook_});
  const LevelSearch::Outcome outcome = look_->run(Budget::NoLimit);
  const std::unique_ptr<LevelSearch> look = std::move(look_);
  if (outcome == LevelSearch::Outcome::Found)
    witness_ = std::make_shared<PackedRun>(look->takeWitness(workOfWitness_));
  if (outcome == LevelSearch::Outcome::Found || outcome == LevelSearch::Outcome::None)
    return endLook(look->size(), !look->hasReachedHorizon());
  if (outcome == LevelSearch::Outcome::Shortage)
    widen();
  else
    isTangled_ = true;
  return std::nullopt;
}

std::optional<ExplicitSearch::Outcome> ExplicitSearch::searchOn() {
  // With reduction, a graph would not give all states of the automaton the same steps.
  if (isTangled_ && !aim_.automaton.isEmpty())
    return Outcome::Tangled;
  if (isTimeToLook())
    return isTangled_ || (aim_.automaton.isEmpty() && nextLook_ <= engines_.options.largestGraph)
               ? lookAtGraph()
               : lookAtLevels();
  const uint64_t size = levels_ ? levels_->size() : 0;
  if (!hasHadTrial_ && size >= LevelSearch::TrialSize) {
    hasHadTrial_ = true;
    if (levels_->shareLeftOut() < LeastShareLeftOut)
      return Outcome::ReducesLittle;
  }
  if (!levels_)
    levels_ = makeLevels();
  switch (levels_->run(std::max(LevelSearch::TrialSize, 2 * size))) {
  case LevelSearch::Outcome::Paused: break;
  case LevelSearch::Outcome::None: return Outcome::None;
  case LevelSearch::Outcome::Shortage: widen(); break;
  case LevelSearch::Outcome::Tangled:
    takeLevels();
    isTangled_ = onlyLooks_ = true;
    break;
  case LevelSearch::Outcome::Found:
    if (levels_->hasHistory()) {
      witness_ = std::make_shared<PackedRun>(takeLevels()->takeWitness(workOfWitness_));
    } else if (aim_.seeksCycle()) {
      const uint64_t searched = takeLevels()->size();
      nextLook_ = aim_.automaton.isEmpty() ? nextLook_ : searched;
      onlyLooks_ = true;
    } else {
      historyLimit_ = std::numeric_limits<size_t>::max();
      discard();
    }
  }
  return std::nullopt;
}

ExplicitSearch::Outcome ExplicitSearch::run() {
  return withinLimits([&] {
    std::optional<Outcome> outcome;
    while (!witness_ && !outcome)
      outcome = start() ? searchOn() : Outcome::TooWide;
    budget_.tick(std::exchange(workOfWitness_, 0));
    return witness_ ? Outcome::Found : outcome.value_or(Outcome::TooWide);
  });
}

StateGraph* ExplicitSearch::graphOf(uint64_t count) {
  return withinLimits([&]() -> StateGraph* {
    for (; start(); widen())
      if (graph().grow(count)) {
        budget_.countStates(graph_->size() - std::exchange(counted_, graph_->size()));
        return graph_.get();
      }
    return nullptr;
  });
}

} // namespace icm
