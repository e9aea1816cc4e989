#include "methods/explicit/expander.h"

#include "support/sorted.h"

namespace icm {
namespace {

constexpr size_t MostJudgementsKept = 1 << 14;

/// Whether a channel that holds more may allow a step that it would not with less.
bool gainsByInsertions(const Aim& aim, const Footprint& footprint, const Layout& layout) {
  return aim.kind == Aim::Kind::Deadlock || aim.kind == Aim::Kind::Branching ||
         aim.kind == Aim::Kind::Moves || footprint.hasTimeouts ||
         (footprint.hasBlocks && std::ranges::any_of(layout.channels, &PackedChannel::hasCapacity));
}

} // namespace

Expander::Expander(Subject& subject, const Aim& aim, const Layout& layout, KeyTree& tree,
                   const Budget& budget)
    : aim_(aim), layout_(layout), count_(subject.size()), width_(layout.width), tree_(tree),
      budget_(budget.forThread()), stepper_(subject.makeStepper(layout, budget_)),
      out_(layout, subject.footprint, gainsByInsertions(aim, subject.footprint, layout)),
      idle_(layout, subject.footprint, false), stubborn_(aim, subject.footprint, *stepper_, out_),
      lengths_(aim, subject, layout), goal_(aim.goal, subject),
      ways_({Connective::Or, "", {lengths_.nearGoal, aim.probeStarts}}, subject),
      hasAutomaton_(!aim.automaton.isEmpty()),
      hasProbes_(aim.probeStarts.connective != Connective::False),
      mayTimeOut_(subject.footprint.hasTimeouts || subject.footprint.hasBlocks),
      opened_(layout.width), recent_(RecentCount) {
  for (const Formula& condition : aim.automaton.conditions)
    conditions_.emplace_back(condition, subject);
  out_.hastens = idle_.hastens = aim.hastens;
  out_.biases = lengths_.biases;
  out_.listsMoves = aim.kind == Aim::Kind::Moves;
}

Marks Expander::marks() {
  Marks marks;
  stepper_->addMarks(marks);
  lengths_.addMarks(opened_.words.data(), marks);
  return marks;
}

std::vector<ChannelId> Expander::lossesToGoal() {
  if (!lengths_.mayLoseToGoal)
    return {};
  return lengths_.lossesToGoal(opened_.words.data(), marks(), budget_)
      .value_or(std::vector<ChannelId>());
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
  judgement.isGoal = goal_.holds(marks) || !lossesToGoal().empty();
  for (size_t index = 0; index < conditions_.size(); ++index)
    judgement.letter |= (conditions_[index].holds(marks) ? 1U : 0U) << index;
  if (aim_.reduces && aim_.kind == Aim::Kind::Goal && !ways_.holds(marks)) {
    std::vector<ProcessId>& deciders = judgement.deciders.emplace();
    ways_.addDeciders(marks, deciders);
    sortUnique(deciders);
    if (!aim_.suspects.empty())
      std::erase_if(deciders, [&](ProcessId id) { return indexIn(aim_.suspects, id) == NoId; });
  }
  return judgement;
}

void Expander::take(const Successors& found, size_t first, size_t last) {
  const size_t end = (takenCount_ + last - first) * width_;
  if (taken_.size() < end)
    taken_.resize(2 * end);
  for (; first < last; ++first)
    copyWords(found[first], &taken_[size_t{takenCount_++} * width_], width_);
}

bool Expander::accepts(uint64_t key) {
  open(key);
  if (hasAutomaton_)
    return aim_.automaton.accepts[layout_.automaton.of(opened_.words.data())];
  return aim_.kind == Aim::Kind::InfiniteRun || isGoal();
}

uint64_t Expander::keyOfScout() {
  scout_ = opened_.words;
  layout_.automaton.set(scout_.data(), Buchi::Scout);
  return keyOf(scout_.data());
}

const Buchi::Row& Expander::row() {
  return aim_.automaton.rowOf(layout_.automaton.of(opened_.words.data()), judge().letter);
}

Configurations Expander::multiply(std::vector<PackedStep>* steps) {
  const Buchi::Row& own = row();
  const std::vector<PackedStep> plain =
      steps != nullptr ? std::exchange(*steps, {}) : std::vector<PackedStep>();
  product_.clear();
  const auto add = [&](const uint64_t* words, std::span<const uint32_t> states, size_t index) {
    for (const uint32_t state : states) {
      product_.insert(product_.end(), words, words + width_);
      layout_.automaton.set(&product_[product_.size() - width_], state);
      if (steps != nullptr)
        steps->push_back(index < takenCount_ ? plain[index] : PackedStep());
    }
  };
  for (size_t index = 0; index < takenCount_; ++index)
    add(&taken_[index * width_], own.next, index);
  add(opened_.words.data(), own.jumps, takenCount_);
  if (takenCount_ == 0 && aim_.automaton.countsEnds)
    add(opened_.words.data(), own.next, takenCount_);
  return {product_.data(), product_.size() / width_, width_};
}

void Expander::takeProbeSteps() {
  if (!hasProbes_)
    return;
  const size_t first = out_.size();
  stepper_->addProbeSteps(out_);
  take(out_, first, out_.size());
}

void Expander::takeReduced(bool mayPostpone) {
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
    take(out_, menu.first, menu.first + menu.count);
  }
  isPostponing_ = stubborn_.isPostponing();
}

Configurations Expander::successors(bool mayPostpone) {
  if (!aim_.reduces || !isRunning() || isBlocked())
    return allSuccessors(nullptr);
  takenCount_ = 0;
  isPostponing_ = false;
  if (!hasStarted_)
    out_.start(opened_.words.data());
  takeReduced(mayPostpone);
  if (mayTimeOut_ && !out_.hasSureStep)
    takeTimeouts(nullptr);
  takeProbeSteps();
  return taken(nullptr);
}

size_t Expander::countAll() {
  size_t count = 0;
  for (ProcessId id = 0; id < count_ && isRunning(); ++id)
    count += stubborn_.menuOf(id).count;
  return count;
}

[[gnu::flatten]] Configurations Expander::allSuccessors(std::vector<PackedStep>* steps) {
  takenCount_ = 0;
  isPostponing_ = false;
  if (isBlocked())
    return taken(steps);
  out_.start(opened_.words.data(), !out_.listsMoves);
  out_.steps = steps;
  if (isRunning())
    stepper_->addSteps(0, count_, out_);
  if (out_.listsMoves)
    out_.addLosses();
  take(out_, 0, out_.size());
  const bool mayTimeOut = mayTimeOut_ && !out_.hasSureStep && isRunning();
  takeProbeSteps();
  if (mayTimeOut)
    takeTimeouts(steps);
  out_.steps = nullptr;
  return taken(steps);
}

void Expander::takeTimeouts(std::vector<PackedStep>* steps) {
  std::vector<ChannelId> losses;
  if (!losesEveryStep(&losses) || !idle_.hasTimeout || (out_.listsMoves && !losses.empty()))
    return;
  std::vector<PackedStep> own;
  idle_.start(afterLosses_.data(), false);
  idle_.steps = steps != nullptr ? &own : nullptr;
  idle_.takesTimeouts = true;
  stepper_->addSteps(0, count_, idle_);
  idle_.takesTimeouts = false;
  idle_.steps = nullptr;
  out_.shortage.ofExtra = out_.shortage.ofExtra || idle_.shortage.ofExtra;
  take(idle_, 0, idle_.size());
  for (size_t index = 0; steps != nullptr && index < idle_.size(); ++index)
    steps->emplace_back(own[index]).losses = losses;
}

// Only reads can be lost: all else gets easier with fewer messages. So no more than those must go.
bool Expander::losesEveryStep(std::vector<ChannelId>* losses) {
  afterLosses_ = opened_.words;
  for (;;) {
    idle_.start(afterLosses_.data(), false);
    stepper_->addSteps(0, count_, idle_);
    if (idle_.hasSureStep)
      return false;
    if (idle_.lastLossyRead == NoId)
      return true;
    layout_.channels[idle_.lastLossyRead].erase(afterLosses_.data(), 0, 1);
    if (losses != nullptr)
      losses->push_back(idle_.lastLossyRead);
  }
}

bool Expander::mayGetStuck(std::vector<ChannelId>* losses) {
  return isRunning() && !stepper_->hasFinished() && losesEveryStep(losses) && !idle_.hasTimeout;
}

} // namespace icm
