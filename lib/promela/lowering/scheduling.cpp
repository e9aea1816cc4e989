#include "promela/lowering/scheduling.h"

#include "process/evaluator.h"
#include "promela/lowering/size.h"

namespace icm::promela {
namespace {

using Hold = Rule::Hold;
using Role = Rule::Role;
using Position = std::pair<TaskId, PlaceId>;

/// Where a task may stand with the lock, and the weakest kind of block that it is then in.
std::map<Position, Hold> heldPlacesOf(const Schedule& schedule) {
  std::map<Position, Hold> held;
  for (const Rule& rule : schedule.rules)
    if (const Rule::Side& side = rule.keeper();
        rule.hold != Hold::Nothing && schedule.tasks[side.task].isProcess) {
      Hold& weakest = held.try_emplace({side.task, side.to}, rule.hold).first->second;
      weakest = std::min(weakest, rule.hold);
    }
  return held;
}

void narrow(Rule& rule, Expr condition) {
  rule.guard = make::both(std::move(condition), std::move(rule.guard));
}

void storeLock(Rule& rule, bool mayHaveIt, const Memory& memory) {
  const bool keeps = rule.hold != Hold::Nothing && memory.schedule.tasks[rule.mover.task].isProcess;
  if (rule.role == Role::Limit)
    rule.effects.push_back(storeEffect(memory.lock, make::number(memory.schedule.lockAtLimit())));
  else if (keeps || mayHaveIt)
    rule.effects.push_back(
        storeEffect(memory.lock, make::number(keeps ? rule.keeper().task + 1 : 0)));
}

/// What the propositions depend on.
class Observed {
public:
  explicit Observed(const Schedule& schedule) {
    for (TaskId task = 0; task < schedule.tasks.size(); ++task)
      tasks_[schedule.tasks[task].place] = task;
    for (const Expr& proposition : schedule.propositions)
      add(proposition);
    variables_.erase(schedule.lock);
  }

  [[nodiscard]] bool isChangedBy(const Rule& rule) const {
    const auto moves = [&](const Rule::Side& side) {
      return side.from != side.to &&
             (places_.contains({side.task, side.from}) || places_.contains({side.task, side.to}));
    };
    return rule.role == Role::Limit || moves(rule.mover) || moves(rule.partner) ||
           std::ranges::any_of(rule.effects, [&](const Effect& effect) {
             return effect.changesState() &&
                    variables_.contains(effect.operands[0].root().variable);
           });
  }

private:
  // A place is only ever compared with a constant.
  void add(const Expr& expr) {
    if (const auto task =
            expr.operands.size() == 2 ? tasks_.find(expr.operands[0].variable) : tasks_.end();
        task != tasks_.end()) {
      places_.emplace(task->second, expr.operands[1].value[0]);
      return;
    }
    variables_.insert(expr.variable);
    for (const Expr& operand : expr.operands)
      add(operand);
  }

  std::map<const Variable*, TaskId> tasks_;
  std::set<const Variable*> variables_;
  std::set<Position> places_;
};

} // namespace

void restrictRules(Memory& memory, const Channels& channels, Budget& budget) {
  const std::vector<Population::Task>& tasks = memory.population.tasks;
  const std::map<Position, Hold> held = heldPlacesOf(memory.schedule);
  size_t nodes = 0;
  const auto restrict = [&](Rule& rule, const Rule::Side& side, const Expr& condition) {
    if (make::isTrue(condition))
      return;
    spendNodes(nodes, make::sizeOf(condition), side.statement, budget);
    const auto block = held.find({side.task, side.from});
    narrow(rule, block != held.end() && block->second == Hold::Indivisible
                     ? make::either(make::equals(memory.lock, side.task + 1), condition)
                     : condition);
  };
  std::vector<Expr> provided;
  for (TaskId task = 0; task < tasks.size(); ++task) {
    const std::optional<Term>& term = memory.proctypeOf(task).provided;
    provided.push_back(term ? Translator(memory, channels, task).safeCondition(*term)
                            : make::truth(true));
  }
  std::map<uint32_t, std::vector<Rule*>, std::greater<>> byPriority;
  for (Rule& rule : memory.schedule.rules) {
    restrict(rule, rule.mover, provided[rule.mover.task]);
    if (rule.isRendezvous())
      restrict(rule, rule.partner, provided[rule.partner.task]);
    if (memory.schedule.tasks[rule.mover.task].isProcess)
      byPriority[tasks[rule.mover.task].priority].push_back(&rule);
  }
  std::vector<Expr> higher;
  for (size_t left = byPriority.size(); const auto& [priority, rules] : byPriority) {
    const Expr isFirst = make::negation(make::any(higher));
    --left;
    for (Rule* rule : rules) {
      if (left > 0 && (rule->action == Action::Skip || rule->action == Action::Write))
        higher.push_back(memory.isEnabled(*rule));
      restrict(*rule, rule->mover, isFirst);
    }
  }
}

void addLocks(Memory& memory) {
  Schedule& schedule = memory.schedule;
  const std::map<Position, Hold> held = heldPlacesOf(schedule);
  std::map<Position, std::vector<Expr>> steps;
  std::set<Position> mayWait; // For a channel of the IR, which no guard can look at.
  for (Rule& rule : schedule.rules) {
    const Position from(rule.mover.task, rule.mover.from);
    storeLock(rule, held.contains(from), memory);
    if (!held.contains(from) || rule.action == Action::Timeout)
      continue;
    if (rule.action == Action::Read ||
        (rule.action == Action::Write && memory.system.channels[rule.channel].capacity))
      mayWait.insert(from);
    else
      steps[from].push_back(rule.partner.task != NoId ? memory.isEnabled(rule) : rule.guard);
  }
  for (const auto& [position, hold] : held) {
    const auto [task, place] = position;
    Rule rule{.mover = {task, place, place, schedule.tasks[task].places[place].statement},
              .guard = make::both(make::equals(memory.lock, task + 1),
                                  make::negation(make::any(std::move(steps[position])))),
              .action = mayWait.contains(position) ? Action::Timeout : Action::Skip,
              .effects = {storeEffect(memory.lock, make::number(0))},
              .role = Role::GivesWay};
    if (hold == Hold::Indivisible) {
      rule.failure = "a d_step blocks";
      rule.role = Role::Statement;
    }
    if (!make::isFalse(rule.guard))
      schedule.rules.push_back(std::move(rule));
  }
}

// No loss need ever happen, so a state that has only losses is stuck, or times out. Losses are
// rules here, so one more rule switches them off until the next timeout.
void addLosses(Memory& memory, const Channels& channels) {
  std::vector<ChannelId> windows;
  for (ChannelId id = 0; id < channels.size(); ++id)
    if (channels[id].kind == ChannelForm::Kind::Window)
      windows.push_back(id);
  if (windows.empty())
    return;
  std::vector<Rule>& rules = memory.schedule.rules;
  const Expr isCalm = memory.addControl("calm", 1);
  for (Rule& rule : rules)
    if (rule.action == Action::Timeout)
      rule.effects.push_back(storeEffect(isCalm, make::number(0)));
  std::vector<Expr> hasMessages;
  for (const ChannelId id : windows) {
    const Window& window = channels[id].window;
    hasMessages.push_back(make::apply(Operator::Greater, window.count, 0));
    for (int64_t at = 0; at < window.size; ++at) {
      rules.push_back({.mover = {memory.environment},
                       .guard = make::both(make::equals(isCalm, 0),
                                           make::apply(Operator::Greater, window.count, at)),
                       .effects = {receiveNote(make::number(id + 1), make::number(at))},
                       .role = Role::Loss});
      window.remove(make::number(at), rules.back().effects);
    }
  }
  rules.push_back({.mover = {memory.environment},
                   .guard = make::both(make::equals(isCalm, 0), make::any(std::move(hasMessages))),
                   .effects = {storeEffect(isCalm, make::number(1))},
                   .role = Role::Idle});
}

// A claim that has ended or failed stays there for ever, and accepts.
void addTurns(Memory& memory, TaskId claim) {
  std::vector<Rule>& rules = memory.schedule.rules;
  const std::vector<Place>& places = memory.proctypeOf(claim).places;
  const Expr turn = memory.addControl("turn", 1);
  std::erase_if(rules, [&](const Rule& rule) {
    return rule.mover.task == claim && places[rule.mover.from].isEnd;
  });
  std::vector<Expr> timeouts;
  for (Rule& rule : rules) {
    const bool isOwn = rule.mover.task == claim;
    if (isOwn && !std::exchange(rule.failure, "").empty())
      rule.mover.to = Proctype::Terminated;
    if (rule.action == Action::Timeout)
      timeouts.push_back(memory.isEnabled(rule));
    narrow(rule, make::equals(turn, isOwn ? 0 : 1));
    if (rule.hold == Hold::Nothing && rule.mover.task != memory.environment &&
        !(isOwn && places[rule.mover.to].isEnd))
      rule.effects.push_back(storeEffect(turn, make::number(isOwn ? 1 : 0)));
    if (isOwn)
      rule.hold = Hold::Nothing;
  }
  for (PlaceId place = Proctype::Terminated; place < places.size(); ++place)
    if (places[place].isEnd)
      rules.push_back(
          {.mover = {claim, place, place, places[place].statement}, .guard = make::truth(true)});
  // A model that has stopped repeats its last state.
  rules.push_back(
      {.mover = {memory.environment},
       .guard = make::both(make::equals(turn, 1), make::negation(make::any(std::move(timeouts)))),
       .action = Action::Timeout,
       .effects = {storeEffect(turn, make::number(0))},
       .role = Role::Idle});
}

void addObservation(Memory& memory) {
  Schedule& schedule = memory.schedule;
  Value initial;
  for (const Expr& proposition : schedule.propositions)
    initial.push_back(Evaluator(schedule.initialMemory).scalar(proposition));
  const Expr truths =
      memory.add({.name = "truths"},
                 memory.system.types.array(0, std::ssize(initial) - 1, boolType()), initial);
  schedule.truths = truths.variable;

  const Observed observed(schedule);
  std::set<Position> behind; // Where a change may not have been shown yet.
  const auto mustShow = [&](const Rule& rule) {
    return behind.contains({rule.mover.task, rule.mover.from}) || observed.isChangedBy(rule);
  };
  for (size_t known = NoId; std::exchange(known, behind.size()) != behind.size();)
    for (const Rule& rule : schedule.rules)
      if (rule.hold != Hold::Nothing && mustShow(rule))
        behind.emplace(rule.keeper().task, rule.keeper().to);
  for (Rule& rule : schedule.rules) {
    const bool shows = rule.hold == Hold::Nothing && mustShow(rule);
    for (const Rule::Side& side : {rule.mover, rule.partner})
      if (side.from != side.to)
        rule.effects.push_back(storeEffect(memory.places[side.task], make::number(side.to)));
    for (int64_t index = 0; shows && index < std::ssize(initial); ++index)
      if (const Expr& proposition = schedule.propositions[index]; !make::constantOf(proposition))
        rule.effects.push_back(
            storeEffect(make::element(truths, make::number(index)), proposition));
    if (!rule.failure.empty())
      rule.effects.clear();
  }
}

} // namespace icm::promela
