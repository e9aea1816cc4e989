#include "evidence/certify/hope_text.h"

#include "decide/hopeless_runs.h"
#include "decide/relax.h"
#include "evidence/certify/arguments.h"
#include "evidence/certify/draft.h"
#include "evidence/certify/run_text.h"
#include "methods/liveness/response.h"
#include "methods/lossy/backward_coverability.h"
#include "verify/hope.h"

#include <fmt/core.h>

namespace icm {
namespace {

constexpr uint64_t WorkOfQuickExploration = 1 << 20;

std::optional<std::string> byExploring(const proof::Waiting& waiting, double work, Budget& budget) {
  std::optional<std::string> line;
  budget.within(static_cast<uint64_t>(work),
                [&] { line = fmt::format("explore {}\n", waiting.explore(NoId)); });
  return line;
}

} // namespace

std::optional<std::string> argueForNoHope(const proof::Run& run, const Automaton& control,
                                          const Rules& rules, const Property& property,
                                          double effort, Budget& budget) {
  const proof::Configuration end = proof::checkRun(run, control, {}, rules, property, budget);
  const std::optional<std::string> argument = argueForNoRun(
      proof::Waiting(control, rules, property, budget).answeringFrom(end), effort, budget);
  return argument ? std::optional(writeRun(run) + "hopeless\n" + *argument) : std::nullopt;
}

std::optional<std::string> argueForHope(const Automaton& control, const Rules& rules,
                                        const Property& property, double effort, Budget& budget) {
  proof::Waiting waiting(control, rules, property, budget);
  const auto root = std::make_shared<View>(control.graph);
  if (!isHopeDecidable(root, rules))
    return byExploring(
        waiting,
        longestTurn(rules.isBounded ? Allowance::Complete : Allowance::WhileFinite, effort),
        budget);
  if (std::optional<std::string> line = byExploring(waiting, WorkOfQuickExploration, budget))
    return line;

  const ViewPtr plain = withoutIdleChannels(root, rules);
  const Response response(property, control, plain->graph(), rules);
  const Hope hope = findHope(plain->graph(), rules.faults.size(), response.answers,
                             response.waitingStates(plain->graph()), budget);
  std::string text;
  std::vector<uint32_t> listed(hope.needs.size());
  for (const StateId state : hope.order) {
    const Contents& need = hope.needs[state][listed[state]++];
    proof::Configuration configuration{state, std::vector<proof::Content>(need.size())};
    for (ChannelId channel = 0; channel < need.size(); ++channel)
      for (const MessageId message : need[channel])
        configuration.channels[channel].push(message);
    waiting.addHope(std::move(configuration));
    text += fmt::format("hope {}", state);
    appendContents(text, need);
    requireRoom((text += '\n').size());
  }
  const std::optional<std::string> argument = argueForNoRun(waiting.withoutHope(), effort, budget);
  return argument ? std::optional(text + *argument) : std::nullopt;
}

} // namespace icm
