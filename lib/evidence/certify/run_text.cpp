#include "evidence/certify/run_text.h"

#include "evidence/certify/draft.h"
#include "evidence/trace/follower.h"

#include <fmt/format.h>

namespace icm {

std::string writeRun(const Model& model, const Product& told, const Witness& witness,
                     bool entersProbe, Budget& budget) {
  StepTable table(model, budget);
  Follower follower(table, told);
  std::string words;
  bool isInserted = false;
  const auto addStep = [&](std::span<const Step> steps, uint32_t index) {
    const size_t probes =
        entersProbe ? 0 : std::ranges::count(steps.first(index), true, &Step::isProbing);
    fmt::format_to(std::back_inserter(words), " {}{}", std::exchange(isInserted, false) ? "+" : "",
                   index - probes);
    requireRoom(words.size());
  };
  const auto addSegment = [&](const Segment& segment) {
    for (uint64_t step = 0; step <= segment.steps; ++step) {
      for (const Fault& fault : segment.faultsAt(step))
        if (fault.position == Fault::Insertion)
          isInserted = true;
        else
          words += fmt::format(" -{}.{}", fault.channel, fault.position);
      if (step < segment.steps)
        follower.follow(segment.edges[step], addStep);
    }
  };
  follower.drift(addStep);
  addSegment(witness.prefix);
  // States that behave alike were merged, so it may take several rounds to come back to the same.
  std::map<StateId, size_t> roundStarts;
  while (roundStarts.try_emplace(follower.state(), words.size()).second && !witness.isFinite())
    addSegment(witness.loop);
  const size_t loopStart = roundStarts[follower.state()];
  std::string text = "run";
  appendContents(text, witness.initial);
  return text + '\n' + linesOf("prefix", std::string_view(words).substr(0, loopStart)) +
         linesOf("loop", std::string_view(words).substr(loopStart));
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
