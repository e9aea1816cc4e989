#include "api/witness.h"

#include "evidence/report/step_list.h"

#include <tuple>

namespace icm::api {
namespace {

Witness::Action convert(Action action) {
  switch (action) {
  case Action::Write: return Witness::Action::Write;
  case Action::Read: return Witness::Action::Read;
  case Action::Empty: return Witness::Action::Empty;
  case Action::NotIn: return Witness::Action::NotIn;
  default: return Witness::Action::Skip;
  }
}

class WitnessFiller : public StepReader {
public:
  WitnessFiller(const Model& model, Witness& witness, const Budget& budget)
      : names_(model.vocabulary), sources_(model.sources), witness_(witness), budget_(budget),
        steps_(&witness.prefix) {}

  void begin(const World& world) override { witness_.initial = contentsOf(world); }

  void add(const ListedStep& listed) override {
    const Label& label = listed.label;
    const Position at = listed.origin != 0 ? sources_.position(listed.origin) : Position{};
    budget_.reserveGrowth(*steps_);
    steps_->push_back({.process = std::string(listed.process),
                       .file = std::string(at.file),
                       .line = at.line,
                       .column = at.column,
                       .from = listed.from,
                       .to = listed.to,
                       .label = names_.spell(label),
                       .action = convert(label.action),
                       .channel = label.usesChannel() ? names_.channels[label.channel].name : "",
                       .message = label.usesMessage() ? nameOf(label.message) : "",
                       .isInserted = listed.isInserted,
                       .isProbe = listed.isProbing,
                       .lost = lossesOf(listed.lost),
                       .thenLost = lossesOf(listed.thenLost),
                       .changed = {listed.changed.begin(), listed.changed.end()}});
  }

  void beginLoop() override { steps_ = &witness_.loop; }

  void end(const World& world, bool isWhole) override {
    if (isWhole && witness_.loopSteps == 0)
      witness_.final = contentsOf(world);
    witness_.isComplete = isWhole;
  }

private:
  [[nodiscard]] std::string nameOf(MessageId message) const { return names_.alphabet[message]; }

  [[nodiscard]] Witness::Contents contentsOf(const World& world) const {
    Witness::Contents contents;
    for (ChannelId channel = 0; channel < world.queues.size(); ++channel)
      for (const MessageId message : world.queues[channel].word())
        contents[names_.channels[channel].name].push_back(nameOf(message));
    return contents;
  }

  [[nodiscard]] std::vector<Witness::Loss> lossesOf(std::span<const ListedLoss> listed) const {
    std::vector<Witness::Loss> losses;
    losses.reserve(listed.size());
    for (const ListedLoss& loss : listed)
      losses.push_back({names_.channels[loss.channel].name, nameOf(loss.message), loss.position});
    return losses;
  }

  const Vocabulary& names_;
  const Sources& sources_;
  Witness& witness_;
  const Budget& budget_;
  std::vector<Witness::Step>* steps_;
};

} // namespace

Witness witnessOf(const Model& model, const Trace& trace, uint64_t maxSteps, const Budget& budget) {
  Witness witness{trace.prefixSteps, trace.loopSteps};
  WitnessFiller filler(model, witness, budget);
  if (trace.steps() <= maxSteps) // If a limit stops this, the witness says that it is not complete.
    std::ignore = budget.attempt([&] { listSteps(model, trace, filler); });
  return witness;
}

} // namespace icm::api
