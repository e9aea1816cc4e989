#include "interpreter_actor.h"

#include <algorithm>

namespace icm::reference {
namespace {

using Status = ActorState::Status;
using StepKind = Pending::Kind;

bool isLoop(const ast::Statement& statement) {
  return std::holds_alternative<ast::Loop>(statement.node) ||
         std::holds_alternative<ast::For>(statement.node);
}

} // namespace

bool ActorState::isInBlock() const {
  return isCalledInBlock || isInSharedPart || std::ranges::any_of(frames, [](const Frame& frame) {
           return std::ranges::any_of(frame.cursors, &Cursor::isAtomic);
         });
}

// Control

const ast::Statement& Actor::current() const {
  const Cursor& cursor = state_.frames.back().cursors.back();
  return (*cursor.block)[cursor.index];
}

void Actor::push(const Routine& routine, const std::vector<Value>& arguments) {
  for (size_t i = 0; i < arguments.size(); ++i)
    state_.variables[routine.prefix + routine.signature->parameters[i].name.text] = arguments[i];
  state_.frames.push_back({&routine, {{routine.body}}});
}

void Actor::takeResult(const std::vector<Value>& result) {
  frame().log[std::exchange(frame().awaited, {})] = result.empty() ? Value() : result[0];
}

void Actor::endStatement() {
  frame().log.clear();
  state_.isInSharedPart = false;
}

void Actor::descend(const ast::Block& block) {
  endStatement();
  frame().cursors.push_back({&block});
}

void Actor::beginTurn(const ast::Block& body) {
  Cursor& cursor = frame().cursors.back();
  cursor.isAfterBody = false;
  if (cursor.index > 0 &&
      std::holds_alternative<ast::MayHalt>((*cursor.block)[cursor.index - 1].node))
    state_.mayHalt = true;
  descend(body);
}

void Actor::proceed() {
  endStatement();
  frame().cursors.back().isAfterBody = false;
  ++frame().cursors.back().index;
}

void Actor::leaveBlock() {
  frame().cursors.pop_back();
  if (isLoop(current()))
    frame().cursors.back().isAfterBody = true;
  else
    proceed();
}

std::optional<Pending> Actor::finish(const std::vector<Value>& result) {
  for (Cursor& cursor : frame().cursors)
    cursor.isAtomic = false;
  if (state_.frames.size() == 1 && !declared_.isProcess)
    return Pending{StepKind::Return, nullptr, result};
  state_.frames.pop_back();
  if (state_.frames.empty())
    state_.status = Status::Halted;
  else
    takeResult(result);
  return std::nullopt;
}

std::optional<Pending> Actor::execute(bool isForced) {
  try {
    if (const Cursor& cursor = frame().cursors.back(); cursor.index < cursor.block->size())
      return std::visit([&](const auto& node) { return run(node, isForced); }, current().node);
    if (frame().cursors.size() == 1)
      return finish({});
    leaveBlock();
  } catch (const Failure&) {
    return Pending{StepKind::Failure};
  } catch (const Due& due) {
    if (due.what.kind != StepKind::None)
      return due.what;
    push(*due.what.routine, due.what.values);
  }
  return std::nullopt;
}

void Actor::runOn() {
  std::set<std::pair<ActorState, Variables>> turns;
  while (state_.status == Status::Running && !execute(false))
    if (state_.status == Status::Running && frame().cursors.back().isAfterBody &&
        frame().log.empty() && !turns.emplace(state_, shared_).second)
      state_.status = Status::Spinning;
}

Pending Actor::next() const {
  if (state_.status != Status::Running)
    return {state_.status == Status::Spinning ? StepKind::Plain : StepKind::None};
  ActorState copy = state_;
  Variables shared = shared_;
  return present(Actor(program_, id_, compared_, copy, shared).execute(false));
}

void Actor::start() {
  seen_.emplace();
  serve(*declared_.start, {});
  seen_.reset();
}

void Actor::serve(const Routine& routine, const std::vector<Value>& arguments) {
  state_.status = Status::Running;
  push(routine, arguments);
  runOn();
}

void Actor::resume(const std::vector<Value>& result) {
  state_.status = Status::Running;
  state_.mayHalt = false;
  takeResult(result);
  runOn();
}

void Actor::takePlainStep() {
  if (state_.status == Status::Running)
    execute(true);
  runOn();
}

bool Actor::isOpen(const ast::Branch& branch, int64_t index) const {
  Scope guarded = scope();
  if (branch.family)
    guarded.bound[branch.family->index.text] = {index};
  return !branch.guard || program_.evaluate(*branch.guard, guarded).number != 0;
}

void Actor::enter(const ast::Branch& branch, int64_t index, bool isTried) {
  if (branch.family)
    state_.variables[keyOf(branch.family->index.text)] = {index};
  if (branch.timeout.has_value())
    state_.mark.clear();
  state_.mayHalt = false;
  descend(branch.body);
  frame().cursors.back().isTried = isTried;
  runOn();
}

void Actor::enterBlock() {
  if (const auto* block = std::get_if<ast::Atomic>(&current().node)) {
    descend(block->body);
    frame().cursors.back().isAtomic = true;
  } else {
    state_.isInSharedPart = true;
  }
  runOn();
}

bool Actor::finishChannelStep(const std::optional<Value>& read) {
  const auto& statement = std::get<ast::ChannelStep>(current().node);
  Bindings bindings;
  if (read && !program_.matches(present(statement.message), *read, scope(), bindings))
    return false;
  try {
    const Memory after = stored(bindings);
    if (statement.guard &&
        program_.evaluate(*statement.guard, scopeOf(after.own, after.shared)).number == 0)
      return false;
    store(after);
    proceed();
  } catch (const Failure&) {
    state_.status = Status::Failed;
  }
  state_.mark.clear();
  state_.mayHalt = false;
  runOn();
  return true;
}

// Statements

std::optional<Pending> Actor::assign(const Memory& after, bool isFree) {
  if (!isFree && changesCompared(after))
    return Pending{StepKind::Plain};
  store(after);
  proceed();
  return std::nullopt;
}

std::optional<Pending> Actor::run(const ast::Variables& statement, bool isForced) {
  if (statement.declarators.size() != 1)
    throw std::logic_error("the interpreter takes one variable at a time");
  const std::string& name = statement.declarators[0].name.text;
  const Memory after =
      stored({{name,
               {},
               statement.initial ? evaluate(*statement.initial)
                                 : program_.valuesOf(declared_.types.at(keyOf(name)))[0]}});
  return assign(after, isForced || (seen_ && seen_->insert(&statement).second));
}

std::optional<Pending> Actor::run(const ast::Assign& statement, bool isForced) {
  const Scope both = scopeFor({&statement.place, &statement.value});
  Binding binding = program_.placeOf(statement.place, both);
  const Value old = statement.op ? program_.evaluate(statement.place, both) : Value();
  binding.value = program_.evaluate(statement.value, both);
  if (statement.op)
    binding.value.number =
        old.number + (statement.op == Operator::Add ? binding.value.number : -binding.value.number);
  return assign(stored({binding}), isForced);
}

std::optional<Pending> Actor::run(const ast::Constant& statement, bool /*isForced*/) {
  return assign(stored({{statement.name.text, {}, evaluate(statement.value)}}), true);
}

std::optional<Pending> Actor::run(const ast::Match& statement, bool isForced) {
  const Value subject = evaluateOnce(statement.subject);
  for (const ast::Arm& arm : statement.arms) {
    Bindings bindings;
    if (frame().log.contains({&arm.head, {}}) ||
        !program_.matches(arm.head, subject, scopeFor({&arm.head}), bindings)) {
      once({&arm.head, {}}, [] { return Value(); });
      continue;
    }
    const Memory after = stored(bindings);
    if (!isForced && changesCompared(after))
      return Pending{StepKind::Plain};
    store(after);
    descend(arm.body);
    return std::nullopt;
  }
  throw std::logic_error("no arm matches");
}

std::optional<Pending> Actor::run(const ast::Mark& statement, bool isForced) {
  if (!isForced && !state_.mark.empty())
    return Pending{StepKind::Plain};
  state_.mark = statement.name.text;
  proceed();
  return std::nullopt;
}

std::optional<Pending> Actor::run(const ast::If& statement, bool /*isForced*/) {
  const auto arm = std::ranges::find_if(
      statement.arms, [&](const ast::Arm& one) { return evaluateOnce(one.head).number != 0; });
  descend(arm != statement.arms.end() ? arm->body : statement.otherwise);
  return std::nullopt;
}

std::optional<Pending> Actor::run(const ast::Loop& statement, bool /*isForced*/) {
  const bool ends = (frame().cursors.back().isAfterBody && statement.untilCondition &&
                     evaluate(*statement.untilCondition).number != 0) ||
                    (statement.whileCondition && evaluate(*statement.whileCondition).number == 0);
  if (ends)
    proceed();
  else
    beginTurn(statement.body);
  return std::nullopt;
}

std::optional<Pending> Actor::run(const ast::For& statement, bool /*isForced*/) {
  const std::string key = keyOf(statement.index.text);
  Variables& variables = state_.variables;
  if (frame().cursors.back().isAfterBody) {
    ++variables[key].number;
  } else {
    const Value first = evaluateOnce(statement.range.values.at(0));
    const Value last = evaluateOnce(statement.range.values.at(1));
    variables[key] = first;
    variables[key + "'"] = last;
  }
  if (variables[key].number <= variables[key + "'"].number)
    beginTurn(statement.body);
  else
    proceed();
  return std::nullopt;
}

std::optional<Pending> Actor::run(const ast::Choose& /*statement*/, bool /*isForced*/) {
  return Pending{StepKind::Choice, &current()};
}

std::optional<Pending> Actor::run(Jump jump, bool /*isForced*/) {
  if (jump == Jump::Halt) {
    state_.status = Status::Halted;
    return std::nullopt;
  }
  frame().cursors.pop_back();
  while (!isLoop(current()))
    frame().cursors.pop_back();
  if (jump == Jump::Break)
    proceed();
  else
    frame().cursors.back().isAfterBody = true;
  return std::nullopt;
}

std::optional<Pending> Actor::run(const ast::Return& statement, bool /*isForced*/) {
  if (!statement.value)
    return finish({});
  const ast::Expr& value = *statement.value;
  return finish({once({nullptr, {}}, [&] {
    Value result = evaluate(value);
    program_.requireIn(&present(frame().routine->signature->result), result);
    return result;
  })});
}

std::optional<Pending> Actor::run(const ast::Assert& statement, bool /*isForced*/) {
  if (evaluate(statement.condition).number == 0)
    throw Failure();
  proceed();
  return std::nullopt;
}

std::optional<Pending> Actor::run(const ast::Evaluate& statement, bool /*isForced*/) {
  evaluate(statement.call);
  proceed();
  return std::nullopt;
}

std::optional<Pending> Actor::run(const ast::ChannelStep& statement, bool /*isForced*/) {
  Pending step{StepKind::Channel, &current()};
  for (const auto* part : {&statement.message, &statement.guard})
    if (statement.action == Action::Read && *part && program_.usesShared(**part))
      requireBlock();
  if (statement.action == Action::Write || statement.action == Action::NotIn)
    step.values.push_back(evaluate(present(statement.message)));
  if (statement.action == Action::Write)
    program_.requireIn(program_.channels[program_.channelOf(statement.channel)].message,
                       step.values[0]);
  return step;
}

std::optional<Pending> Actor::run(const ast::Atomic& statement, bool /*isForced*/) {
  requireBlock();
  descend(statement.body);
  return std::nullopt;
}

std::optional<Pending> Actor::run(ast::MayHalt /*statement*/, bool /*isForced*/) {
  state_.mayHalt = true;
  proceed();
  return std::nullopt;
}

} // namespace icm::reference
