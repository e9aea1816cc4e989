#include "process/schedule_code.h"

#include "process/make.h"

namespace icm {
namespace {

constexpr size_t InstructionsAroundRules = 8;

class SchedulerWriter {
public:
  explicit SchedulerWriter(System& system) : system_(system), schedule_(*system.schedule) {}

  Code write() {
    code_.showsAtOnce = true;
    code_.initialMemory = schedule_.initialMemory;
    for (const Schedule::Datum& datum : schedule_.data) {
      code_.slots[datum.variable] = {datum.firstCell, datum.variable->type->cells};
      if (datum.isKept)
        keep(*datum.variable);
    }
    const Expr seen = addVariable("seen", *schedule_.truths);
    const Expr mayHalt = addVariable("may_halt", {"", {}, boolType(), {0}});
    code_.mayHalt = mayHalt.variable;
    for (size_t index = 0; index < schedule_.propositions.size(); ++index)
      code_.watches[markOfProposition(index)] = {
          VariablePart::of(make::element(seen, make::number(static_cast<int64_t>(index)))), {1}};

    size_t most = InstructionsAroundRules;
    for (const Rule& rule : schedule_.rules)
      most += rule.effects.size() + 2;
    code_.instructions.reserve(most);
    add({Op::Failed});
    add({Op::Assign, {}, {seen, placeOf(*schedule_.truths)}});
    add({Op::Assign, {}, {mayHalt, haltingCondition()}});
    const Address choice = add({Op::Choose});
    std::vector<Address> exits;
    exits.reserve(schedule_.rules.size());
    for (const Rule& rule : schedule_.rules)
      exits.push_back(addBranch(choice, rule));
    for (const Address exit : exits)
      code_.instructions[exit].targets = {static_cast<Address>(code_.instructions.size())};
    add({Op::Jump, {}, {}, {Code::StartAddress}});
    add({Op::Spin});
    return std::move(code_);
  }

private:
  using Op = Instruction::Kind;

  Address add(Instruction instruction) {
    code_.instructions.push_back(std::move(instruction));
    return code_.instructions.size() - 1;
  }

  void keep(const Variable& variable) {
    const Slot& slot = code_.slots.at(&variable);
    if (code_.state.empty() || code_.state.back().first + code_.state.back().cells != slot.first)
      code_.state.push_back({slot.first});
    code_.state.back().cells += slot.cells;
  }

  Expr addVariable(std::string name, Variable like) {
    like.name = std::move(name);
    const Variable& variable = system_.variables.emplace_back(std::move(like));
    code_.slots[&variable] = {code_.initialMemory.size(), variable.initial.size()};
    std::ranges::copy(variable.initial, std::back_inserter(code_.initialMemory));
    keep(variable);
    return placeOf(variable);
  }

  [[nodiscard]] Expr placeOf(const Variable& variable) const {
    Expr place = variableExpr(variable);
    place.index = code_.slots.at(&variable).first;
    return place;
  }

  [[nodiscard]] Expr isAt(TaskId task, PlaceId place) const {
    return make::equals(placeOf(*schedule_.tasks[task].place), place);
  }

  [[nodiscard]] Expr haltingCondition() const {
    std::vector<Expr> tasks;
    for (TaskId task = 0; task < schedule_.tasks.size(); ++task) {
      const std::vector<Schedule::Place>& places = schedule_.tasks[task].places;
      std::vector<Expr> ends;
      for (PlaceId place = 0; place < places.size(); ++place)
        if (places[place].mayHalt)
          ends.push_back(isAt(task, place));
      tasks.push_back(make::any(std::move(ends)));
    }
    return make::either(make::equals(placeOf(*schedule_.lock), schedule_.lockAtLimit()),
                        make::all(std::move(tasks)));
  }

  [[nodiscard]] Expr guardOf(const Rule& rule) const {
    const Expr lock = placeOf(*schedule_.lock);
    Expr guard = isAt(rule.mover.task, rule.mover.from);
    if (rule.partner.task != NoId)
      guard = make::both(std::move(guard), isAt(rule.partner.task, rule.partner.from));
    return make::both(make::both(std::move(guard), rule.guard),
                      make::either(make::equals(lock, 0), make::equals(lock, rule.mover.task + 1)));
  }

  void addChannelStep(const Rule& rule) {
    const Type* type = system_.types.channel(system_.channels[rule.channel].message);
    Instruction step{Op::ChannelStep, {}, {constantExpr(type, {rule.channel})}};
    step.action = rule.action;
    if (rule.action == Action::Write) {
      step.operands.push_back(rule.message);
    } else {
      step.pattern = {Pattern::Kind::Bind, rule.message};
      step.operands.push_back(rule.accepts);
    }
    add(std::move(step));
  }

  /// Gives the jump that leaves it.
  Address addBranch(Address choice, const Rule& rule) {
    const Span span = rule.mover.statement;
    const Address first = code_.instructions.size();
    if (rule.action == Action::Timeout)
      add({Op::Timeout});
    else if (rule.action != Action::Skip)
      addChannelStep(rule);
    if (!rule.failure.empty())
      add({Op::Assert, {}, {make::truth(false)}});
    for (const Effect& effect : rule.effects)
      if (effect.changesState())
        add({Op::Assign, {}, effect.operands});
    const Address exit = add({Op::Jump});
    for (Instruction& instruction : std::span(code_.instructions).subspan(first)) {
      instruction.span = span;
      instruction.statement = span.begin;
      instruction.chooseDepth = 1;
    }
    code_.statements.push_back({span, first});
    Instruction& head = code_.instructions[choice];
    head.operands.push_back(guardOf(rule));
    head.targets.push_back(first);
    head.branchStarts.push_back(span.begin);
    head.fairBranches.push_back(0);
    return exit;
  }

  System& system_;
  const Schedule& schedule_;
  Code code_;
};

} // namespace

void addScheduler(System& system, Span span) {
  system.processes.push_back({"model", span, false, SchedulerWriter(system).write()});
}

} // namespace icm
