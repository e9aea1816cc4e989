#include "decide/search_subject.h"

#include "decide/portfolio.h"
#include "methods/explicit/grouped_network.h"
#include "methods/explicit/network_subject.h"
#include "methods/explicit/process_subject.h"
#include "methods/explicit/schedule_subject.h"
#include "methods/explicit/scheduled_run.h"
#include "passes/groups.h"

namespace icm {
namespace {

void joinWithinAlternatives(const Formula& goal, const Network& network, Groups& groups,
                            Budget& budget) {
  if (goal.connective == Connective::Or) {
    for (const Formula& alternative : goal.operands)
      joinWithinAlternatives(alternative, network, groups, budget);
  } else if (goal.connective != Connective::Mark) {
    budget.tick(network.components.size());
    MarkNames marks;
    goal.addMarksTo(marks);
    groups.joinByMarks(marks);
  }
}

} // namespace

SearchSubject subjectOf(const Network& network, const SubjectOptions& options, Inquiry& inquiry) {
  Budget& budget = inquiry.budget;
  if (options.probedMark.empty() && inquiry.engines.options.makesTables)
    if (const std::shared_ptr<GroupedNetwork> grouped = GroupedNetwork::make(
            network, {options.viewpoint, options.seeksDeadlock, options.reduces}, inquiry.rules,
            budget))
      return {{grouped, &grouped->tables()},
              [grouped, &budget](const Layout& layout, const PackedRun& run) {
                return grouped->mapRun(layout, run, budget);
              },
              [grouped](ComponentId id) { return grouped->groupOf(id); }};
  const auto whole = std::make_shared<NetworkSubject>(network, options.viewpoint,
                                                      options.probedMark, inquiry.rules, budget);
  return {whole, [whole, &budget](const Layout& layout, const PackedRun& run) {
            return whole->mapRun(layout, run, budget);
          }};
}

SearchSubject subjectOf(LazyNetwork& network, const SubjectOptions& options, Inquiry& inquiry) {
  Budget& budget = inquiry.budget;
  if (network.system().schedule)
    return {std::make_shared<ScheduleSubject>(network.system(), options.viewpoint,
                                              ScheduleSubject::Exits::AtAnyTime, budget),
            [&network, &budget](const Layout&, const PackedRun& run) {
              return mapScheduledRun(run, network, budget);
            }};
  const auto processes =
      std::make_shared<ProcessSubject>(network.system(), *network.focus(), options.viewpoint,
                                       SizeGuard(network.maxStates(), budget));
  return {processes, [processes, &network, &budget](const Layout& layout, const PackedRun& run) {
            return processes->mapRun(layout, run, network, budget);
          }};
}

Finding findingOf(MappedRun run) {
  return Finding::foundIn(std::make_shared<Product>(std::move(run.part)), std::move(run.witness));
}

Finding sawAll(const Aim& aim) {
  return Finding::none(
      std::string(aim.reduces || aim.hastens ? AllStatesSeenWithReduction : AllStatesSeen));
}

std::vector<std::vector<ComponentId>> independentParts(const Network& network, const Formula& goal,
                                                       Budget& budget) {
  Groups groups(network);
  groups.joinByHandshakes();
  groups.joinByChannels();
  joinWithinAlternatives(goal, network, groups, budget);
  return groups.list();
}

} // namespace icm
