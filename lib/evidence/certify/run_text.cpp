#include "evidence/certify/run_text.h"

#include "evidence/certify/draft.h"
#include "evidence/trace/follower.h"

#include <fmt/format.h>

namespace icm {

proof::Run runOf(const Model& model, const Product& told, const Witness& witness, bool entersProbe,
                 Budget& budget) {
  using Kind = proof::Event::Kind;
  StepTable table(model, budget);
  Follower follower(table, told);
  proof::Run run{std::vector<proof::Content>(model.vocabulary.channels.size())};
  for (ChannelId channel = 0; channel < witness.initial.size(); ++channel)
    for (const MessageId message : witness.initial[channel])
      run.initial[channel].push(message);
  std::vector<proof::Event>& events = run.prefix;
  Kind kind = Kind::Step;
  const auto addStep = [&](std::span<const Step> steps, uint32_t index) {
    const uint32_t probes =
        entersProbe ? 0 : std::ranges::count(steps.first(index), true, &Step::isProbing);
    events.push_back({std::exchange(kind, Kind::Step), index - probes});
    requireRoom(2 * events.size());
  };
  const auto addSegment = [&](const Segment& segment) {
    for (uint64_t step = 0; step <= segment.steps; ++step) {
      for (const Fault& fault : segment.faultsAt(step))
        if (fault.position == Fault::Insertion)
          kind = Kind::InsertedStep;
        else
          events.push_back({Kind::Loss, fault.channel, fault.position});
      if (step < segment.steps)
        follower.follow(segment.edges[step], addStep);
    }
  };
  follower.drift(addStep);
  addSegment(witness.prefix);
  // States that behave alike were merged, so it may take several rounds to come back to the same.
  std::map<StateId, size_t> roundStarts;
  while (roundStarts.try_emplace(follower.state(), events.size()).second && !witness.isFinite())
    addSegment(witness.loop);
  const std::span<const proof::Event> loop =
      std::span(events).subspan(roundStarts[follower.state()]);
  run.loop.assign(loop.begin(), loop.end());
  events.resize(events.size() - loop.size());
  return run;
}

std::string writeRun(const proof::Run& run) {
  using Kind = proof::Event::Kind;
  const auto wordsOf = [](const std::vector<proof::Event>& events) {
    std::string words;
    for (const auto& [kind, number, position] : events)
      words += kind == Kind::Loss ? fmt::format(" -{}.{}", number, position)
                                  : fmt::format(" {}{}", kind == Kind::Step ? "" : "+", number);
    return words;
  };
  Contents initial;
  for (const proof::Content& content : run.initial)
    initial.emplace_back(content.word().begin(), content.word().end());
  std::string text = "run";
  appendContents(text, initial);
  return text + '\n' + linesOf("prefix", wordsOf(run.prefix)) + linesOf("loop", wordsOf(run.loop));
}

std::string writeRun(const Graph& graph, const std::vector<bool>& isDead, const Graph& useful,
                     const Lasso& lasso) {
  const auto wordsOf = [&](const std::vector<EdgeId>& edges) {
    std::string words;
    for (const EdgeId id : edges) {
      const StateId from = useful.edge(id).from;
      uint32_t choice = 0;
      for (EdgeId live = useful.firstEdge(from);
           isDead[graph.edgesFrom(from)[choice].to] || live++ < id;)
        ++choice;
      words += fmt::format(" {}", choice);
    }
    return words;
  };
  return "run\n" + linesOf("prefix", wordsOf(lasso.prefix)) + linesOf("loop", wordsOf(lasso.loop));
}

} // namespace icm
