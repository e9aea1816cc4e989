#include "unfold/unfolder.h"

#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/format.h>

#include <utility>

namespace icm {
namespace {

using Op = Instruction::Kind;

constexpr uint64_t WorkPerName = 300;

/// Evaluates what `pattern` compares, as far as some message would. False if none gets further.
bool tryPattern(Evaluator& values, const Pattern& pattern, const Type& type) {
  if (pattern.kind == Pattern::Kind::Equal)
    return fits(type, values.value(pattern.expr));
  for (size_t i = 0; i < pattern.parts.size(); ++i)
    if (!tryPattern(values, pattern.parts[i], partTypeOf(pattern, type, i)))
      return false;
  return true;
}

void takeChannelStep(AutomatonBuilder& builder, Thread& thread, Label label) {
  const Location origin = thread.instruction().span.begin;
  thread.control.openChoices = 0;
  thread.endMark();
  thread.advance();
  builder.arrive(label, origin);
}

} // namespace

Unfolder::Unfolder(const System& system, const UnfoldOptions& options, SizeGuard& guard,
                   SourceMap& map, bool keepsRecords)
    : system_(system), isAsFirstRelease_(options.isAsFirstRelease), guard_(guard), map_(map) {
  map.readsOnlyWritten = options.readsOnlyWritten;
  for (const TypedChannel& channel : system.channels) {
    vocabulary_.channels.push_back({channel.name, channel.faults, channel.capacity});
    map.messageTypes.push_back(channel.message);
  }
  const MarkNames seen = options.focus != nullptr ? options.focus->marks() : MarkNames();
  for (const Process& process : system.processes) {
    branchesCall_ = branchesCall_ || process.code.callsInBranch();
    builders_.push_back(std::make_unique<AutomatonBuilder>(
        process, options.focus != nullptr ? process.code.watchesAmong(seen) : process.code.watches,
        isAsFirstRelease_, guard,
        keepsRecords ? &map.components.emplace_back(guard.budget()) : nullptr));
  }
}

MessageId Unfolder::internMessage(const std::string& name) {
  const MessageId id = alphabet_.intern(name);
  if (id == vocabulary_.alphabet.size())
    vocabulary_.alphabet.push_back(name);
  return id;
}

uint64_t Unfolder::countToList(ChannelId channel) const {
  const Type& type = *system_.channels[channel].message;
  if (valueCount(type) > MaxListedMessages)
    throw InputError(system_.channels[channel].span,
                     fmt::format("to be unfolded or to have insertion errors, a channel may have "
                                 "at most {} different messages, and '{}' has more",
                                 withCommas(MaxListedMessages), type.name));
  return valueCount(type);
}

MessageId Unfolder::messageOf(ChannelId channel, uint64_t number) {
  const Type& type = *system_.channels[channel].message;
  if (const auto known = messageIds_.find({&type, number}); known != messageIds_.end())
    return known->second;
  guard_.spend(WorkPerName * (1 + (type.parts * (1 + type.depth) / 2)));
  const MessageId id = internMessage(spell(type, valueAt(type, number)));
  map_.messageNumbers[{&type, id}] = number;
  return messageIds_[{&type, number}] = id;
}

ChannelId Unfolder::expand(ProcessId id, StateId state) {
  AutomatonBuilder& builder = *builders_[id];
  Thread& thread = builder.leave(state);
  const Instruction& instruction = thread.instruction();
  switch (instruction.kind) {
  case Op::Stop:
  case Op::Failed:
  case Op::Serve:
  case Op::Await: break;
  case Op::Spin: builder.arrive({}, instruction.span.begin); break;
  case Op::Atomic:
    thread.advance();
    builder.arrive({}, instruction.span.begin);
    break;
  case Op::Timeout: takeChannelStep(builder, thread, {Action::Timeout}); break;
  case Op::Choose: choose(builder, state, instruction); break;
  case Op::ChannelStep: return useChannel(builder, thread);
  case Op::Call: call(id, thread); break;
  case Op::Reply: reply(id, thread); break;
  default: thread.forceStep(); builder.arrive({}, instruction.span.begin);
  }
  return NoId;
}

/// If computing the operands of a step went wrong, the step is a failure instead.
bool Unfolder::failsInstead(AutomatonBuilder& builder, Thread& thread, const Evaluator& values,
                            Location origin) {
  guard_.spend(values.work());
  if (!values.fault())
    return false;
  thread.fail();
  builder.arrive({}, origin);
  return true;
}

const std::vector<Unfolder::FirstTest>& Unfolder::firstTestsOf(const Instruction& choice) {
  const auto [entry, isNew] = firstTests_.try_emplace(&choice, 0);
  std::vector<FirstTest>& tests = entry->second;
  for (const Expr& guard : std::span(choice.operands).first(isNew ? choice.operands.size() : 0)) {
    const Expr* first = &guard;
    while (first->is(Expr::Kind::Operation) && first->op == Operator::And)
      first = first->operands.data();
    FirstTest test;
    if (const std::vector<Expr>& sides = first->operands;
        first->is(Expr::Kind::Operation) && first->op == Operator::Equal &&
        sides[0].is(Expr::Kind::Variable) && sides[1].value.size() == 1)
      test = {static_cast<uint32_t>(sides[0].index), 0, sides[1].value[0]};
    if (tests.empty() || tests.back().cell != test.cell || tests.back().value != test.value)
      tests.push_back(test);
    ++tests.back().branches;
  }
  return tests;
}

void Unfolder::choose(AutomatonBuilder& builder, StateId state, const Instruction& instruction) {
  memory_.assign(builder.thread().memory().begin(), builder.thread().memory().end());
  size_t end = 0;
  for (const auto& [cell, branches, value] : firstTestsOf(instruction))
    for (size_t branch = std::exchange(end, end + branches);
         branch < end && (cell == NoId || memory_[cell] == value); ++branch) {
      Evaluator values(memory_);
      const bool isOpen = values.scalar(instruction.operands[branch]) != 0;
      if (values.fault()) {
        failsInstead(builder, builder.leave(state), values, instruction.branchStarts[branch]);
        continue;
      }
      guard_.spend(values.work());
      if (isOpen)
        builder.openBranch(branch);
    }
}

ChannelId Unfolder::useChannel(AutomatonBuilder& builder, Thread& thread) {
  const Instruction& step = thread.instruction();
  const Type& type = *step.operands[0].type->element;
  Evaluator values = thread.evaluator();
  const ChannelId channel = values.scalar(step.operands[0]);
  std::optional<Value> message;
  if (step.action == Action::Write)
    message = values.valueIn(type, step.operands[1]);
  else if (step.action == Action::NotIn)
    message = values.value(step.operands[1]);
  else if (step.isOpenRead())
    tryPattern(values, step.pattern, type);
  else if (step.action == Action::Read)
    message = values.value(step.pattern.expr);
  if (failsInstead(builder, thread, values, step.span.begin))
    return NoId;

  const auto take = [&](Label label) { takeChannelStep(builder, thread, label); };
  if (step.action == Action::Empty)
    take({Action::Empty, channel});
  else if (!message)
    return channel;
  else if (fits(type, *message))
    take({step.action, channel, messageOf(channel, numberOf(type, *message))});
  else if (step.action == Action::NotIn) // What is no message never occurs, and is never read.
    take(testThatPasses(builder, thread, channel, *message));
  return NoId;
}

/// A skip will do, unless the test may be what takes a branch of `choose`.
Label Unfolder::testThatPasses(const AutomatonBuilder& builder, const Thread& thread,
                               ChannelId channel, Cells value) {
  if (isAsFirstRelease_ || (thread.control.openChoices == 0 && !thread.instruction().isAtomic &&
                            !servesBranches(builder.actor())))
    return {};
  return {Action::NotIn, channel,
          internMessage(spell(*thread.instruction().operands[1].type, value))};
}

void Unfolder::read(ProcessId id, StateId state, ChannelId channel, uint64_t number) {
  AutomatonBuilder& builder = *builders_[id];
  Thread& thread = builder.leave(state);
  const Instruction& step = thread.instruction();
  const Type& type = *system_.channels[channel].message;
  Evaluator matching = thread.evaluator();
  std::vector<Binding> bindings;
  bool matches = matching.match(step.pattern, type, valueAt(type, number), &bindings);
  if (matches && step.guard() != nullptr && !matching.fault())
    matches = matching.holdsAfter(*step.guard(), bindings) || matching.fault();
  guard_.spend(matching.work());
  if (!matches)
    return;
  thread.endMark();
  if (matching.fault()) {
    thread.fail();
  } else {
    thread.store(bindings);
    thread.control.openChoices = 0;
    thread.advance();
  }
  builder.arrive({Action::Read, channel, messageOf(channel, number)}, step.span.begin);
}

std::string Unfolder::spellArgument(const Type& type, Cells value) const {
  if (type.isData())
    return spell(type, value);
  std::vector<std::string_view> names;
  for (const int64_t id : value)
    names.emplace_back(type.scalar().isCallable() ? system_.processes[id].name
                                                  : system_.channels[id].name);
  return fmt::to_string(fmt::join(names, ","));
}

EventId Unfolder::internEvent(Event event, const std::string& values) {
  const bool isCall = event.entry != NoId;
  const std::string name = fmt::format(
      "{}{}{}.{}({})", system_.processes[isCall ? event.from : event.to].name, isCall ? '>' : '<',
      system_.processes[isCall ? event.to : event.from].name, event.procedure, values);
  guard_.spend(WorkPerName + (8 * name.size()));
  const EventId id = eventNames_.intern(name);
  if (id == events_.size()) {
    events_.push_back(std::move(event));
    vocabulary_.events.push_back(name);
  }
  return id;
}

void Unfolder::call(ProcessId id, Thread& thread) {
  const Instruction& instruction = thread.instruction();
  Evaluator values = thread.evaluator();
  const ProcessId callee = values.scalar(instruction.operands[0]);
  std::vector<Value> arguments;
  for (const Type* type : instruction.procedure->parameters)
    arguments.push_back(values.valueIn(*type, instruction.operands[arguments.size() + 1]));
  if (failsInstead(*builders_[id], thread, values, instruction.span.begin))
    return;

  std::vector<std::string> spelt;
  for (const Type* type : instruction.procedure->parameters)
    spelt.push_back(spellArgument(*type, arguments[spelt.size()]));
  const std::string& name = instruction.procedure->name;
  const EventId event = internEvent(
      {id, callee, system_.processes[callee].code.entries.at(name), name, std::move(arguments)},
      fmt::to_string(fmt::join(spelt, ",")));
  if (system_.processes[callee].isInstance)
    thread.control.awaiting = callee;
  if (system_.processes[callee].name != SharedName)
    thread.endMark();
  thread.advance();
  builders_[id]->arrive({Action::Offer, 0, event}, instruction.span.begin);
}

void Unfolder::reply(ProcessId id, Thread& thread) {
  const Instruction& instruction = thread.instruction();
  const Type& type = *instruction.procedure->result;
  Evaluator values = thread.evaluator();
  Value result;
  if (!instruction.operands.empty())
    result = values.valueIn(type, instruction.operands[0]);
  if (failsInstead(*builders_[id], thread, values, instruction.span.begin))
    return;

  const ProcessId caller = std::exchange(thread.control.serving, NoId);
  const EventId event = internEvent({id, caller, NoId, instruction.procedure->name, {result}},
                                    result.empty() ? "" : spell(type, result));
  thread.endMark();
  thread.goTo(Code::StartAddress);
  builders_[id]->arrive({Action::Offer, 0, event}, instruction.span.begin);
}

void Unfolder::accept(StateId state, EventId id) {
  const Event& event = events_[id];
  AutomatonBuilder& builder = *builders_[event.to];
  Thread& thread = builder.leave(state);
  const bool isCall = event.entry != NoId;
  if (isCall)
    thread.goTo(event.entry);
  const Instruction& instruction = thread.instruction();
  for (size_t i = 0; i < event.values.size(); ++i)
    thread.store(
        {{(isCall ? instruction.operands[i] : instruction.pattern.expr).index, event.values[i]}});
  if (isCall)
    thread.control.serving = event.from;
  thread.control.awaiting = NoId;
  thread.advance();
  if (isCall && !builder.actor().isInstance)
    builder.startProcess();
  builder.arrive({Action::Accept, 0, id}, instruction.span.begin);
}

} // namespace icm
