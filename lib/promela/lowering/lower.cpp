#include "promela/lowering/lower.h"

#include "process/schedule_code.h"
#include "promela/lowering/rule_writer.h"
#include "promela/lowering/scheduling.h"
#include "promela/lowering/slicing.h"

namespace icm::promela {
namespace {

/// NoId if it is no claim.
ProctypeId claimOf(const Program& program, const Property& property) {
  const MarkNames marks = property.marks();
  for (size_t index = 0; index < program.propositions.size(); ++index)
    if (const Term& term = program.propositions[index];
        term.is(Term::Kind::Accepts) && marks.contains(markOfProposition(index)))
      return term.id;
  return NoId;
}

void addPropositions(Memory& memory, const Channels& channels, const Property* focus) {
  const MarkNames seen = focus != nullptr ? focus->marks() : MarkNames();
  for (const Term& term : memory.program.propositions) {
    std::vector<Expr>& all = memory.schedule.propositions;
    const bool isSeen = term.is(Term::Kind::AtLimit)
                            ? !memory.schedule.limits.empty()
                            : focus == nullptr || seen.contains(markOfProposition(all.size()));
    all.push_back(isSeen ? Translator(memory, channels, NoId).safeCondition(term)
                         : make::truth(false));
  }
}

/// A read from a window may take an inserted message, but nothing else sees one.
std::optional<Schedule::Gap> gapOfInsertions(const Channels& channels) {
  for (ChannelId id = 0; id < channels.size(); ++id)
    if (const Schedule::Gap& why = channels[id].window.why;
        channels[id].kind == ChannelForm::Kind::Window)
      return Schedule::Gap{why.span, why.cause + ", so not every insertion is tried"};
  return std::nullopt;
}

} // namespace

bool isClaim(const Program& program, const Property& property) {
  return claimOf(program, property) != NoId;
}

std::unique_ptr<System> lower(const Program& program, const Setting& setting, const Property* focus,
                              Budget& budget) {
  const Population population = populationOf(program, setting.poolSize);
  const ValueAnalysis values(program, population, setting, budget);
  auto system = std::make_unique<System>();
  system->checks = program.checks;
  system->schedule = std::make_unique<Schedule>();
  Memory memory(program, population, values, *system);
  Channels channels(memory, setting);

  const ProctypeId claim = focus != nullptr ? claimOf(program, *focus) : NoId;
  TaskId claimTask = NoId;
  RuleWriter writer(memory, channels, setting, budget);
  for (TaskId task = 0; task < population.tasks.size(); ++task) {
    if (population.tasks[task].proctype == claim)
      claimTask = task;
    if (task == claimTask || !memory.proctypeOf(task).isClaim)
      writer.addTask(task);
  }
  restrictRules(memory, channels, budget);
  addLocks(memory);
  if (setting.faults == Faults::Lossy)
    addLosses(memory, channels);
  if (setting.faults == Faults::Insertion)
    memory.schedule.gap = gapOfInsertions(channels);
  if (claimTask != NoId)
    addTurns(memory, claimTask);
  addPropositions(memory, channels, focus);
  addObservation(memory);
  dropFaintVariables(memory.schedule);
  forgetDeadVariables(memory.schedule);
  addScheduler(*system, program.start);
  return system;
}

} // namespace icm::promela
