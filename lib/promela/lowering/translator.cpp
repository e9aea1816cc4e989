#include "promela/lowering/translator.h"

#include "process/intervals.h"
#include "support/diagnostics.h"

namespace icm::promela {
namespace {

/// A division or an index repeats its operands, so nested ones grow fast.
constexpr size_t MostNodesRepeated = 20'000;

Expr asInt(Expr expr) {
  return make::wrapped(std::move(expr), Int.low, Int.high);
}

Expr negated(Expr expr) {
  return make::apply(Operator::Subtract, make::number(0), std::move(expr));
}

/// The processor looks only at the last five bits of a shift's count.
Expr powerOfTwo(Expr exponent, TypeTable& types) {
  Value powers;
  while (powers.size() < 32)
    powers.push_back(int64_t{1} << powers.size());
  return make::element(constantExpr(types.array(0, 31, types.range(1, powers.back())), powers),
                       make::wrapped(std::move(exponent), 0, 31));
}

void requireSmall(const Expr& expr, Span span) {
  if (make::sizeOf(expr) > MostNodesRepeated)
    throw InputError(span, "this expression is too involved; give a part of it a variable");
}

} // namespace

Expr isSafe(const Hazards& hazards) {
  std::vector<Expr> conditions;
  conditions.reserve(hazards.size());
  for (const Hazard& hazard : hazards)
    conditions.push_back(hazard.condition);
  return make::negation(make::any(std::move(conditions)));
}

Expr Translator::beforeStores(Expr expr) const {
  if (const auto found = stored_.find(expr.variable); found != stored_.end())
    return found->second;
  for (Expr& operand : expr.operands)
    operand = beforeStores(std::move(operand));
  return expr;
}

void Translator::addHazard(Expr condition, std::string failure, Expr culprit, Span span) {
  if (make::isFalse(condition))
    return;
  condition = beforeStores(make::both(make::all(assumptions_), std::move(condition)));
  requireSmall(condition, span);
  (culprit = beforeStores(std::move(culprit))).span = span;
  if (!make::isFalse(condition))
    hazards_.push_back({std::move(condition), std::move(failure), std::move(culprit)});
}

Expr Translator::safeCondition(const Term& term) {
  Expr holds = condition(term);
  return make::both(isSafe(takeHazards()), std::move(holds));
}

Expr Translator::placeOf(const Term& variable, TaskId owner) {
  Expr place = memory_.variable(variable.id, owner);
  for (const Term& term : variable.operands) {
    Expr index = number(term);
    addHazard(make::either(make::apply(Operator::Less, index, 0),
                           make::apply(Operator::Greater, index, place.type->high)),
              "an index is out of range", index, variable.span);
    place = make::element(std::move(place), std::move(index));
  }
  return place;
}

void Translator::store(const Term& place, const Expr& value, std::vector<Effect>& effects) {
  if (!place.is(Term::Kind::Variable))
    return;
  Expr target = placeOf(place, task_);
  if (!target.root().is(Expr::Kind::Variable))
    return; // No run comes here, or it stores what is there already.
  const Scalar type = memory_.values.narrowed(memory_.program.variables[place.id].type);
  keep(std::move(target), make::wrapped(value, type.low, type.high), effects);
}

void Translator::keep(Expr place, Expr value, std::vector<Effect>& effects) {
  if (place.is(Expr::Kind::Variable)) {
    Expr earlier = beforeStores(value);
    if (!stored_.empty())
      requireSmall(earlier, place.variable->span);
    stored_[place.variable] = std::move(earlier);
  }
  effects.push_back(storeEffect(std::move(place), std::move(value)));
}

void Translator::assign(const Term& place, const Term& value, std::vector<Effect>& effects) {
  store(place, number(value), effects);
}

Expr Translator::under(const Expr& assumption, const Term& term) {
  // Only a hazard needs it, and most terms can have none.
  bool mayFail = false;
  term.forEach([&](const Term& part) {
    mayFail = mayFail || (part.is(Term::Kind::Operation)
                              ? part.op == Infix::Divide || part.op == Infix::Remainder
                              : !part.operands.empty());
  });
  if (!mayFail)
    return translate(term);
  assumptions_.push_back(assumption);
  Expr expr = translate(term);
  assumptions_.pop_back();
  return expr;
}

// The IR's division leaves no negative remainder. C's rounds towards zero.
Expr Translator::divide(const Term& term, Expr left, Expr right) {
  const Operator op = term.op == Infix::Divide ? Operator::Divide : Operator::Remainder;
  addHazard(make::equals(right, 0), "division by zero", right, term.span);
  if (make::constantOf(right) == 0)
    return right;
  if (boundsOf(left).low >= 0)
    return asInt(make::apply(op, std::move(left), std::move(right)));
  requireSmall(left, term.span);
  requireSmall(right, term.span);
  return asInt(make::conditional(make::apply(Operator::Less, left, 0),
                                 negated(make::apply(op, negated(left), right)),
                                 make::apply(op, left, right)));
}

Expr Translator::operation(const Term& term) {
  if (term.op == Infix::And || term.op == Infix::Or) {
    Expr left = condition(term.operands[0]);
    if (term.op == Infix::And) {
      Expr right = make::asCondition(under(left, term.operands[1]));
      return make::both(std::move(left), std::move(right));
    }
    left = make::negation(std::move(left));
    Expr right = make::asCondition(under(left, term.operands[1]));
    return make::either(make::negation(std::move(left)), std::move(right));
  }
  Expr left = translate(term.operands[0]);
  Expr right = number(term.operands[1]);
  if (term.op == Infix::Equal && left.type == boolType() && make::constantOf(right) == 0)
    return make::negation(std::move(left));
  left = make::asNumber(std::move(left));
  if (term.op == Infix::Divide || term.op == Infix::Remainder)
    return divide(term, std::move(left), std::move(right));
  if (term.op >= Infix::ShiftLeft)
    return asInt(make::apply(term.op == Infix::ShiftLeft ? Operator::Multiply : Operator::Divide,
                             std::move(left), powerOfTwo(std::move(right), memory_.system.types)));
  static_assert(static_cast<int>(Infix::BitXor) == static_cast<int>(Operator::BitXor));
  Expr result = make::apply(static_cast<Operator>(term.op), std::move(left), std::move(right));
  return term.op <= Infix::GreaterEqual ? result : asInt(std::move(result));
}

std::vector<std::pair<ChannelId, Expr>> Translator::channelsOf(const Term& channel, size_t fields,
                                                               bool isExact) {
  const Expr value = number(channel);
  const Values values = memory_.values.of(channel, task_);
  if (const auto count = static_cast<int64_t>(channels_.size());
      values.mayBe(0) || (!values.isEmpty() && values.members().back() > count))
    addHazard(make::either(make::equals(value, 0), make::apply(Operator::Greater, value, count)),
              "a channel is not initialised", value, channel.span);
  std::vector<std::pair<ChannelId, Expr>> fitting;
  std::vector<Expr> others;
  for (const ChannelId id : memory_.values.channelsOf(channel, task_))
    if (const size_t own = memory_.schedule.fields[id].size();
        isExact ? own == fields : own >= fields)
      fitting.emplace_back(id, make::equals(value, id + 1));
    else
      others.push_back(make::equals(value, id + 1));
  addHazard(make::any(std::move(others)), "a message has the wrong number of fields", value,
            channel.span);
  return fitting;
}

Expr Translator::matches(std::span<const Term> arguments, std::span<const Expr> message) {
  std::vector<Expr> conditions;
  for (size_t at = 0; at < arguments.size(); ++at)
    if (!arguments[at].is(Term::Kind::Variable) && !arguments[at].is(Term::Kind::Discard))
      conditions.push_back(make::apply(Operator::Equal, message[at], number(arguments[at])));
  return make::all(std::move(conditions));
}

std::pair<Expr, Expr> Translator::find(const Window& window, std::span<const Term> arguments,
                                       int64_t count) {
  std::vector<Expr> found;
  Hazards once;
  for (int64_t at = 0; at < std::min(count, window.size); ++at) {
    std::vector<Expr> message;
    while (message.size() < arguments.size())
      message.push_back(window.fieldAt(message.size(), make::number(at)));
    found.push_back(
        make::both(make::apply(Operator::Greater, window.count, at), matches(arguments, message)));
    if (at == 0)
      once = hazards_;
  }
  if (!found.empty())
    hazards_ = std::move(once);
  Expr position = make::firstOf(found);
  return {make::any(std::move(found)), std::move(position)};
}

Expr Translator::query(const Term& term) {
  const std::span<const Term> arguments = std::span(term.operands).subspan(1);
  std::vector<Expr> parts;
  for (auto& [id, isThis] : channelsOf(term.operands[0], arguments.size(), false)) {
    const ChannelForm& form = channels_[id];
    const Window& window = form.window;
    if (form.kind == ChannelForm::Kind::Rendezvous && !arguments.empty())
      addHazard(isThis, "a rendezvous channel is polled", make::number(0), term.span);
    if (form.kind != ChannelForm::Kind::Window || (term.is(Term::Kind::Full) && !form.capacity))
      continue;
    if (term.is(Term::Kind::Length))
      parts.push_back(make::conditional(std::move(isThis), window.count, make::number(0)));
    else if (term.is(Term::Kind::Full))
      parts.push_back(make::both(std::move(isThis), make::equals(window.count, window.size)));
    else
      parts.push_back(
          make::both(std::move(isThis),
                     find(window, arguments, term.is(Term::Kind::Poll) ? 1 : window.size).first));
  }
  if (!term.is(Term::Kind::Length))
    return make::any(std::move(parts));
  if (parts.size() > 1)
    return compoundExpr(Expr::Kind::Maximum, integerType(), {}, std::move(parts));
  return parts.empty() ? make::number(0) : std::move(parts[0]);
}

/// With no number, it means the first process of that type.
Expr Translator::remote(const Term& term) {
  const bool isLabel = term.is(Term::Kind::AtLabel);
  const ProctypeId proctype = isLabel ? memory_.program.labels[term.id].proctype : term.id;
  const std::optional<Expr> wanted = term.operands.size() > (isLabel ? 0 : 1)
                                         ? std::optional(number(term.operands.back()))
                                         : std::nullopt;
  Expr result = make::number(0);
  for (TaskId task = memory_.environment; task-- > 0;) {
    if (memory_.population.tasks[task].proctype != proctype)
      continue;
    std::vector<Expr> places;
    for (const PlaceId place :
         isLabel ? memory_.program.labels[term.id].places : std::vector<PlaceId>())
      places.push_back(memory_.isAt(task, place));
    result = make::conditional(
        make::both(make::negation(memory_.isAt(task, Absent)),
                   wanted ? make::apply(Operator::Equal, memory_.pids[task], *wanted)
                          : make::truth(true)),
        isLabel ? make::asNumber(make::any(std::move(places))) : placeOf(term.operands[0], task),
        std::move(result));
  }
  return result;
}

Expr Translator::isAtLabel(const Term& term) const {
  std::vector<Expr> places;
  for (TaskId task = 0; task < memory_.environment; ++task) {
    const Proctype& proctype = memory_.proctypeOf(task);
    if (term.id != NoId ? memory_.population.tasks[task].proctype != term.id : proctype.isClaim)
      continue;
    for (PlaceId id = Proctype::Terminated; id < proctype.places.size(); ++id)
      if (const Place& place = proctype.places[id];
          term.is(Term::Kind::Progress) ? place.isProgress
                                        : place.isAccepting || (proctype.isClaim && place.isEnd))
        places.push_back(memory_.isAt(task, id));
  }
  return make::any(std::move(places));
}

Expr Translator::translate(const Term& term) {
  switch (term.kind) {
  case Term::Kind::Constant: return make::number(term.value);
  case Term::Kind::Variable: return placeOf(term, task_);
  case Term::Kind::Operation: return operation(term);
  case Term::Kind::Conditional: {
    Expr test = condition(term.operands[0]);
    Expr then = make::asNumber(under(test, term.operands[1]));
    Expr otherwise = make::asNumber(under(make::negation(test), term.operands[2]));
    return make::conditional(std::move(test), std::move(then), std::move(otherwise));
  }
  case Term::Kind::Length:
  case Term::Kind::Full:
  case Term::Kind::Poll:
  case Term::Kind::RandomPoll: return query(term);
  case Term::Kind::Eval: return translate(term.operands[0]);
  case Term::Kind::Pid: return pid.value_or(memory_.pids[task_]);
  case Term::Kind::ProcessCount:
    return make::apply(Operator::Add, memory_.processCount, memory_.claims);
  case Term::Kind::Timeout: return make::truth(timesOut);
  case Term::Kind::AtLabel:
  case Term::Kind::Remote: return remote(term);
  case Term::Kind::Progress:
  case Term::Kind::Accepts: return isAtLabel(term);
  case Term::Kind::AtLimit: return make::equals(memory_.lock, memory_.schedule.lockAtLimit());
  default: throw InputError(term.span, "'_' can only be written");
  }
}

} // namespace icm::promela
