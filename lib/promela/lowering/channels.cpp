#include "promela/lowering/channels.h"

#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm::promela {
namespace {

constexpr int64_t MaxWindowCells = 16'384;

Expr blankOf(const Expr& array) {
  return make::number(array.type->element->low);
}

} // namespace

void Window::insert(const Expr& position, std::span<const Expr> message,
                    std::vector<Effect>& effects) const {
  const bool isAtEnd = position.variable == count.variable;
  for (size_t field = 0; field < fields.size(); ++field) {
    for (int64_t at = size - 1; !isAtEnd && at > 0; --at)
      effects.push_back(
          storeEffect(fieldAt(field, make::number(at)),
                      fieldAt(field, make::conditional(make::apply(Operator::Less, position, at),
                                                       make::number(at - 1), make::number(at)))));
    effects.push_back(storeEffect(fieldAt(field, position), message[field]));
  }
  effects.push_back(storeEffect(count, make::apply(Operator::Add, count, 1)));
}

void Window::remove(const Expr& position, std::vector<Effect>& effects) const {
  for (size_t field = 0; field < fields.size(); ++field) {
    if (const Type& type = *fields[field].type->element; type.low == type.high)
      continue;
    for (int64_t at = 0; at + 1 < size; ++at)
      effects.push_back(storeEffect(
          fieldAt(field, make::number(at)),
          fieldAt(field, make::conditional(make::apply(Operator::LessEqual, position, at),
                                           make::number(at + 1), make::number(at)))));
    effects.push_back(storeEffect(fieldAt(field, make::number(size - 1)), blankOf(fields[field])));
  }
  effects.push_back(storeEffect(count, make::apply(Operator::Subtract, count, 1)));
}

void Window::clear(std::vector<Effect>& effects) const {
  for (size_t field = 0; field < fields.size(); ++field)
    for (int64_t at = 0; at < size; ++at)
      effects.push_back(storeEffect(fieldAt(field, make::number(at)), blankOf(fields[field])));
  effects.push_back(storeEffect(count, make::number(0)));
}

Channels::Channels(Memory& memory, const Setting& setting)
    : memory_(memory), isBounded_(setting.capacity || !setting.isUnbounded) {
  const Population& population = memory.population;
  for (ChannelId id = 0; id < population.channels.size(); ++id) {
    const uint32_t declared = memory.values.typeOf(id).capacity;
    ChannelForm& form = forms_.emplace_back(declared == 0 ? ChannelForm::Kind::Rendezvous
                                                          : ChannelForm::Kind::Queue);
    if (isBounded_)
      form.capacity = setting.capacity.value_or(declared);
  }
  const bool hasPriorities =
      std::ranges::any_of(population.tasks, [&](const Population::Task& task) {
        return task.priority != population.tasks[0].priority;
      });
  for (TaskId task = 0; task < population.tasks.size(); ++task)
    forEachTerm(memory.program, memory.proctypeOf(task),
                [&](const Term& term) { inspectIn(term, task); });
  for (const Term& proposition : memory.program.propositions)
    proposition.forEach([&](const Term& term) { inspectIn(term, NoId); });
  for (TaskId task = 0; task < population.tasks.size(); ++task)
    for (const Place& place : memory.proctypeOf(task).places)
      inspectIn(place.transitions, task, hasPriorities);
  for (ChannelId id = 0; id < forms_.size(); ++id)
    add(id, setting);
  if ((setting.capacity || setting.isUnbounded || setting.faults != Faults::Perfect) &&
      std::ranges::count(forms_, ChannelForm::Kind::Rendezvous, &ChannelForm::kind) ==
          std::ssize(forms_))
    memory.schedule.warnings.push_back({memory.program.start,
                                        "--faults, --capacity and --unbounded change only buffered "
                                        "channels, and this model has none"});
}

void Channels::inspect(const Term& channel, TaskId task, Span span, const std::string& cause) {
  for (const ChannelId id : memory_.values.channelsOf(channel, task))
    if (ChannelForm& form = forms_[id]; form.kind == ChannelForm::Kind::Queue) {
      form.kind = ChannelForm::Kind::Window;
      form.window.why = {span, fmt::format("{} '{}'", cause, (*memory_.channelNames)[id + 1])};
    }
}

void Channels::inspectIn(const Term& term, TaskId task) {
  if (term.is(Term::Kind::Length))
    inspect(term.operands[0], task, term.span, "looks at the length of");
  else if (term.is(Term::Kind::Poll) || term.is(Term::Kind::RandomPoll))
    inspect(term.operands[0], task, term.span, "polls");
  else if (term.is(Term::Kind::Full) && isBounded_)
    inspect(term.operands[0], task, term.span, "asks for room in");
  else if (std::vector<Schedule::Gap>& warnings = memory_.schedule.warnings;
           term.is(Term::Kind::Full) && !std::exchange(hasWarnedOfFull_, true))
    warnings.emplace_back(term.span).cause = "with --unbounded, no channel is ever full";
}

void Channels::inspectIn(std::span<const Transition> transitions, TaskId task, bool hasPriorities) {
  size_t firstRival = NoId;
  for (size_t index = transitions.size(); index-- > 0;) {
    const Transition& use = transitions[index];
    const bool isSend = use.kind == Transition::Kind::Send;
    if (isSend || use.kind == Transition::Kind::Receive) {
      const bool mayBlock = !isSend || isBounded_;
      if (use.isUnordered || use.keeps)
        inspect(use.terms[0], task, use.span, "is no plain send or receive on");
      else if (mayBlock && (hasPriorities || index >= firstRival))
        inspect(use.terms[0], task, use.span,
                hasPriorities ? "has a priority that depends on"
                              : "lets another option go if it must wait for");
    }
    firstRival = std::min<size_t>(firstRival, use.yieldsFrom);
  }
}

const Type* Channels::messageTypeOf(const std::vector<const Type*>& fields) {
  if (fields.size() == 1)
    return fields[0];
  const Type*& known = tuples_[fields];
  if (known != nullptr)
    return known;
  const std::string name = fmt::format("message{}", tuples_.size());
  Type tuple{Type::Kind::Enum, name, 0, static_cast<int64_t>(valueCount(fields) - 1)};
  tuple.parts += fields.size();
  tuple.depth = 1;
  tuple.cases = {{name, fields}};
  tuple.isTuple = true;
  while (tuple.fieldNames.size() < fields.size())
    tuple.fieldNames.push_back({fmt::format("field{}", tuple.fieldNames.size())});
  return known = memory_.system.types.add(std::move(tuple));
}

void Channels::add(ChannelId id, const Setting& setting) {
  ChannelForm& form = forms_[id];
  const ChannelType& type = memory_.values.typeOf(id);
  const Population::Channel& origin = memory_.population.channels[id];
  const Span span = memory_.program.variables[origin.creator].span;
  const std::string& name = (*memory_.channelNames)[id + 1];
  std::vector<const Type*>& fields = memory_.schedule.fields.emplace_back();
  for (const Scalar& field : type.fields)
    fields.push_back(memory_.typeFor(field, memory_.values.fieldsOf(id)[fields.size()]));
  const bool isNumbered = valueCount(fields) < ManyValues;
  const bool isReused = origin.owner != NoId && memory_.population.tasks[origin.owner].isPooled();
  if (form.kind == ChannelForm::Kind::Queue && (!isNumbered || isReused)) {
    form.kind = ChannelForm::Kind::Window;
    form.window.why = {span, isReused ? "is made anew by each process"
                                      : "has too many different messages to number them"};
  }
  const Type* message = isNumbered ? messageTypeOf(fields) : memory_.system.types.range(0, 0);
  memory_.system.channels.push_back({name, setting.faults, message, span,
                                     type.capacity == 0 && form.capacity ? 1 : form.capacity});
  if (isNumbered &&
      (form.kind == ChannelForm::Kind::Queue ||
       (form.kind == ChannelForm::Kind::Window && setting.faults == Faults::Insertion)))
    form.message =
        memory_.add({.name = "read from " + name, .use = Schedule::Datum::Use::Scratch}, message);
  memory_.schedule.isInVariables.push_back(form.kind != ChannelForm::Kind::Queue);
  if (form.kind != ChannelForm::Kind::Window)
    return;
  Window& window = form.window;
  window.size = form.capacity ? *form.capacity : int64_t{type.capacity} + setting.windowRoom;
  if (window.size * std::ssize(fields) > MaxWindowCells)
    throw InputError(window.why.span,
                     fmt::format("this {}, so that may hold at most {}", window.why.cause,
                                 counted(MaxWindowCells, "field")));
  window.count = memory_.addControl("length of " + name, window.size);
  for (const Type* field : fields)
    window.fields.push_back(
        memory_.add({.name = "in " + name},
                    memory_.system.types.array(0, std::max<int64_t>(window.size - 1, 0), field)));
}

Expr Channels::messageOf(ChannelId id, std::vector<Expr> fields) const {
  return fields.size() == 1
             ? std::move(fields[0])
             : compoundExpr(Expr::Kind::Construct, memory_.system.channels[id].message, {},
                            std::move(fields));
}

std::vector<Expr> Channels::fieldsRead(ChannelId id) const {
  const Expr& message = forms_[id].message;
  if (!message.type->isTuple)
    return {message};
  std::vector<Expr> fields;
  while (fields.size() < message.type->fieldNames.size())
    fields.push_back(fieldExpr(message, fields.size(), {}));
  return fields;
}

Expr Channels::scratch(ChannelId id, uint32_t field) {
  const auto [entry, isNew] =
      scratch_.try_emplace({memory_.population.channels[id].creator, field});
  const Scalar type =
      field != NoId ? memory_.values.typeOf(id).fields[field] : Scalar{0, MaxWindowCells};
  if (isNew)
    entry->second = memory_.add({.name = "scratch", .use = Schedule::Datum::Use::Scratch},
                                memory_.typeFor(type, Values::any()));
  return entry->second;
}

Effect sendNote(Expr channel, Expr position, std::span<const Expr> message) {
  Effect note{Effect::Kind::Send, {std::move(channel), std::move(position)}};
  std::ranges::copy(message, std::back_inserter(note.operands));
  return note;
}

Effect receiveNote(Expr channel, Expr position) {
  return {Effect::Kind::Receive, {std::move(channel), std::move(position)}};
}

} // namespace icm::promela
