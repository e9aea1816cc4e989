#include "promela/lowering/memory.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

namespace icm::promela {

Memory::Memory(const Program& read, const Population& counted, const ValueAnalysis& analysed,
               System& lowered)
    : program(read), population(counted), values(analysed), system(lowered),
      schedule(*lowered.schedule), environment(counted.tasks.size()) {
  for (const std::vector<std::string>& names : program.mtypes)
    mtypeNames_.push_back(std::make_shared<std::vector<std::string>>(names));
  schedule.symbols = mtypeNames_[0];
  nameChannels();
  for (VariableId id = 0; id < program.variables.size(); ++id)
    if (program.variables[id].owner == NoId)
      variables_[{id, NoId}] = declare(id, NoId);
  for (TaskId task = 0; task < environment; ++task)
    addTask(task);
  schedule.tasks.push_back(
      {"", false, places.emplace_back(addControl("environment", 0)).variable, false, {{{}, true}}});
  lock = addControl("lock", schedule.lockAtLimit());
  schedule.lock = lock.variable;
  const int64_t active = std::ranges::count_if(population.tasks, [&](const Population::Task& task) {
    return task.pid && !program.proctypes[task.proctype].isClaim;
  });
  processCount =
      population.tracksExits ? addControl("processes", environment, active) : make::number(active);
}

void Memory::nameChannels() {
  channelNames = std::make_shared<std::vector<std::string>>(1, "0");
  std::set<std::string> taken{"model"};
  for (const auto& [creator, owner, element] : population.channels) {
    const Declared& declared = program.variables[creator];
    std::string name = (owner != NoId ? population.tasks[owner].name + "." : "") + declared.name;
    for (size_t each = declared.size(); const uint32_t length : declared.dimensions)
      name += fmt::format("[{}]", element / (each /= length) % length);
    while (!taken.insert(name).second)
      name += '\'';
    channelNames->push_back(std::move(name));
  }
}

void Memory::addTask(TaskId task) {
  const Population::Task& own = population.tasks[task];
  const Proctype& proctype = proctypeOf(task);
  const Expr& place = places.emplace_back(add(
      {.name = "at " + own.name, .owner = task},
      system.types.range(0, std::ssize(proctype.places) - 1), {own.pid ? proctype.start : Absent}));
  Schedule::Task& added =
      schedule.tasks.emplace_back(own.name, !proctype.isClaim, place.variable, own.isPooled());
  for (const Place& one : proctype.places) {
    std::vector<Span>& options =
        added.places.emplace_back(one.statement, one.isEnd || proctype.isClaim).options;
    for (const Transition& transition : one.transitions)
      options.push_back(transition.span);
  }
  pids.push_back(own.pid || !population.tracksExits
                     ? make::number(own.pid.value_or(0))
                     : add({.name = "pid", .owner = task}, system.types.range(0, environment)));
  for (const VariableId id : proctype.variables)
    variables_[{id, task}] = declare(id, task);
}

const Type* Memory::typeFor(const Scalar& declared, const Values& held) {
  Scalar range = values.narrowed(declared);
  if (!held.isAny()) {
    range.low = held.isEmpty() ? 0 : held.members().front();
    range.high = held.isEmpty() ? 0 : held.members().back();
  }
  const Type* plain = system.types.range(range.low, range.high);
  if (range.kind == Scalar::Kind::Number)
    return plain;
  Type named = *plain;
  named.valueNames = range.kind == Scalar::Kind::Mtype ? mtypeNames_[range.mtypes] : channelNames;
  const Type*& known = namedTypes_[{named.valueNames.get(), range.low, range.high}];
  if (known == nullptr)
    known = system.types.add(std::move(named));
  return known;
}

Expr Memory::add(Schedule::Datum datum, const Type* type, Value initial, Span span) {
  std::string name = datum.name;
  std::ranges::replace_if(name, [](char c) { return !absl::ascii_isalnum(c); }, '_');
  const Variable& variable = system.variables.emplace_back(
      std::move(name), span, type, initial.empty() ? leastValue(*type) : std::move(initial));
  datum.variable = &variable;
  datum.firstCell = schedule.initialMemory.size();
  datum.isKept = datum.use != Schedule::Datum::Use::Scratch;
  std::ranges::copy(variable.initial, std::back_inserter(schedule.initialMemory));
  Expr expr = variableExpr(variable);
  expr.index = datum.firstCell;
  schedule.datumIds[&variable] = schedule.data.size();
  schedule.data.push_back(std::move(datum));
  return expr;
}

Expr Memory::addControl(const std::string& name, int64_t high, int64_t initial) {
  return add({.name = name}, system.types.range(0, high), {initial});
}

Expr Memory::declare(VariableId id, TaskId task) {
  const Declared& declared = program.variables[id];
  const ValueAnalysis::Holding& holding = values.holdingOf(id, task);
  const Type* type = typeFor(declared.type, holding.all);
  Value initial;
  bool isConstant = holding.stored.isEmpty();
  for (const Values& element : holding.initial) {
    initial.push_back(element.only().value_or(type->low));
    isConstant = isConstant && (element.only() || element.isEmpty());
  }
  for (const uint32_t length : std::views::reverse(declared.dimensions))
    type = system.types.array(0, length - 1, type);
  if (isConstant)
    return constantExpr(type, std::move(initial));
  using Use = Schedule::Datum::Use;
  return add({nullptr, declared.name.empty() ? "turns" : declared.name, task,
              declared.name.empty() ? Use::Control : Use::Declared},
             type, std::move(initial), declared.span);
}

Expr Memory::isEnabled(const Rule& rule) const {
  return make::all(
      {isAt(rule.mover.task, rule.mover.from),
       rule.partner.task != NoId ? isAt(rule.partner.task, rule.partner.from) : make::truth(true),
       rule.guard});
}

Expr flatElement(Expr whole, size_t element) {
  while (whole.type->is(Type::Kind::Array)) {
    const size_t each = whole.type->element->cells;
    whole = make::element(std::move(whole), make::number(static_cast<int64_t>(element / each)));
    element %= each;
  }
  return whole;
}

} // namespace icm::promela
