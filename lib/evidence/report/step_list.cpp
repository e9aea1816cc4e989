#include "evidence/report/step_list.h"

#include <algorithm>
#include <utility>

namespace icm {
namespace {

class StepGatherer : public Listener {
public:
  StepGatherer(const Model& model, StepReader& reader) : model_(model), reader_(reader) {}

  void begin(const World& world) override { reader_.begin(world); }

  void add(const Row& row) override {
    next_.output += row.output;
    for (const auto& [id, value] : row.variables) {
      const Model::Variable& variable = model_.variables[id];
      const auto [place, isNew] = placeOfChange_.try_emplace(id, next_.changed.size());
      if (isNew)
        next_.changed.emplace_back(variable.name, "");
      next_.changed[place->second].second = spell(*variable.declared->type, value);
    }
  }

  void lose(ChannelId channel, uint32_t position, const World& world) override {
    const Word word = world.queues[channel].word();
    const MessageId message = word[position];
    next_.lost.push_back(
        {channel, message, position, std::ranges::count(word.first(position), message) == 0});
  }

  void endStep(const StepFacts& step) override {
    release();
    if (isCut_)
      return;
    next_.from = step.nameOf(step.from);
    next_.to = step.nameOf(step.to);
    next_.label = step.label;
    next_.origin = step.origin;
    next_.process = model_.nameOf(step.process);
    next_.isInserted = step.isInserted;
    next_.isProbing = step.isProbing;
    held_ = std::exchange(next_, {});
    placeOfChange_.clear();
  }

  void skip(uint64_t /*steps*/) override { isCut_ = true; }

  void beginLoop() override {
    endSegment();
    reader_.beginLoop();
  }

  void end(const World& world) override {
    endSegment();
    reader_.end(world, !isCut_);
  }

private:
  void release() {
    if (const std::optional<ListedStep> step = std::exchange(held_, std::nullopt))
      reader_.add(*step);
  }

  void endSegment() {
    if (held_)
      held_->thenLost = std::exchange(next_.lost, {});
    release();
  }

  const Model& model_;
  StepReader& reader_;
  bool isCut_ = false;
  std::optional<ListedStep> held_; ///< The last step, which losses may yet follow.
  ListedStep next_;
  std::map<uint32_t, size_t> placeOfChange_; ///< In `next_`, by variable.
};

} // namespace

void listSteps(const Model& model, const Trace& trace, StepReader& reader) {
  StepGatherer gatherer(model, reader);
  trace.play(gatherer, Calls::Open);
}

} // namespace icm
