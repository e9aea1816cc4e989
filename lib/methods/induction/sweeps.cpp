#include "methods/induction/sweeps.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {

/// The product of one sweep with a set. Its arcs carry the columns that leave the window.
class Sweeps::Sweep {
public:
  Sweep(Sweeps& call, const Stage& start)
      : call_(call), machine_(call.machine_), numerals_(call.numerals_), words_(start.words),
        channels_(machine_.realChannels()) {
    for (ChannelId channel = 0; channel < channels_; ++channel)
      messages_.push_back(numerals_.messagesIn(words_, channel));
    nfa_.initial = {idOf({start.state, 0, Cursor(numerals_.fullChannels(words_))}, 0)};
  }

  /// Gives the stages that it may end in.
  std::vector<Stage> run() {
    for (size_t index = 0; index < nodes_.size(); ++index) // NOLINT(modernize-loop-convert)
      expand(Visit(nodes_[index]));
    requireProgress(nfa_.stateCount, std::move(steps_));
    handOverFaults();
    std::vector<Stage> stages;
    for (const auto& [state, final] : exits_) {
      nfa_.finals = {final};
      stages.push_back({state, Dfa(nfa_, call_.budget_)});
    }
    return stages;
  }

private:
  /// For each column, its letter in the set and then what has been written to each channel.
  using Window = absl::InlinedVector<uint32_t, 8>;
  struct Node {
    StateId state;
    uint32_t inWords; ///< The state of the set's automaton.
    Cursor cursor;
    Window window;
  };
  struct Visit {
    Node node;
    uint32_t id;
    Location cause; ///< Of the step that first led here.
  };

  uint32_t idOf(Node node, Location cause) {
    call_.budget_.tick(8);
    const auto [entry, isNew] =
        ids_.try_emplace({node.state, node.inWords, node.cursor, node.window}, nfa_.stateCount);
    if (isNew)
      nodes_.push_back({std::move(node), nfa_.addState(), cause});
    return entry->second;
  }

  /// Takes the oldest column out of the window, as the sweep leaves it.
  Letter retire(Node& node) {
    column_ = numerals_[node.window[0]];
    for (ChannelId channel = 0; channel < channels_; ++channel)
      if (node.cursor.isRead(channel) || node.cursor.isWritten(channel))
        column_.messages[channel] = node.window[1 + channel];
    node.window.erase(node.window.begin(), node.window.begin() + 1 + channels_);
    return numerals_.letterOf(column_);
  }

  void addColumns(const Visit& from) {
    for (const Arc& arc : words_.arcsFrom(from.node.inWords)) {
      Node next = from.node;
      next.inWords = arc.to;
      const bool isOneOut =
          next.cursor.addColumn(numerals_[arc.letter].isLast, call_.setting_, from.cause);
      const Letter letter = isOneOut ? retire(next) : Arc::Epsilon;
      next.window.push_back(arc.letter);
      next.window.resize(next.window.size() + channels_, NoId);
      nfa_.arcs.push_back({from.id, letter, idOf(std::move(next), from.cause)});
    }
  }

  void arrive(uint32_t from, Node node, Location at) {
    if (!node.cursor.isAtEnd()) {
      const uint32_t to = idOf(std::move(node), at);
      nfa_.arcs.push_back({from, Arc::Epsilon, to});
      steps_.push_back({from, to, {}, at});
      return;
    }
    std::ignore = node.cursor.next(at);
    while (!node.window.empty()) {
      nfa_.arcs.push_back({from, retire(node), nfa_.stateCount});
      from = nfa_.addState();
    }
    const auto [exit, isNew] = exits_.try_emplace(node.state, nfa_.stateCount);
    if (isNew)
      nfa_.addState();
    nfa_.arcs.push_back({from, Arc::Epsilon, exit->second});
  }

  void expand(const Visit& from) {
    const Node& node = from.node;
    if (machine_.hasFailed(node.state))
      throw Obstacle("a call may fail", from.cause);
    if (node.cursor.needsColumn(machine_, node.state)) {
      addColumns(from);
      return;
    }
    bool goesOn = false;
    const std::span<const Edge> edges = machine_.graph().edgesFrom(node.state);
    for (const Edge& edge : edges) {
      call_.budget_.tick();
      if (const std::optional<Signal> signal = machine_.driverSignal(edge.label);
          signal && !isBegin(*signal)) {
        if (!node.cursor.isBetweenSweeps())
          throw Obstacle("a call returns in the middle of a sweep", from.cause);
        call_.ends_.push_back({edge.to, *signal, words_});
        goesOn = true;
      } else if (Node next{edge.to, node.inWords, node.cursor, node.window}; take(edge, next)) {
        arrive(from.id, std::move(next), edge.origin != 0 ? edge.origin : from.cause);
        goesOn = true;
      }
    }
    if (!goesOn)
      throw Obstacle("a call may block with no fault",
                     edges.empty() ? from.cause : edges[0].origin);
  }

  /// Makes `node` the one after `edge`. False if that needs a fault, or is blocked.
  bool take(const Edge& edge, Node& node) {
    const Label& label = edge.label;
    const std::optional<Cursor::Stream> stream = node.cursor.streamOf(machine_, edge);
    const uint32_t place = stream ? node.cursor.move(*stream, edge.origin) * (1 + channels_) : 0;
    if (const std::optional<Signal> signal = machine_.driverSignal(label))
      return call_.call_ && signal == beginOf(*call_.call_);
    if (const std::optional<IdealMachine::Use> use = machine_.useOf(label))
      return stream || node.cursor.allows(use->signal, edge);
    if (!label.usesChannel())
      return true;
    if (label.action == Action::Write) {
      node.window[place + 1 + label.channel] = label.message;
      written_[label.channel].insert(label.message);
      call_.setting_.rotates = call_.setting_.rotates || node.cursor.isFull(label.channel);
      return true;
    }
    if (label.isTest())
      return passes(edge, node.cursor);
    const auto& [name, faults, capacity] = machine_.vocabulary().channels[label.channel];
    if (faults == Faults::Insertion && !stream)
      throw Obstacle(fmt::format("it reads '{}' when that is empty", name), edge.origin);
    if (faults == Faults::Insertion ||
        (faults == Faults::Lossy && !node.cursor.isEmpty(label.channel)))
      noteFault(edge, node.cursor);
    return stream && numerals_[node.window[place]].messages[label.channel] == label.message;
  }

  bool passes(const Edge& test, const Cursor& cursor) {
    const auto [action, channel, message] = test.label;
    if (cursor.isEmpty(channel))
      return true;
    if (action == Action::NotIn) {
      if (cursor.isWritten(channel) || std::ranges::binary_search(messages_[channel], message))
        throw Obstacle("an occurrence test may block with no fault", test.origin);
      return true;
    }
    if (machine_.vocabulary().channels[channel].faults == Faults::Lossy)
      noteFault(test, cursor);
    return false;
  }

  void noteFault(const Edge& edge, const Cursor& after) {
    if (call_.faulty != nullptr)
      faults_.emplace(&edge, after);
  }

  void handOverFaults() {
    if (faults_.empty())
      return;
    const std::optional<bool> isZero = call_.isZeroAfter(words_);
    for (const auto& [edge, after] : faults_) {
      const auto [action, channel, message] = edge->label;
      const std::set<MessageId>& written = written_[channel];
      if (machine_.vocabulary().channels[channel].faults == Faults::Insertion)
        call_.faulty->addFault(*edge, after, messages_[channel], isZero);
      else if (action != Action::Read || !after.isReadOut(channel) || written.contains(message))
        call_.faulty->addFault(*edge, after, {written.begin(), written.end()}, isZero);
    }
  }

  Sweeps& call_;
  const IdealMachine& machine_;
  Numerals& numerals_;
  const Dfa& words_;
  ChannelId channels_;
  std::vector<std::vector<MessageId>> messages_; ///< That each channel may hold at the start.
  std::vector<Visit> nodes_;
  absl::flat_hash_map<std::tuple<StateId, uint32_t, Cursor, Window>, uint32_t> ids_;
  Nfa nfa_;
  std::vector<Edge> steps_;
  std::map<StateId, uint32_t> exits_;
  std::map<ChannelId, std::set<MessageId>> written_;
  std::set<std::pair<const Edge*, Cursor>> faults_; ///< With the cursor after each.
  Column column_;
};

std::vector<CallEnd> Sweeps::run(StateId state, const Dfa& words, bool isZero,
                                 std::optional<CounterCall> call) {
  call_ = call;
  isZero_ = isZero;
  stepOfLoops_ = 0;
  done_.clear();
  runFrom({state, words});
  return std::exchange(ends_, {});
}

std::optional<bool> Sweeps::isZeroAfter(const Dfa& words) {
  if (call_ != CounterCall::Inc && call_ != CounterCall::Dec)
    return call_ != CounterCall::IsZero || isZero_;
  const Dfa after = numerals_.added(words, call_ == CounterCall::Inc ? 1 : -1);
  for (const bool isZero : {true, false})
    if (numerals_.withValue(after, !isZero).isEmpty())
      return isZero;
  return std::nullopt;
}

void Sweeps::runFrom(const Stage& stage) {
  if (std::ranges::count(done_, stage) > 0 || repeatsEarlier(stage))
    return;
  if (path_.size() > MostSweeps) {
    const std::span<const Edge> edges = machine_.graph().edgesFrom(stage.state);
    throw Obstacle(fmt::format("a call may take more than {} sweeps", MostSweeps),
                   edges.empty() ? 0 : edges[0].origin);
  }
  path_.push_back(&stage);
  for (const Stage& next : Sweep(*this, stage).run())
    runFrom(next);
  path_.pop_back();
  done_.push_back(stage);
}

// `reset` may count to zero. It forgets the digits, so they are free to follow the loop. If they
// go one way in each round and never wrap, the loop ends.
bool Sweeps::repeatsEarlier(const Stage& stage) {
  for (const Stage* earlier : path_) {
    if (call_ != CounterCall::Reset || earlier->state != stage.state)
      continue;
    for (const int step : {-1, 1}) {
      const Dfa moved = numerals_.added(stage.words, step);
      if (step != -stepOfLoops_ && subtract(moved, earlier->words, budget_).isEmpty() &&
          numerals_.withValue(step > 0 ? moved : stage.words, true).isEmpty()) {
        stepOfLoops_ = step;
        return true;
      }
    }
  }
  return false;
}

} // namespace icm
