#include "methods/induction/faulty_sweeps.h"

#include "support/sorted.h"

#include <fmt/core.h>

namespace icm {
namespace {

constexpr uint32_t AnyMessage = 0;

std::vector<MessageId> messagesWritten(const Graph& graph, ChannelId channel) {
  std::vector<MessageId> messages;
  for (const Edge& edge : graph.edges())
    if (edge.label.action == Action::Write && edge.label.channel == channel)
      messages.push_back(edge.label.message);
  sortUnique(messages);
  return messages;
}

} // namespace

void FaultySweeps::fail(const Node& node, std::string_view outcome) const {
  throw Obstacle(fmt::format("after {} '{}', a call may {}",
                             loses(node.channel()) ? "a loss from" : "an insertion into",
                             machine_.vocabulary().channels[node.channel()].name, outcome),
                 node.fault->origin);
}

uint32_t FaultySweeps::idOf(std::vector<MessageId> messages) {
  const uint32_t id = std::ranges::find(sets_.begin() + 1, sets_.end(), messages) - sets_.begin();
  if (id == sets_.size())
    sets_.push_back(std::move(messages));
  return id;
}

uint32_t FaultySweeps::add(Node node, Location at) {
  budget_.tick(8);
  if (node.cursor.isAtEnd()) {
    node.cursor = node.cursor.next(at);
    node.isInSweepOfFault = false;
    if (loses(node.channel()))
      node.suspects = idOf({});
    if (++node.sweeps > MostSweeps)
      fail(node, "never end");
  }
  const uint32_t answer = node.isZero ? static_cast<uint32_t>(*node.isZero) : 2;
  const auto [entry, isNew] =
      ids_.try_emplace({node.cursor,
                        {node.state, node.channel(), node.suspects,
                         static_cast<uint32_t>(node.isInSweepOfFault), answer, node.sweeps}},
                       nodes_.size());
  if (isNew)
    nodes_.push_back(node);
  return entry->second;
}

void FaultySweeps::addFault(const Edge& edge, const Cursor& after,
                            const std::vector<MessageId>& suspects, std::optional<bool> isZero) {
  add({edge.to, after, &edge, idOf(suspects), true, isZero}, edge.origin);
}

void FaultySweeps::addColumns(const Node& node) {
  const auto [least, isExact] = setting_.lengths;
  const bool mayEnd = node.cursor.columnsSeen() + 1 >= least;
  for (const bool isLast : {false, true}) {
    if (isLast ? !mayEnd : mayEnd && isExact)
      continue;
    Node next = node;
    next.cursor.addColumn(isLast, setting_, node.fault->origin);
    add(next, node.fault->origin);
  }
}

void FaultySweeps::follow() {
  std::vector<Edge> steps;
  for (uint32_t id = 0; id < nodes_.size(); ++id) {
    const Node node = nodes_[id];
    if (machine_.hasFailed(node.state))
      fail(node, "fail");
    if (node.cursor.needsColumn(machine_, node.state)) {
      addColumns(node);
      continue;
    }
    for (const Edge& edge : machine_.graph().edgesFrom(node.state)) {
      Node next = node;
      next.state = edge.to;
      if (!take(edge, next))
        continue;
      const uint32_t to = add(next, edge.origin);
      if (!machine_.driverSignal(edge.label))
        steps.push_back({id, to, {}, edge.origin});
    }
  }
  if (!nodes_.empty())
    requireProgress(nodes_.size(), std::move(steps));
}

bool FaultySweeps::take(const Edge& edge, Node& node) {
  const Label& label = edge.label;
  const std::optional<Cursor::Stream> stream = node.cursor.streamOf(machine_, edge);
  if (stream)
    node.cursor.move(*stream, edge.origin);
  else if (const std::optional<IdealMachine::Use> use = machine_.useOf(label))
    return takeSignal(use->signal, edge, node);
  if (label.action == Action::Read && !stream) {
    if (machine_.vocabulary().channels[label.channel].faults == Faults::Insertion)
      fail(node, "read an empty channel");
    return false;
  }
  if (!label.usesChannel(node.channel()))
    return true;
  return loses(label.channel) ? takeAfterLoss(label, node) : takeAfterInsertion(label, node);
}

bool FaultySweeps::takeSignal(Signal signal, const Edge& edge, Node& node) const {
  if (!machine_.driverSignal(edge.label))
    return node.cursor.allows(signal, edge);
  if (isBegin(signal) && callOf(signal) != CounterCall::IsZero)
    node.isZero = signal == Signal::BeginReset ? std::optional(true) : std::nullopt;
  if (isBegin(signal))
    return true;
  if (callOf(signal) == CounterCall::IsZero && node.isZero != (signal == Signal::Zero))
    fail(node, "give a wrong answer");
  if (!node.cursor.isBetweenSweeps())
    fail(node, "return in the middle of a sweep");
  node.sweeps = 0;
  return true;
}

bool FaultySweeps::takeAfterLoss(const Label& label, Node& node) {
  std::vector<MessageId> written = sets_[node.suspects];
  if (label.action == Action::Write) {
    written.push_back(label.message);
    sortUnique(written);
    node.suspects = idOf(std::move(written));
    return true;
  }
  return label.action != Action::Read || !node.cursor.isReadOut(label.channel) ||
         std::ranges::binary_search(written, label.message);
}

bool FaultySweeps::takeAfterInsertion(const Label& label, Node& node) {
  const auto [action, channel, message] = label;
  if (action == Action::Read && !node.isInSweepOfFault)
    node.suspects = AnyMessage;
  if (action != Action::NotIn)
    return action != Action::Empty;
  std::vector<MessageId> left = node.suspects == AnyMessage
                                    ? messagesWritten(machine_.graph(), channel)
                                    : sets_[node.suspects];
  budget_.tick(machine_.graph().edges().size() / 16);
  std::erase(left, message);
  const bool passes = !left.empty();
  node.suspects = idOf(std::move(left));
  return passes;
}

} // namespace icm
