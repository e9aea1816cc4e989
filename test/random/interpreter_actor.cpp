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

// Names and values

const ast::Statement& Actor::current() const {
  const Cursor& cursor = state_.frames.back().cursors.back();
  return (*cursor.block)[cursor.index];
}

// A name that is no variable of the instance is one of the procedure.
std::string Actor::keyOf(const std::string& name) const {
  const std::string local = state_.frames.back().routine->prefix + name;
  return declared_.types.contains(local) || !declared_.initial.contains(name) ? local : name;
}

Scope Actor::scope() const {
  return {[this](const ast::Expr& name) {
    const auto found = state_.variables.find(keyOf(name.name.text));
    return found != state_.variables.end() ? std::optional(found->second) : std::nullopt;
  }};
}

Value Actor::evaluate(const ast::Expr& expr) {
  Scope logged;
  logged.variable = [&](const ast::Expr& name) {
    const std::optional<Value> now = scope().variable(name);
    if (now && logged_ == frame().log.size())
      frame().log.push_back(*now);
    return now ? std::optional(frame().log[logged_++]) : std::nullopt;
  };
  logged.call = [&](const ast::Expr& syntax) { return call(syntax, logged); };
  return program_.evaluate(expr, logged);
}

Value Actor::call(const ast::Expr& expr, const Scope& logged) {
  const ast::Expr& callee = expr.operands[0];
  Pending due;
  if (callee.kind == ast::Expr::Kind::Member) {
    due.kind = StepKind::Call;
    due.callee = declared_.instances.at(callee.operands[0].name.text);
  }
  due.routine = (due.kind == StepKind::Call ? program_.actors[due.callee] : declared_)
                    .procedures.at(callee.name.text);
  for (const ast::Expr& argument : std::span(expr.operands).subspan(1))
    due.values.push_back(program_.evaluate(argument, logged));
  for (size_t i = 0; i < due.values.size(); ++i)
    program_.requireIn(&due.routine->signature->parameters[i].type, due.values[i]);
  if (logged_ == frame().log.size())
    throw CallIsDue{std::move(due)};
  return frame().log[logged_++];
}

Variables Actor::stored(const Bindings& bindings) const {
  Variables after = state_.variables;
  for (const auto& [name, indices, value] : bindings) {
    const std::string key = keyOf(name);
    Value* place = &after[key];
    for (const int64_t index : indices) {
      if (index < 0 || std::cmp_greater_equal(index, place->parts.size()))
        throw Failure();
      place = &place->parts[index];
    }
    *place = value;
    if (const auto type = declared_.types.find(key); type != declared_.types.end())
      program_.requireIn(type->second, after[key]);
  }
  return after;
}

bool Actor::changesCompared(const Variables& after) const {
  return std::ranges::any_of(
      compared_, [&](const std::string& key) { return after.at(key) != state_.variables.at(key); });
}

// Control

void Actor::push(const Routine& routine, const std::vector<Value>& arguments) {
  for (size_t i = 0; i < arguments.size(); ++i)
    state_.variables[routine.prefix + routine.signature->parameters[i].name.text] = arguments[i];
  state_.frames.push_back({&routine, {{routine.body}}});
}

void Actor::descend(const ast::Block& block) {
  frame().log.clear();
  frame().cursors.push_back({&block});
}

void Actor::proceed() {
  frame().log.clear();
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
  if (!result.empty())
    program_.requireIn(&present(frame().routine->signature->result), result[0]);
  if (state_.frames.size() == 1 && !declared_.isProcess)
    return Pending{StepKind::Return, nullptr, result};
  state_.frames.pop_back();
  if (state_.frames.empty())
    state_.status = Status::Halted;
  else
    frame().log.push_back(result.empty() ? Value() : result[0]);
  return std::nullopt;
}

std::optional<Pending> Actor::execute(bool isForced) {
  logged_ = 0;
  try {
    if (const Cursor& cursor = frame().cursors.back(); cursor.index < cursor.block->size())
      return std::visit([&](const auto& node) { return run(node, isForced); }, current().node);
    if (frame().cursors.size() == 1)
      return finish({});
    leaveBlock();
  } catch (const Failure&) {
    return Pending{StepKind::Failure};
  } catch (const CallIsDue& due) {
    if (due.call.kind == StepKind::Call)
      return due.call;
    push(*due.call.routine, due.call.values);
  }
  return std::nullopt;
}

void Actor::runOn() {
  std::set<ActorState> turns;
  while (state_.status == Status::Running && !execute(false))
    if (state_.status == Status::Running && frame().cursors.back().isAfterBody &&
        frame().log.empty() && !turns.insert(state_).second)
      state_.status = Status::Spinning;
}

Pending Actor::next() const {
  if (state_.status != Status::Running)
    return {state_.status == Status::Spinning ? StepKind::Plain : StepKind::None};
  ActorState copy = state_;
  return present(Actor(*this, copy).execute(false));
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
  frame().log.push_back(result.empty() ? Value() : result[0]);
  runOn();
}

void Actor::takePlainStep() {
  if (state_.status == Status::Running)
    execute(true);
  runOn();
}

bool Actor::isOpen(const ast::Branch& branch, int64_t index) const {
  ActorState copy = state_;
  if (branch.family)
    copy.variables[keyOf(branch.family->index.text)] = {index};
  return !branch.guard || program_.evaluate(*branch.guard, Actor(*this, copy).scope()).number != 0;
}

void Actor::enter(const ast::Branch& branch, int64_t index, bool isTried) {
  if (branch.family)
    state_.variables[keyOf(branch.family->index.text)] = {index};
  descend(branch.body);
  frame().cursors.back().isTried = isTried;
  runOn();
}

bool Actor::finishChannelStep(const std::optional<Value>& read) {
  Bindings bindings;
  if (read && !program_.matches(present(std::get<ast::ChannelStep>(current().node).message), *read,
                                scope(), bindings))
    return false;
  state_.mark.clear();
  try {
    state_.variables = stored(bindings);
    proceed();
  } catch (const Failure&) {
    state_.status = Status::Failed;
  }
  runOn();
  return true;
}

// Statements

std::optional<Pending> Actor::assign(const Variables& after, bool isFree) {
  if (!isFree && changesCompared(after))
    return Pending{StepKind::Plain};
  state_.variables = after;
  proceed();
  return std::nullopt;
}

std::optional<Pending> Actor::run(const ast::Variables& statement, bool isForced) {
  if (statement.declarators.size() != 1)
    throw std::logic_error("the interpreter takes one variable at a time");
  const std::string& name = statement.declarators[0].name.text;
  const Variables after =
      stored({{name,
               {},
               statement.initial ? evaluate(*statement.initial)
                                 : program_.valuesOf(declared_.types.at(keyOf(name)))[0]}});
  return assign(after, isForced || (seen_ && seen_->insert(&statement).second));
}

std::optional<Pending> Actor::run(const ast::Assign& statement, bool isForced) {
  Binding binding = program_.placeOf(
      statement.place, {[&](const ast::Expr& name) { return std::optional(evaluate(name)); }});
  binding.value = evaluate(statement.value);
  return assign(stored({binding}), isForced);
}

std::optional<Pending> Actor::run(const ast::Constant& statement, bool /*isForced*/) {
  return assign(stored({{statement.name.text, {}, evaluate(statement.value)}}), true);
}

std::optional<Pending> Actor::run(const ast::Match& statement, bool isForced) {
  const Value subject = evaluate(statement.subject);
  for (const ast::Arm& arm : statement.arms) {
    Bindings bindings;
    if (!program_.matches(arm.head, subject, scope(), bindings))
      continue;
    const Variables after = stored(bindings);
    if (!isForced && changesCompared(after))
      return Pending{StepKind::Plain};
    state_.variables = after;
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
      statement.arms, [&](const ast::Arm& one) { return evaluate(one.head).number != 0; });
  descend(arm != statement.arms.end() ? arm->body : statement.otherwise);
  return std::nullopt;
}

std::optional<Pending> Actor::run(const ast::Loop& statement, bool /*isForced*/) {
  const bool ends = (frame().cursors.back().isAfterBody && statement.untilCondition &&
                     evaluate(*statement.untilCondition).number != 0) ||
                    (statement.whileCondition && evaluate(*statement.whileCondition).number == 0);
  if (ends) {
    proceed();
  } else {
    frame().cursors.back().isAfterBody = false;
    descend(statement.body);
  }
  return std::nullopt;
}

std::optional<Pending> Actor::run(const ast::For& statement, bool /*isForced*/) {
  const std::string key = keyOf(statement.index.text);
  Variables& variables = state_.variables;
  if (frame().cursors.back().isAfterBody) {
    ++variables[key].number;
  } else {
    const Value first = evaluate(statement.range.values[0]);
    const Value last = evaluate(statement.range.values[1]);
    variables[key] = first;
    variables[key + "'"] = last;
  }
  frame().cursors.back().isAfterBody = false;
  if (variables[key].number <= variables[key + "'"].number)
    descend(statement.body);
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
  return statement.value ? finish({evaluate(*statement.value)}) : finish({});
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
  if (statement.action == Action::Write || statement.action == Action::NotIn)
    step.values.push_back(evaluate(present(statement.message)));
  if (statement.action == Action::Write)
    program_.requireIn(program_.channels[program_.channelOf(statement.channel)].message,
                       step.values[0]);
  return step;
}

} // namespace icm::reference
