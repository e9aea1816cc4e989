#include "methods/explicit/schedule_subject.h"

#include "methods/explicit/rule_code.h"
#include "support/text.h"
#include "unfold/unfolder.h"

#include <numeric>

namespace icm {
namespace {

constexpr uint64_t WorkPerRuleStep = 8;
/// Either may be an endless loop.
constexpr unsigned MostStepsInBlock = 1000;
constexpr unsigned MostLocalSteps = 16;

} // namespace

class ScheduleSubject::Walker final : public Stepper {
public:
  Walker(const ScheduleSubject& subject, const Layout& layout)
      : own_(subject), schedule_(subject.schedule_), layout_(layout),
        code_(schedule_, cellsIn(layout)), failed_(layout.fields[0][0]),
        lock_(code_.cellOf(*schedule_.lock).field) {
    for (const Schedule::Task& task : schedule_.tasks)
      placeFields_.push_back(code_.cellOf(*task.place).field);
    for (const auto& [proposition, mark] : subject.shown_)
      truths_.push_back(code_.cellOf(*schedule_.truths, proposition).field);
    for (const Rule& rule : schedule_.rules) {
      if (rule.role == Rule::Role::End)
        exitRules_.emplace_back(briefs_.size(), rule.mover.task, rule.mover.from);
      briefs_.push_back(
          {rule.partner.task, rule.partner.from, rule.channel, rule.action, !rule.failure.empty()});
    }
  }

  bool writeInitial(uint64_t* words) override {
    for (const Schedule::Datum& datum : schedule_.data)
      for (size_t element = 0; datum.isKept && element < datum.variable->type->cells; ++element) {
        const RuleCode::Cell& cell = code_.cellOf(*datum.variable, element);
        cell.field.set(words, datum.variable->initial[element] - cell.low);
      }
    return true;
  }

  Sight enter(const uint64_t* words) override {
    words_ = words;
    holder_ = lock_.of(words) - 1;
    if (own_.exits_ == Exits::Prompt && holder_ == NoId)
      holder_ = leavingTask();
    uint64_t signature = failed_.of(words);
    for (const BitField& truth : truths_)
      signature = (2 * signature) + truth.of(words);
    return {truths_.size() < WordBits - 1 ? signature : Sight::NoSignature, failed_.of(words) != 0};
  }

  void addMarks(Marks& marks) override {
    for (size_t index = 0; index < truths_.size(); ++index)
      if (truths_[index].of(words_) != 0)
        marks.push_back(own_.shown_[index].second);
    if (const std::optional<uint32_t> mark = own_.visible.find(FailureMark);
        mark && failed_.of(words_) != 0)
      marks.push_back(*mark);
  }

  void addSteps(ProcessId first, ProcessId last, Successors& out) override {
    for (TaskId task = first; task < last; ++task) {
      if (holder_ != NoId && holder_ != task) {
        if (out.menu != nullptr && holder_ < own_.size())
          out.menu->partners.push_back(holder_);
        continue;
      }
      const TaskPlace& place = placeOf(task, words_);
      if (out.menu != nullptr && !place.needs.empty())
        out.menu->needs.push_back(&place.needs);
      for (const uint32_t rule : place.rules)
        if (isOpen(rule, words_))
          addRule(task, rule, out);
    }
  }

  bool hasFinished() override {
    for (TaskId task = 0; task < own_.size(); ++task)
      if (!schedule_.tasks[task].places[placeFields_[task].of(words_)].mayHalt)
        return holder_ == own_.size();
    return true;
  }

private:
  /// What each step needs of a Rule, close together.
  struct Brief {
    TaskId partner;
    PlaceId partnerPlace;
    ChannelId channel;
    Action action;
    bool fails;
  };
  using Taken = std::pair<EdgeId, PackedLabel>;

  [[nodiscard]] std::vector<RuleCode::Cell> cellsIn(const Layout& layout) const {
    std::vector<RuleCode::Cell> cells(schedule_.initialMemory.size());
    for (const Schedule::Datum& datum : schedule_.data)
      for (size_t element = 0; datum.isKept && element < datum.variable->type->cells; ++element) {
        const auto [task, field] = own_.fieldOfCell_[datum.firstCell + element];
        cells[datum.firstCell + element] = {layout.fields[task][field],
                                            datum.variable->type->scalar().low};
      }
    return cells;
  }

  [[nodiscard]] const TaskPlace& placeOf(TaskId task, const uint64_t* words) const {
    return own_.places_[task][placeFields_[task].of(words)];
  }

  /// NoId if there is none.
  TaskId leavingTask() {
    for (const auto& [id, task, place] : exitRules_)
      if (placeFields_[task].of(words_) == place && isOpen(id, words_))
        return task;
    return NoId;
  }

  bool isOpen(uint32_t rule, const uint64_t* words) {
    const Brief& brief = briefs_[rule];
    return (brief.partner == NoId || placeFields_[brief.partner].of(words) == brief.partnerPlace) &&
           code_.guardHolds(rule, words);
  }

  void addRule(TaskId task, uint32_t rule, Successors& out) {
    const Brief& brief = briefs_[rule];
    if (brief.action != Action::Read) {
      add(task,
          {rule,
           {brief.action, brief.channel,
            brief.action == Action::Write ? code_.letterOf(rule, words_) : 0}},
          out);
      return;
    }
    const auto read = [&](PackedLetter letter) {
      if (code_.accepts(rule, letter, words_))
        add(task, {rule, {Action::Read, brief.channel, letter}}, out);
    };
    out.noteBlockedRead(brief.channel);
    if (!out.inserts(brief.channel)) {
      out.forEachReadable(brief.channel, read);
      return;
    }
    const TypedChannel& channel = own_.system_.channels[brief.channel];
    const uint64_t count = valueCount(*channel.message);
    if (count > MaxListedMessages)
      throw Stopped(fmt::format("to have insertion errors, a channel may have at most {} different "
                                "messages, and '{}' has more",
                                withCommas(MaxListedMessages), channel.name));
    for (PackedLetter letter = 1; letter <= count; ++letter)
      read(letter);
  }

  void add(TaskId task, const Taken& first, Successors& out) {
    const uint32_t rule = first.first;
    const size_t before = out.size();
    sequels_.clear();
    out.add(first.second, task, rule, [&](uint64_t* words) {
      sequel_ = out.steps != nullptr ? &sequels_.emplace_back() : nullptr;
      if (first.second.action == Action::Read) // An earlier outcome may have read on.
        code_.accepts(rule, first.second.letter, words_);
      code_.store(rule, words);
      if (briefs_[rule].fails)
        failed_.set(words, 1);
      else if (out.hastens)
        goOn(task, briefs_[rule].partner, words);
      // A state inside a block has no steps of others, so no cycle proviso could bring those back.
      if (out.menu != nullptr)
        out.noteEffect(lock_.of(words) != 0 || changesTruth(words), briefs_[rule].fails);
      return true;
    });
    for (size_t index = 0; out.steps != nullptr && index < sequels_.size(); ++index)
      (*out.steps)[before + index].sequel = std::move(sequels_[index]);
  }

  [[nodiscard]] bool changesTruth(const uint64_t* words) const {
    return std::ranges::any_of(
        truths_, [&](const BitField& truth) { return truth.of(words) != truth.of(words_); });
  }

  void goOn(TaskId mover, TaskId partner, uint64_t* words) {
    TaskId last = NoId;
    for (unsigned count = 0; lock_.of(words) != 0; ++count)
      if (last = lock_.of(words) - 1;
          last == own_.size() || count == MostStepsInBlock || !takeOnlyStep(last, words))
        return;
    for (const TaskId task : {mover, partner, last})
      for (unsigned count = 0; task != NoId && count < MostLocalSteps &&
                               placeOf(task, words).isLocal && takeOnlyStep(task, words);)
        ++count;
  }

  /// Whether the channel allows it, and with which letter. Nothing if that is not plain.
  std::optional<bool> mayTake(Taken& step, const uint64_t* words) {
    auto& [rule, label] = step;
    if (label.action == Action::Skip)
      return true;
    const PackedChannel& channel = layout_.channels[label.channel];
    if (channel.faults != Faults::Perfect)
      return std::nullopt;
    if (label.action == Action::Read) {
      label.letter = channel.head(words);
      return label.letter != 0 && code_.accepts(rule, label.letter, words);
    }
    label.letter = code_.letterOf(rule, words);
    if (channel.lengthIn(words) < channel.cells)
      return true;
    return channel.isAtCapacity ? std::optional(false) : std::nullopt;
  }

  /// If the task has just one, and that does not fail.
  bool takeOnlyStep(TaskId task, uint64_t* words) {
    Taken only{NoId, {}};
    Taken timeout = only;
    for (const uint32_t rule : placeOf(task, words).rules) {
      if (!isOpen(rule, words))
        continue;
      Taken step{rule, {briefs_[rule].action, briefs_[rule].channel}};
      if (step.second.action == Action::Timeout) { // The block gives way.
        timeout = step;
        continue;
      }
      const std::optional<bool> isEnabled = mayTake(step, words);
      if (!isEnabled || (*isEnabled && std::exchange(only, step).first != NoId))
        return false;
    }
    const auto [rule, label] = only.first != NoId ? only : timeout;
    if (rule == NoId || briefs_[rule].fails)
      return false;
    if (label.action == Action::Read) {
      code_.accepts(rule, label.letter, words);
      layout_.channels[label.channel].erase(words, 0, 1);
    } else if (label.action == Action::Write) {
      const PackedChannel& channel = layout_.channels[label.channel];
      channel.push(words, channel.lengthIn(words), label.letter);
    }
    code_.store(rule, words);
    if (sequel_ != nullptr)
      sequel_->emplace_back(rule, label);
    return true;
  }

  const ScheduleSubject& own_;
  const Schedule& schedule_;
  const Layout& layout_;
  RuleCode code_;
  BitField failed_;
  BitField lock_;
  std::vector<BitField> placeFields_;
  std::vector<BitField> truths_; ///< Of the visible propositions.
  std::vector<Brief> briefs_;
  std::vector<std::tuple<uint32_t, TaskId, PlaceId>> exitRules_;
  const uint64_t* words_ = nullptr;
  TaskId holder_ = NoId;
  std::vector<std::vector<Taken>> sequels_; ///< For each outcome of a step.
  std::vector<Taken>* sequel_ = nullptr;
};

ScheduleSubject::ScheduleSubject(const System& system, const Viewpoint& viewpoint, Exits exits,
                                 Budget& budget)
    : Subject(viewpoint), system_(system), schedule_(*system.schedule), exits_(exits),
      fieldOfCell_(schedule_.initialMemory.size()) {
  workPerStep = WorkPerRuleStep;
  footprint.fields.resize(schedule_.tasks.size());
  footprint.fields[0].push_back(1); // Whether the run has failed.
  for (const Schedule::Datum& datum : schedule_.data)
    for (size_t element = 0; datum.isKept && element < datum.variable->type->cells; ++element) {
      const TaskId task = std::min(datum.owner, size() - 1);
      fieldOfCell_[datum.firstCell + element] = {task, footprint.fields[task].size()};
      footprint.fields[task].push_back(
          std::bit_width(valueCount(datum.variable->type->scalar()) - 1));
    }
  footprint.channels.resize(system.channels.size());
  for (const Rule& rule : schedule_.rules)
    if (rule.action == Action::Write)
      footprint.channels[rule.channel].lastLetter =
          valueCount(*system.channels[rule.channel].message);
  places_ = placesOf(schedule_, footprint, exits == Exits::AtAnyTime, budget);

  std::vector<ProcessId> everyone(size());
  std::iota(everyone.begin(), everyone.end(), 0);
  for (uint32_t index = 0; index < schedule_.propositions.size(); ++index)
    if (const std::optional<uint32_t> mark = visible.find(markOfProposition(index))) {
      shown_.emplace_back(index, *mark);
      if (!schedule_.propositions[index].is(Expr::Kind::Constant))
        owners[*mark] = everyone;
    }
  if (const std::optional<uint32_t> mark = visible.find(FailureMark);
      mark &&
      std::ranges::any_of(schedule_.rules, [](const Rule& rule) { return !rule.failure.empty(); }))
    owners[*mark] = everyone;
}

std::unique_ptr<Stepper> ScheduleSubject::makeStepper(const Layout& layout, Budget& /*budget*/) {
  return std::make_unique<Walker>(*this, layout);
}

} // namespace icm
