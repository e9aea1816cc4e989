#include "promela/lowering/rule_writer.h"

#include "promela/lowering/size.h"

#include <fmt/core.h>

namespace icm::promela {
namespace {

bool mentionsTimeout(const Term& term) {
  return term.is(Term::Kind::Timeout) || std::ranges::any_of(term.operands, mentionsTimeout);
}

} // namespace

RuleWriter::RuleWriter(Memory& memory, Channels& channels, const Setting& setting, Budget& budget)
    : memory_(memory), channels_(channels), setting_(setting), budget_(budget),
      rules_(memory.schedule.rules) {
  for (const std::vector<TaskId>& pool : memory.population.pools)
    poolHeights_.push_back(memory.addControl("pool", std::ssize(pool)));
  listReceivers();
}

void RuleWriter::add(Rule rule) {
  if (make::isFalse(rule.guard) || (rule.action == Action::Read && make::isFalse(rule.accepts)))
    return;
  size_t size = make::sizeOf(rule.guard);
  for (const Effect& effect : rule.effects)
    for (const Expr& operand : effect.operands)
      size += make::sizeOf(operand);
  spendNodes(nodes_, size, rule.mover.statement, budget_);
  rules_.push_back(std::move(rule));
}

void RuleWriter::guardAgainst(Rule& rule, Hazards hazards) {
  // What a read stores is known only once it has a message.
  Expr Rule::* const condition = rule.action == Action::Read ? &Rule::accepts : &Rule::guard;
  for (Hazard& hazard : hazards) {
    Rule failing{rule.mover,   rule.partner, rule.guard,  rule.action,
                 rule.channel, rule.message, rule.accepts};
    if (rule.action == Action::Write)
      failing.action = Action::Skip;
    failing.*condition = make::both(failing.*condition, hazard.condition);
    failing.failure = std::move(hazard.failure);
    failing.culprit = std::move(hazard.culprit);
    add(std::move(failing));
    rule.*condition =
        make::both(std::move(rule.*condition), make::negation(std::move(hazard.condition)));
  }
}

void RuleWriter::addLimit(Rule rule, Schedule::Gap gap) {
  rule.role = Rule::Role::Limit;
  rule.mover.to = rule.mover.from;
  rule.hold = Rule::Hold::Nothing;
  std::vector<Schedule::Gap>& limits = memory_.schedule.limits;
  if (std::ranges::count(limits, gap.cause, &Schedule::Gap::cause) == 0)
    limits.push_back(std::move(gap));
  add(std::move(rule));
}

// A receive has no rule of its own in a rendezvous. So an `else` beside it may always go, as in
// SPIN.
void RuleWriter::yieldToRivals(std::span<Rule> rules, size_t firstRival,
                               std::vector<Expr>& enabled) {
  const std::span<const Expr> rivals =
      std::span(enabled).subspan(std::min(firstRival, enabled.size()));
  const Expr isFirst = make::negation(make::any({rivals.begin(), rivals.end()}));
  std::vector<Expr> own;
  for (Rule& rule : rules) {
    if (rule.action == Action::Skip || rule.action == Action::Write)
      own.push_back(rule.partner.task != NoId ? memory_.isEnabled(rule) : rule.guard);
    spendNodes(nodes_, make::sizeOf(isFirst), rule.mover.statement, budget_);
    rule.guard = make::both(isFirst, std::move(rule.guard));
  }
  enabled.push_back(make::any(std::move(own)));
}

void RuleWriter::addTask(TaskId task) {
  const std::vector<Place>& places = memory_.proctypeOf(task).places;
  for (PlaceId place = 0; place < places.size(); ++place) {
    const std::vector<Transition>& transitions = places[place].transitions;
    const bool hasRivals = std::ranges::any_of(
        transitions, [](const Transition& transition) { return transition.yieldsFrom != NoId; });
    std::vector<Expr> enabled; // For each transition so far.
    for (const Transition& transition : transitions) {
      const size_t first = rules_.size();
      addStatement({.mover = {task, place, transition.target, transition.span},
                    .guard = make::truth(true),
                    .hold = transition.hold},
                   transition);
      if (hasRivals)
        yieldToRivals(std::span(rules_).subspan(first), transition.yieldsFrom, enabled);
    }
  }
  if (memory_.population.tracksExits && !memory_.proctypeOf(task).isClaim)
    addExit(task);
}

void RuleWriter::addStatement(Rule rule, const Transition& transition) {
  const std::vector<Term>& terms = transition.terms;
  Translator translator = translatorOf(rule.mover.task);
  switch (transition.kind) {
  case Transition::Kind::Condition: addCondition(std::move(rule), terms[0]); return;
  case Transition::Kind::Assert: addAssertion(std::move(rule), terms[0]); return;
  case Transition::Kind::Run: addRun(rule, transition); return;
  case Transition::Kind::Send:
  case Transition::Kind::Receive: addChannelUse(std::move(rule), transition); return;
  case Transition::Kind::Else: break;
  case Transition::Kind::Assign:
    for (size_t at = 0; at < terms.size(); at += 2)
      translator.assign(terms[at], terms[at + 1], rule.effects);
    guardAgainst(rule, translator.takeHazards());
    break;
  case Transition::Kind::Print: // SPIN's search does not evaluate it, so it cannot fail.
    rule.effects.push_back({Effect::Kind::Print, {}, transition.format});
    for (const Term& term : terms)
      rule.effects[0].operands.push_back(translator.number(term));
  }
  add(std::move(rule));
}

void RuleWriter::addCondition(Rule rule, const Term& term) {
  Translator translator = translatorOf(rule.mover.task);
  const auto addWith = [&](Rule own) {
    Expr holds = translator.condition(term);
    guardAgainst(own, translator.takeHazards());
    own.guard = make::both(std::move(own.guard), std::move(holds));
    add(std::move(own));
  };
  addWith(rule);
  if (!mentionsTimeout(term))
    return;
  translator.timesOut = true;
  rule.action = Action::Timeout;
  rule.guard = make::both(make::equals(memory_.lock, 0), std::move(rule.guard));
  memory_.schedule.firstTimeout = memory_.schedule.firstTimeout.value_or(rule.mover.statement);
  addWith(std::move(rule));
}

void RuleWriter::addAssertion(Rule rule, const Term& term) {
  Translator translator = translatorOf(rule.mover.task);
  const Expr holds = translator.condition(term);
  Hazards hazards = translator.takeHazards();
  hazards.push_back({make::negation(holds), std::string(FailedAssertion), holds});
  hazards.back().culprit.span = term.span;
  guardAgainst(rule, std::move(hazards));
  add(std::move(rule));
}

void RuleWriter::addRun(const Rule& base, const Transition& run) {
  const Population& population = memory_.population;
  const std::pair site(base.mover.task, run.site);
  const auto& [children, pool] = population.sites.at(site);
  if (pool == NoId && children.size() <= 1) {
    for (const TaskId child : children)
      addStart(base, run, child);
    return;
  }
  if (pool == NoId && !runCounts_.contains(site))
    runCounts_[site] = memory_.add({.name = "runs", .owner = site.first},
                                   memory_.system.types.range(0, std::ssize(children)));
  const Expr& count = pool != NoId ? poolHeights_[pool] : runCounts_.at(site);
  Rule rule = base;
  for (int64_t rank = count.type->high - std::ssize(children); const TaskId child : children) {
    rule.guard = make::equals(count, rank);
    rule.effects = {storeEffect(count, make::number(++rank))};
    addStart(rule, run, child);
  }
  if (pool != NoId)
    addLimit(
        {.mover = base.mover, .guard = make::equals(count, count.type->high)},
        {run.span, fmt::format("may need more than {} processes '{}' at once", count.type->high,
                               memory_.program.proctypes[run.started].name)});
}

void RuleWriter::addStart(Rule rule, const Transition& run, TaskId child) {
  const Proctype& proctype = memory_.proctypeOf(child);
  const bool tracksExits = memory_.population.tracksExits;
  rule.partner = {child, Absent, proctype.start};
  Translator creator = translatorOf(rule.mover.task);
  Translator own = translatorOf(child);
  own.pid = memory_.processCount;
  for (size_t index = 0; index < proctype.variables.size(); ++index) {
    const VariableId id = proctype.variables[index];
    const Declared& declared = memory_.program.variables[id];
    if (index < proctype.parameters) {
      own.store({Term::Kind::Variable, run.span, {}, 0, id}, creator.number(run.terms[index + 1]),
                rule.effects);
      continue;
    }
    if (memory_.variable(id, child).is(Expr::Kind::Constant))
      continue;
    for (size_t element = 0;
         const std::optional<int64_t> known : memory_.population.initial.at({id, child})) {
      own.store(elementTerm(id, declared, element),
                known ? make::number(*known)
                      : own.number(declared.initial[element % declared.initial.size()]),
                rule.effects);
      ++element;
    }
  }
  for (ChannelId id = 0; id < channels_.size() && memory_.population.tasks[child].isPooled(); ++id)
    if (memory_.population.channels[id].owner == child &&
        channels_[id].kind == ChannelForm::Kind::Window) {
      channels_[id].window.clear(rule.effects);
      rule.effects.push_back({Effect::Kind::Clear, {make::number(id + 1)}});
    }
  if (tracksExits) {
    creator.store(run.terms[0], memory_.processCount, rule.effects);
    rule.effects.push_back(storeEffect(memory_.pids[child], memory_.processCount));
    rule.effects.push_back(
        storeEffect(memory_.processCount, make::apply(Operator::Add, memory_.processCount, 1)));
  }
  guardAgainst(rule, creator.takeHazards());
  guardAgainst(rule, own.takeHazards());
  add(std::move(rule));
}

// Processes are removed youngest first.
void RuleWriter::addExit(TaskId task) {
  const Expr& count = memory_.processCount;
  const Expr& pid = memory_.pids[task];
  Rule rule{.mover = {task, Proctype::Terminated, Absent, memory_.proctypeOf(task).end},
            .guard = make::apply(Operator::Equal, count, make::apply(Operator::Add, pid, 1)),
            .effects = {storeEffect(count, pid)},
            .role = Rule::Role::End};
  if (pid.is(Expr::Kind::Variable))
    rule.effects.push_back(storeEffect(pid, make::number(0)));
  if (const uint32_t pool = memory_.population.tasks[task].pool; pool != NoId)
    rule.effects.push_back(
        storeEffect(poolHeights_[pool], make::number(task - memory_.population.pools[pool][0])));
  add(std::move(rule));
}

} // namespace icm::promela
