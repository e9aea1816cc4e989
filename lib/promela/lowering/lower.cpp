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

/// Whether SPIN checks it with a claim, and `_nr_pr` can tell.
bool isCounted(const Program& program, const Property& property) {
  MarkNames marks = property.marks();
  for (size_t index = 0; const Term& term : program.propositions)
    if (const std::string mark = markOfProposition(index++);
        term.is(Term::Kind::AtLimit) || (term.is(Term::Kind::Accepts) && term.id == NoId))
      marks.erase(mark);
  return program.processCount && !marks.empty();
}

/// After the program's own comes one for each that may fail. It holds where that does.
void addPropositions(Memory& memory, const Channels& channels, const Property* focus) {
  const std::vector<Term>& terms = memory.program.propositions;
  Schedule& schedule = memory.schedule;
  const MarkNames seen = focus != nullptr ? focus->marks() : MarkNames();
  const auto add = [&](Expr condition) {
    const bool isSeen = focus == nullptr || schedule.propositions.size() == LimitProposition ||
                        seen.contains(markOfProposition(schedule.propositions.size()));
    schedule.propositions.push_back(isSeen ? std::move(condition) : make::truth(false));
  };
  std::vector<Expr> failures;
  for (const Term& term : terms) {
    Translator translator(memory, channels, NoId);
    Expr holds = term.is(Term::Kind::AtLimit) && schedule.limits.empty()
                     ? make::truth(false)
                     : translator.condition(term);
    const Hazards hazards = translator.takeHazards();
    if (!hazards.empty()) {
      schedule.doubts.push_back({markOfProposition(schedule.propositions.size()),
                                 markOfProposition(terms.size() + failures.size()),
                                 {hazards[0].culprit.span, hazards[0].failure}});
      failures.push_back(make::negation(isSafe(hazards)));
    }
    add(make::both(isSafe(hazards), std::move(holds)));
  }
  for (Expr& failure : failures)
    add(std::move(failure));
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
  return claimOf(program, property) != NoId || isCounted(program, property);
}

std::unique_ptr<System> lower(const Program& program, const Setting& setting, const Property* focus,
                              Budget& budget) {
  const Population population = populationOf(program, setting.poolSize);
  const ValueAnalysis values(program, population, setting, budget);
  auto system = std::make_unique<System>();
  system->checks = program.checks;
  system->schedule = std::make_unique<Schedule>();
  Memory memory(program, population, values, *system);
  memory.claims = focus != nullptr && isCounted(program, *focus) ? 1 : 0;
  memory.schedule.countsClaims = program.processCount.has_value();
  memory.schedule.warnings = program.warnings;
  if (program.processCount && std::ranges::any_of(program.checks, [&](const Property& check) {
        return isCounted(program, check);
      }))
    memory.schedule.warnings.push_back(
        {*program.processCount,
         "as in SPIN, this is one more while a formula, a claim or 'progress' is checked"});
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
