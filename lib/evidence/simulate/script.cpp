#include "evidence/simulate/script.h"

#include "methods/order/pumping.h"
#include "support/name_table.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

class Misfit : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

class Writer {
public:
  Writer(Script& script, const Vocabulary& vocabulary) : script_(script), vocabulary_(vocabulary) {
    for (const Channel& channel : vocabulary.channels)
      channels_.intern(channel.name);
    for (const std::string& message : vocabulary.alphabet)
      messages_.intern(message);
  }

  void write(const SavedRun& saved) {
    for (const auto& [name, messages] : saved.initial) {
      const ChannelId channel = channelOf(name);
      script_.witness.initial.resize(channels_.size());
      for (const std::string& message : messages)
        script_.witness.initial[channel].push_back(messageOf(message));
      script_.atEnd[channel].assign(script_.witness.initial[channel]);
    }
    for (size_t index = 0; index < saved.steps.size(); ++index)
      add(saved.steps[index],
          index < saved.loopStart ? script_.witness.prefix : script_.witness.loop);
  }

private:
  static uint32_t idOf(const NameTable& names, std::string_view kind, std::string_view name) {
    const std::optional<uint32_t> id = names.find(name);
    if (!id)
      throw Misfit(fmt::format("the model has no {} '{}'", kind, name));
    return *id;
  }
  [[nodiscard]] ChannelId channelOf(std::string_view name) const {
    return idOf(channels_, "channel", name);
  }
  [[nodiscard]] MessageId messageOf(std::string_view name) const {
    return idOf(messages_, "message", name);
  }

  [[nodiscard]] Label labelOf(const SavedLabel& saved) const {
    Label label{saved.action};
    if (label.usesChannel())
      label.channel = channelOf(saved.channel);
    if (label.usesMessage())
      label.message = messageOf(saved.message);
    return label;
  }

  void require(Faults needed, ChannelId channel, std::string_view deed) const {
    if (const Channel& own = vocabulary_.channels[channel]; own.faults != needed)
      throw Misfit(fmt::format("it {} '{}', which is not {} here; see --faults", deed, own.name,
                               needed == Faults::Lossy ? "lossy" : "open to insertions"));
  }

  void lose(const SavedLoss& loss, uint64_t step, std::vector<Fault>& faults) {
    const ChannelId channel = channelOf(loss.channel);
    require(Faults::Lossy, channel, "loses a message from");
    const Word word = script_.atEnd[channel].word();
    const MessageId message = messageOf(loss.message);
    const uint32_t position =
        loss.position.value_or(std::ranges::find(word, message) - word.begin());
    if (position >= word.size() || word[position] != message)
      throw Misfit(fmt::format("there is no '{}' to lose from '{}'", loss.message, loss.channel));
    faults.push_back({step, channel, position});
    script_.atEnd[channel].lose(position);
  }

  /// A fault that the step would make anyway is left to it, since a later round may need another.
  void add(const SavedStep& step, Segment& segment) {
    const Label label = labelOf(step.label);
    std::vector<Fault> faults;
    size_t kept = 0;
    for (const SavedLoss& loss : step.lost) {
      const ChannelId channel = channelOf(loss.channel);
      const std::optional<size_t> needed = label.usesChannel(channel)
                                               ? firstLossOf(label, script_.atEnd[channel].word())
                                               : std::nullopt;
      lose(loss, segment.steps, faults);
      kept = needed == faults.back().position ? kept : faults.size();
    }
    faults.resize(kept);
    if (label.usesChannel())
      useChannel(label, step.isInserted, segment.steps, faults);
    if (label.action == Action::Timeout)
      script_.atTimeouts.emplace(script_.labels.size(), script_.atEnd);
    for (const SavedLoss& loss : step.thenLost)
      lose(loss, segment.steps + 1, faults);
    segment.faults.insert(segment.faults.end(), faults.begin(), faults.end());
    segment.edges.push_back(script_.labels.size());
    ++segment.steps;
    script_.labels.push_back(label);
  }

  void useChannel(const Label& label, bool isInserted, uint64_t step, std::vector<Fault>& faults) {
    Queue& queue = script_.atEnd[label.channel];
    const Word word = queue.word();
    if (isInserted && label.action == Action::Read) {
      require(Faults::Insertion, label.channel, "reads an inserted message from");
      if (!word.empty() && word[0] == label.message)
        faults.push_back({step, label.channel, Fault::Insertion});
    } else if ((label.action == Action::Write &&
                script_.rules.isFull(label.channel, word.size())) ||
               queue.step(label, script_.rules.faults[label.channel]) == Queue::Outcome::Blocked) {
      throw Misfit(
          fmt::format("what '{}' holds blocks it", vocabulary_.channels[label.channel].name));
    }
    queue.dropHistory();
  }

  Script& script_;
  const Vocabulary& vocabulary_;
  NameTable channels_;
  NameTable messages_;
};

Graph lassoOf(const Script& script) {
  const uint32_t count = script.labels.size();
  std::vector<Edge> edges;
  edges.reserve(count);
  for (StateId state = 0; state < count; ++state)
    edges.push_back({state, state + 1, script.labels[state]});
  edges.back().to = script.witness.prefix.steps;
  return {count, 0, std::move(edges)};
}

} // namespace

Script::Script(const SavedRun& saved, const Vocabulary& vocabulary)
    : rules(vocabulary.rules(saved.capacity)), atEnd(vocabulary.channels.size()) {
  try {
    Writer(*this, vocabulary).write(saved);
  } catch (const Misfit& reason) {
    misfit = reason.what();
  }
}

bool Script::repeats(Budget& budget) const {
  return isRun(lassoOf(*this), rules, witness, budget);
}

Contents Script::contentsInLoop(uint64_t step) const {
  const Graph lasso = lassoOf(*this);
  Segment start = witness.loop;
  start.edges.resize(start.steps = step);
  std::erase_if(start.faults, [&](const Fault& fault) { return fault.step >= step; });
  Replay replay(lasso, rules, witness.initial);
  replay.follow(witness.prefix);
  replay.follow(start);
  return replay.contents();
}

} // namespace icm
