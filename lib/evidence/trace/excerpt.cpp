#include "evidence/trace/excerpt.h"

namespace icm {
namespace {

class Cutter : public Listener {
public:
  Cutter(const Model& model, const Focus& focus, ExcerptSize size, ExcerptReader& reader)
      : model_(model), focus_(focus), size_(size), reader_(reader) {}

  void begin(const World& world) override { reader_.begin(passed_ = {model_, world}); }

  void add(const Row& row) override {
    if (!focus_.shows(row))
      return;
    if (shown_ < size_.first) {
      ++shown_;
      show(row);
      return;
    }
    const uint64_t room = size_.whole - size_.first;
    if (held_.size() < room) {
      held_.push_back(row);
    } else if (room == 0) {
      drop(row);
    } else {
      drop(held_[oldest_]);
      held_[oldest_] = row;
      oldest_ = oldest_ + 1 == room ? 0 : oldest_ + 1;
    }
  }

  void skip(uint64_t steps) override {
    release(0);
    passed_.isKnown = false;
    omitted_ = saturatingSum(omitted_.value_or(0), steps);
    shown_ = size_.first;
  }

  void beginLoop() override {
    endSegment();
    reader_.beginLoop();
  }

  void end(const World& world) override {
    endSegment();
    reader_.end({model_, world});
  }

private:
  void endOmission() {
    if (const std::optional<uint64_t> steps = std::exchange(omitted_, std::nullopt))
      reader_.omit(*steps, passed_);
  }

  void show(const Row& row) {
    endOmission();
    passed_.apply(row);
    reader_.add(row);
  }

  void drop(const Row& row) {
    passed_.apply(row);
    omitted_ = saturatingSum(omitted_.value_or(0), row.steps);
  }

  /// Shows the rows that are held: all of them if none is missing yet, else the last `count`.
  void release(uint64_t count) {
    const size_t dropped = omitted_ ? held_.size() - std::min<size_t>(count, held_.size()) : 0;
    for (size_t index = 0; index < held_.size(); ++index)
      if (const Row& row = held_[(oldest_ + index) % held_.size()]; index < dropped)
        drop(row);
      else
        show(row);
    held_.clear();
    oldest_ = 0;
  }

  void endSegment() {
    release(size_.last);
    endOmission();
    shown_ = 0;
  }

  const Model& model_;
  const Focus& focus_;
  ExcerptSize size_;
  ExcerptReader& reader_;
  Snapshot passed_; ///< After the last row that was shown or dropped.
  uint64_t shown_ = 0;
  std::vector<Row> held_; ///< A ring.
  size_t oldest_ = 0;
  std::optional<uint64_t> omitted_;
};

} // namespace

Snapshot::Snapshot(const Model& model, const World& world)
    : states(world.states), isKnown(world.isKnown) {
  for (const Model::Variable& variable : model.variables)
    values.emplace_back(world.valueOf(variable).begin(), world.valueOf(variable).end());
  for (ChannelId channel = 0; channel < world.queues.size(); ++channel)
    channels.push_back(world.viewOf(channel));
}

void Snapshot::apply(const Row& row) {
  for (const auto& [id, value] : row.variables)
    values[id] = value;
  for (const ChannelView& view : row.channels)
    channels[view.channel] = view;
  for (const auto& [id, state] : row.states)
    states[id] = state;
}

void readExcerpt(const Model& model, const Trace& trace, Calls calls, const Focus& focus,
                 ExcerptSize size, ExcerptReader& reader) {
  Cutter cutter(model, focus, size, reader);
  trace.play(cutter, calls);
}

} // namespace icm
