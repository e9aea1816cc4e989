#include "evidence/certify/draft.h"

#include "methods/counting/accepting_cycles.h"
#include "methods/order/components.h"
#include "support/files.h"

#include <fmt/format.h>

#include <algorithm>

namespace icm {

std::string linesOf(std::string_view keyword, std::string_view words) {
  constexpr size_t LineWidth = 96;
  std::string text;
  while (!words.empty()) {
    const std::string_view line = words.substr(0, words.find(' ', LineWidth));
    text += fmt::format("{}{}\n", keyword, line);
    words.remove_prefix(line.size());
  }
  return text;
}

void requireRoom(size_t bytes) {
  if (bytes > MaxFileBytes)
    throw TooLarge();
}

void appendContents(std::string& text, const Contents& contents) {
  for (ChannelId channel = 0; channel < contents.size(); ++channel)
    if (!contents[channel].empty())
      fmt::format_to(std::back_inserter(text), " c{}: {}", channel,
                     fmt::join(contents[channel], " "));
}

// A step into a dead state still keeps its source from being stuck.
Graph Draft::usefulGraph() const {
  const Graph& graph = problem_.graph;
  std::vector<Edge> edges;
  for (const Edge& edge : graph.edges())
    if (!problem_.isDead[edge.from] && (problem_.seeksDeadlock || !problem_.isDead[edge.to]))
      edges.push_back({edge.from, edge.to, problem_.uses(edge.label) ? edge.label : Label{}});
  return {graph.stateCount(), graph.initial(), std::move(edges)};
}

void Draft::removeHopelessStates() {
  const Graph& graph = problem_.graph;
  const std::vector<bool>& isSought = problem_.isSought;
  const std::vector<uint32_t> distance = distancesTo(
      graph, problem_.seeksDeadlock ? isSought : statesOnAcceptingCycles(graph, isSought));
  std::vector<StateId> batch;
  const auto endBatch = [&] {
    if (!batch.empty())
      infer({Inference::Kind::Dead, NoId, -1, batch});
    batch.clear();
  };
  // A hopeless state that is sought is on no cycle, so all that it leads to comes before it.
  const Components components = findComponents(graph, [](const Edge&) { return true; });
  for (const StateId state : std::views::reverse(components.inOrder)) {
    if (distance[state] != NoId)
      continue;
    if (isSought[state])
      endBatch();
    batch.push_back(state);
  }
  endBatch();
}

void Draft::keepBlockingChannels(const std::function<bool(ChannelId)>& wanted) {
  const Graph graph = usefulGraph();
  std::vector<bool> isWritten(problem_.rules.faults.size());
  for (const Edge& edge : graph.edges())
    if (edge.label.action == Action::Write)
      isWritten[edge.label.channel] = true;
  std::vector<bool> blocks(isWritten.size());
  for (const Edge& edge : graph.edges())
    if (const Label& label = edge.label;
        proof::mayBlock(label, problem_.rules) &&
        (!label.isTest() || isWritten[label.channel] || problem_.seeksDeadlock ||
         problem_.rules.faults[label.channel] == Faults::Insertion))
      blocks[label.channel] = true;
  std::vector<ChannelId> kept;
  for (ChannelId channel = 0; channel < blocks.size(); ++channel)
    if (blocks[channel] && (!wanted || wanted(channel)))
      kept.push_back(channel);
  if (kept.size() == blocks.size())
    return;
  problem_.keep(kept);
  text_ += kept.empty() ? "keep\n" : fmt::format("keep {}\n", fmt::join(kept, " "));
}

void Draft::relax() {
  problem_.relax();
  text_ += "relax\n";
}

void Draft::infer(const Inference& inference) {
  const auto& [kind, channel, value, states] = inference;
  const auto out = std::back_inserter(text_);
  switch (kind) {
  case Inference::Kind::Dead:
    problem_.limit({}, -1, states);
    text_ += "dead";
    break;
  case Inference::Kind::Threshold:
    problem_.limit({channel}, value, states);
    fmt::format_to(out, "threshold {} {}", channel, value);
    break;
  case Inference::Kind::Absent:
    problem_.limit({channel, static_cast<MessageId>(value)}, 0, states);
    fmt::format_to(out, "absent {} {}", channel, value);
    break;
  case Inference::Kind::Empty:
    problem_.limitToEmpty(channel, states);
    fmt::format_to(out, "empty {}", channel);
  }
  fmt::format_to(out, " {}\n", fmt::join(states, " "));
  requireRoom(text_.size());
}

void Draft::fold(const std::vector<proof::Bound>& bounds, Budget& budget) {
  problem_.fold(bounds, budget);
  text_ += "fold";
  for (const auto& [channel, length] : bounds)
    text_ += fmt::format(" {}:{}", channel, length);
  text_ += '\n';
}

} // namespace icm
