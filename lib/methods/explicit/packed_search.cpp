#include "methods/explicit/packed_search.h"

#include "methods/explicit/step_interpreter.h"

namespace icm {
namespace {

constexpr uint32_t FirstCells = 4;

} // namespace

PackedSearch::PackedSearch(PackedTask task, const Rules& rules, Engines& engines, Budget& budget)
    : task_(std::move(task)), rules_(rules), engines_(engines), budget_(budget),
      cells_(rules.faults.size(), std::min(FirstCells, rules.capacity.value_or(NoId))),
      historyLimit_(engines.options.keptHistory) {}

void PackedSearch::startAgain() {
  budget_.uncountStates(levels_ ? levels_->size() : 0);
  levels_.reset();
}

PackedSearch::Outcome PackedSearch::run() {
  for (;; startAgain()) {
    if (!levels_) {
      std::optional<StepCode> code =
          planSteps(task_.processes, rules_, cells_, engines_.options.wordBits, budget_);
      if (!code)
        return Outcome::TooWide;
      levels_ =
          std::make_unique<LevelSearch>(task_, std::move(*code), historyLimit_, engines_, budget_);
    }
    levels_->run();
    if (!levels_->goal().empty()) {
      if (const std::optional<History>& history = levels_->history()) {
        traceBack(*history);
        return Outcome::Found;
      }
      historyLimit_ = std::numeric_limits<size_t>::max();
    } else if (levels_->overflows().empty()) {
      return Outcome::None;
    } else {
      for (const ChannelId channel : levels_->overflows())
        cells_[channel] = std::min(2 * cells_[channel], rules_.capacity.value_or(NoId));
    }
  }
}

// Keys depend on the timing of threads, so the choice is by configuration: a step with no fault if
// there is one, and then the greatest source, which has lost least.
PackedSearch::Step PackedSearch::stepTo(const PackedConfiguration& target,
                                        std::span<const uint64_t> level) const {
  const StepCode& code = levels_->code();
  std::vector<Delta> deltas(code.maxDeltas + 1);
  KeyTree::Opened opened;
  const uint64_t* words = opened.words.data();
  PackedConfiguration after;
  Step best;
  for (const uint64_t key : level) {
    budget_.tick(1 + code.processes.size());
    levels_->tree().open(key, opened);
    forEachMove(code, words, [&](const StepCode::Process& process, const StepCode::Move& move) {
      if (process.state.of(target.data()) !=
          (process.state.of(words) ^ (move.stateBits >> process.state.shift)))
        return;
      const uint32_t count = writeDeltas(code, process, move, words, deltas.data());
      if (count == 0 || count >= StepCode::Overflow)
        return;
      after.assign(words, words + code.width);
      for (const Delta& delta : std::span(deltas).first(count)) {
        after[delta.channelWord] ^= delta.channelBits;
        after[delta.stateWord] ^= delta.stateBits;
      }
      if (after != target || (levels_->flagsOf(words) & PackedTask::Failed) != 0)
        return;
      Step step{{words, words + code.width},
                static_cast<uint32_t>(&process - code.processes.data()),
                &move};
      if (best.move == nullptr ||
          std::tie(best.move->isFaulty, step.source) > std::tie(move.isFaulty, best.source))
        best = std::move(step);
    });
  }
  return best;
}

void PackedSearch::traceBack(const History& history) {
  std::vector<Step> steps(history.levelEnds.size() - 1);
  const PackedConfiguration* target = &levels_->goal();
  for (size_t depth = steps.size(); depth-- > 0; target = &steps[depth].source) {
    const uint64_t* keys = history.keys.data();
    steps[depth] = stepTo(*target, {keys + (depth == 0 ? 0 : history.levelEnds[depth - 1]),
                                    keys + history.levelEnds[depth]});
  }
  Segment& segment = witness_.segment;
  for (const auto& [source, mover, move] : steps) {
    if (move->isFaulty && rules_.faults[move->channel] == Faults::Insertion)
      segment.faults.push_back({segment.steps, move->channel, Fault::Insertion});
    else if (move->isFaulty)
      segment.faults.push_back({segment.steps + 1, move->channel,
                                lengthOf(levels_->code().channels[move->channel], source.data())});
    witness_.movers.push_back(mover);
    segment.edges.push_back(move->edge);
    ++segment.steps;
  }
}

} // namespace icm
