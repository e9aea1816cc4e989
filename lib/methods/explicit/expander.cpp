#include "methods/explicit/expander.h"

#include "support/sorted.h"

namespace icm {
namespace {

constexpr size_t MostJudgementsKept = 1 << 14;

} // namespace

Expander::Expander(Subject& subject, const Aim& aim, const Layout& layout, KeyTree& tree,
                   const Budget& budget)
    : aim_(aim), layout_(layout), count_(subject.size()), tree_(tree), budget_(budget.forThread()),
      stepper_(subject.makeStepper(layout, budget_)),
      out_(layout, subject.footprint,
           aim.kind == Aim::Kind::Deadlock || aim.kind == Aim::Kind::Branching ||
               aim.kind == Aim::Kind::Moves),
      stubborn_(aim, count_, *stepper_, out_), goal_(aim.goal, subject),
      ways_({Connective::Or, "", {aim.goal, aim.probeStarts}}, subject),
      hasProbes_(aim.probeStarts.connective != Connective::False), opened_(layout.width),
      recent_(RecentCount) {
  out_.hastens = aim.hastens;
  out_.listsMoves = aim.kind == Aim::Kind::Moves;
}

Marks Expander::marks() {
  Marks marks;
  stepper_->addMarks(marks);
  return marks;
}

std::optional<uint64_t> Expander::initialKey() {
  PackedConfiguration words(layout_.width);
  if (stepper_->writeInitial(words.data()))
    return tree_.keyOf(words.data(), opened_);
  out_.shortage.ofExtra = true;
  return std::nullopt;
}

const Expander::Judgement& Expander::judgeAnew() {
  if (judgements_.size() == MostJudgementsKept) {
    judgements_.clear();
    recent_.assign(RecentCount, {});
  }
  const auto [entry, isNew] = judgements_.try_emplace(marks());
  Judgement& judgement = entry->second;
  if (sight_.signature != Sight::NoSignature)
    recent_[sight_.signature % RecentCount] = {sight_.signature, &judgement};
  if (!isNew)
    return judgement;
  std::vector<uint32_t> marks(entry->first.begin(), entry->first.end());
  sortUnique(marks);
  judgement.isGoal = goal_.holds(marks);
  if (aim_.reduces && aim_.kind == Aim::Kind::Goal && !ways_.holds(marks)) {
    std::vector<ProcessId>& deciders = judgement.deciders.emplace();
    ways_.addDeciders(marks, deciders);
    sortUnique(deciders);
    if (!aim_.suspects.empty())
      std::erase_if(deciders, [&](ProcessId id) { return indexIn(aim_.suspects, id) == NoId; });
  }
  return judgement;
}

void Expander::addKeys(size_t first, size_t last) {
  if (keys_.size() < keyCount_ + last - first)
    keys_.resize(2 * (keyCount_ + last - first));
  const std::span<uint64_t> added(keys_.data() + keyCount_, last - first);
  keyCount_ += added.size();
  for (uint64_t& key : added)
    key = tree_.keyOf(out_[first++], opened_);
}

void Expander::addProbeKeys() {
  if (!hasProbes_)
    return;
  const size_t first = out_.size();
  stepper_->addProbeSteps(out_);
  addKeys(first, out_.size());
}

void Expander::addReducedKeys(bool mayPostpone) {
  if (aim_.kind == Aim::Kind::Deadlock && stepper_->isTireless()) {
    out_.hasSureStep = true;
    stubborn_.visit(nullptr);
    return;
  }
  if (!std::exchange(hasStarted_, true)) {
    const std::optional<std::vector<ProcessId>>& deciders = judge().deciders;
    stubborn_.visit(deciders ? &*deciders : nullptr);
  }
  for (const ProcessId id : stubborn_.choose(mayPostpone)) {
    const Menu& menu = stubborn_.menuOf(id);
    addKeys(menu.first, menu.first + menu.count);
  }
  isPostponing_ = stubborn_.isPostponing();
}

std::span<const uint64_t> Expander::successors(bool mayPostpone) {
  if (!aim_.reduces || !isRunning())
    return allSuccessors(nullptr);
  keyCount_ = 0;
  isPostponing_ = false;
  if (!hasStarted_)
    out_.start(opened_.words.data());
  addReducedKeys(mayPostpone);
  addProbeKeys();
  return {keys_.data(), keyCount_};
}

size_t Expander::countAll() {
  size_t count = 0;
  for (ProcessId id = 0; id < count_ && isRunning(); ++id)
    count += stubborn_.menuOf(id).count;
  return count;
}

std::span<const uint64_t> Expander::allSuccessors(std::vector<PackedStep>* steps) {
  keyCount_ = 0;
  isPostponing_ = false;
  out_.start(opened_.words.data(), !out_.listsMoves);
  out_.steps = steps;
  if (isRunning())
    stepper_->addSteps(0, count_, out_);
  if (out_.listsMoves)
    out_.addLosses();
  addKeys(0, out_.size());
  addProbeKeys();
  out_.steps = nullptr;
  return {keys_.data(), keyCount_};
}

// Only reads can be lost: all else gets easier with fewer messages. So no more than those must go.
bool Expander::mayLoseEveryStep(std::vector<ChannelId>* losses) {
  if (!isRunning() || stepper_->hasFinished())
    return false;
  afterLosses_ = opened_.words;
  for (;;) {
    out_.start(afterLosses_.data(), false);
    stepper_->addSteps(0, count_, out_);
    if (out_.hasSureStep)
      return false;
    if (out_.lastLossyRead == NoId)
      return true;
    layout_.channels[out_.lastLossyRead].erase(afterLosses_.data(), 0, 1);
    if (losses != nullptr)
      losses->push_back(out_.lastLossyRead);
  }
}

} // namespace icm
