#include "methods/induction/random_calls.h"

#include <algorithm>
#include <random>

namespace icm {
namespace {

constexpr uint32_t MostCallsOfRun = 24;
constexpr uint32_t BitsOfLongestGap = 12;
constexpr size_t MostFaultsUndone = 8;
constexpr uint64_t FewestRuns = 16;

/// Each run has its own rate and number of faults, and mostly makes them in one channel: those of
/// the top level have few chances. A fault after which it blocks is undone.
class RandomRun {
public:
  RandomRun(const Harness& harness, Lap lap, std::mt19937& dice, Budget& budget)
      : harness_(harness), lap_(lap), dice_(dice), budget_(budget),
        gap_(1U << below(BitsOfLongestGap)), now_{harness.start(), 0, 0, 1U << below(3)} {
    // Messages that are all alike may end the loops of a broken level early.
    if (below(3) == 0) {
      now_.faultsLeft = NoId;
      gap_ = 1U << below(4);
      favourite_ = below(2) == 0 ? 0 : below(harness.machine.vocabulary().alphabet.size());
    } else {
      target_ = below(std::max(harness.machine.realChannels(), 1U));
    }
  }

  std::optional<Miscount> run(uint64_t mostSteps) {
    for (; steps_ < mostSteps && now_.calls < MostCallsOfRun; ++steps_) {
      budget_.countSteps(1, 2);
      const Edge* edge = choose();
      if (edge == nullptr && !undo())
        break;
      if (edge == nullptr)
        continue;
      const bool isWrong = harness_.isWrong(*edge, now_.at, lap_);
      harness_.take(*edge, now_.at);
      edges_.push_back(harness_.graph.idOf(*edge));
      now_.calls += harness_.isEnd(*edge) ? 1 : 0;
      if (isWrong || harness_.machine.hasFailed(edge->to))
        return Miscount{isWrong ? Miscount::Kind::WrongAnswer : Miscount::Kind::Failure,
                        {segmentOf(std::move(edges_))}};
    }
    return std::nullopt;
  }

  /// With what its long channels have cost.
  [[nodiscard]] uint64_t steps() const { return steps_; }

private:
  struct Progress {
    Situation at;
    size_t length;
    uint32_t calls;
    uint32_t faultsLeft;
  };

  void spend(uint64_t steps) {
    steps_ += steps;
    budget_.tick(2 * steps);
  }

  uint32_t below(size_t count) { return dice_() % count; }

  bool passesByFault(const Label& label) {
    if (!harness_.machine.isReal(label) || label.action == Action::Write)
      return false;
    const Faults faults = harness_.rules.faults[label.channel];
    const Word word = now_.at.queues[label.channel].word();
    if (label.action != Action::Read || faults != Faults::Lossy)
      return faults == (label.action == Action::Read ? Faults::Insertion : Faults::Lossy);
    spend(word.size() / 32);
    return std::ranges::find(word, label.message) != word.end();
  }

  bool wantsFault() {
    return !faulty_.empty() && now_.faultsLeft > 0 && plain_[0]->label.message != favourite_ &&
           (target_ == NoId || faulty_[0]->label.usesChannel(target_)) && below(gap_) == 0;
  }

  const Edge* choose() {
    plain_.clear();
    faulty_.clear();
    for (const Edge& edge : harness_.graph.edgesFrom(now_.at.state))
      (harness_.needsNoFault(edge, now_.at) ? plain_ : faulty_).push_back(&edge);
    if (const bool isRetry = std::exchange(hasUndone_, false);
        !plain_.empty() && (isRetry || !wantsFault()))
      return plain_[plain_.size() == 1 ? 0 : below(plain_.size())];
    std::erase_if(faulty_, [&](const Edge* edge) { return !passesByFault(edge->label); });
    if (faulty_.empty())
      return plain_.empty() ? nullptr : plain_[0];
    if (!plain_.empty())
      noteFault();
    const auto liked = std::ranges::find(faulty_, favourite_,
                                         [](const Edge* edge) { return edge->label.message; });
    return liked != faulty_.end() ? *liked : faulty_[below(faulty_.size())];
  }

  void noteFault() {
    if (before_.size() == MostFaultsUndone)
      before_.erase(before_.begin());
    for (const Queue& queue : now_.at.queues)
      spend(1 + (queue.word().size() / 32));
    now_.length = edges_.size();
    before_.push_back(now_);
    --now_.faultsLeft;
  }

  bool undo() {
    if (before_.empty())
      return false;
    now_ = std::move(before_.back());
    before_.pop_back();
    edges_.resize(now_.length);
    return hasUndone_ = true;
  }

  const Harness& harness_;
  Lap lap_;
  std::mt19937& dice_;
  Budget& budget_;
  uint32_t gap_; ///< The mean number of chances between two faults.
  MessageId favourite_ = NoId;
  ChannelId target_ = NoId;
  Progress now_;
  uint64_t steps_ = 1;
  bool hasUndone_ = false;
  std::vector<Progress> before_; ///< The last faults that the run chose to make.
  std::vector<EdgeId> edges_;
  std::vector<const Edge*> plain_;
  std::vector<const Edge*> faulty_;
};

} // namespace

std::optional<Miscount> tryRandomCalls(const Harness& harness, Lap lap, uint64_t steps,
                                       Budget& budget) {
  std::mt19937 dice; // NOLINT(bugprone-random-generator-seed): a verdict is the same in each run.
  for (uint64_t taken = 0; taken < steps;) {
    RandomRun run(harness, lap, dice, budget);
    if (std::optional<Miscount> found = run.run(steps / FewestRuns))
      return found;
    taken += run.steps();
  }
  return std::nullopt;
}

} // namespace icm
