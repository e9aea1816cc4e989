#include "methods/induction/cursor.h"

#include "methods/order/components.h"

#include <algorithm>

namespace icm {
namespace {

[[noreturn]] void outOfStep(Location at) {
  throw Obstacle("its reads, its writes and its inner counter do not keep in step", at,
                 Obstacle::Kind::Lag);
}

} // namespace

std::optional<Cursor::Stream> Cursor::streamOf(const IdealMachine& machine,
                                               const Edge& edge) const {
  const Label& label = edge.label;
  const Stream first = 2 * label.channel;
  if (const std::optional<IdealMachine::Use> use = machine.useOf(label)) {
    if (machine.driverSignal(label) || use->signal > Signal::Dec)
      return std::nullopt;
    const Stream stream = use->signal == Signal::Inc ? first : first + 1;
    if (passed_[stream ^ 1] >= 0)
      throw Obstacle("an inner counter goes both up and down in one sweep", edge.origin);
    return stream;
  }
  if (label.action == Action::Write)
    return first + 1;
  if (label.action != Action::Read || isEmpty(label.channel))
    return std::nullopt;
  if (isReadOut(label.channel))
    throw Obstacle("it reads a message in the sweep that wrote it", edge.origin);
  return first;
}

bool Cursor::needsColumn(const IdealMachine& machine, StateId state) const {
  return std::ranges::any_of(machine.graph().edgesFrom(state), [&](const Edge& edge) {
    const std::optional<Stream> stream = streamOf(machine, edge);
    return stream && !hasLast_ && std::max<int8_t>(passed_[*stream], 0) == width_;
  });
}

bool Cursor::addColumn(bool isLast, const NumeralProof& setting, Location at) {
  hasLast_ = isLast;
  seen_ = std::min(seen_ + 1, setting.lengths.least);
  if (std::cmp_less(width_, setting.lag)) {
    ++width_;
    return false;
  }
  hasFirst_ = false;
  for (int8_t& passed : passed_) {
    if (passed == 0)
      outOfStep(at);
    if (passed > 0)
      --passed;
  }
  return true;
}

uint32_t Cursor::move(Stream stream, Location at) {
  int8_t& passed = passed_[stream];
  if ((passed < 0 && !hasFirst_) || passed == width_)
    outOfStep(at);
  passed = std::max<int8_t>(passed, 0);
  return passed++;
}

bool Cursor::isAtEnd() const {
  return hasLast_ && std::ranges::all_of(
                         passed_, [&](int8_t passed) { return passed < 0 || passed == width_; });
}

Cursor Cursor::next(Location at) const {
  uint32_t full = 0;
  for (ChannelId channel = 0; channel < MostChannels; ++channel) {
    const bool isKept = isFull(channel) && !isRead(channel);
    if (isKept && isWritten(channel))
      throw Obstacle("a channel gets a second row of digits", at);
    full |= isKept || isWritten(channel) ? 1U << channel : 0;
  }
  return Cursor(full);
}

bool Cursor::allows(Signal signal, const Edge& edge) const {
  const Stream first = 2 * edge.label.channel;
  const auto isAtRest = [&](Stream stream) { return passed_[stream] < 0 || isDone(stream); };
  const bool isZero = isAtRest(first) && isAtRest(first + 1);
  if (signal == Signal::Reset && !isZero)
    throw Obstacle("an inner counter is reset in the middle of a sweep", edge.origin);
  return signal == Signal::Reset || isZero == (signal == Signal::Zero);
}

void requireProgress(uint32_t nodes, std::vector<Edge> steps) {
  const Graph graph(nodes, 0, std::move(steps));
  const Components components = findComponents(graph, [](const Edge&) { return true; });
  for (const Edge& step : graph.edges())
    if (components.ofState[step.from] == components.ofState[step.to])
      throw Obstacle("a loop may go round without moving the sweep on", step.origin);
}

} // namespace icm
