// How an actor of the reference interpreter reads and stores variables, and where calls and shared
// variables cut a statement into parts.
#include "interpreter_actor.h"

#include <algorithm>

namespace icm::reference {

// A name that is no variable of the actor is one of the procedure.
std::string Actor::keyOf(const std::string& name) const {
  const std::string local = state_.frames.back().routine->prefix + name;
  return declared_.types.contains(local) || !declared_.initial.contains(name) ? local : name;
}

Scope Actor::scopeOf(const Variables& own, const Variables& shared) const {
  return {[&](const ast::Expr& name, const Scope&) -> std::optional<Value> {
    if (name.kind != ast::Expr::Kind::Name)
      return std::nullopt;
    if (const auto found = shared.find(name.name.text); found != shared.end())
      return found->second;
    const auto found = own.find(keyOf(name.name.text));
    return found != own.end() ? std::optional(found->second) : std::nullopt;
  }};
}

void Actor::requireBlock() const {
  if (!state_.isInBlock())
    throw Due{{Pending::Kind::Block}};
}

Scope Actor::scopeFor(const std::vector<const ast::Expr*>& expressions) {
  const ast::Expr* lastCall = nullptr;
  bool usesShared = false;
  for (const ast::Expr* expr : expressions) {
    if (const ast::Expr* found = program_.lastCallIn(*expr))
      lastCall = found;
    usesShared = usesShared || program_.usesShared(*expr);
  }
  if (lastCall == nullptr) {
    if (usesShared)
      requireBlock();
    return scope();
  }
  return {[this, lastCall](const ast::Expr& expr, const Scope& around) -> std::optional<Value> {
    if (program_.isCall(expr))
      return call(expr, around.bound);
    if (program_.lastCallIn(expr) != nullptr)
      return std::nullopt;
    const auto operand = [&] {
      return program_.evaluate(expr, {scopeFor({&expr}).lookUp, around.bound});
    };
    const bool isBeforeCall = expr.span.begin < lastCall->span.begin || !around.bound.empty();
    return isBeforeCall ? once({&expr, around.bound}, operand) : operand();
  }};
}

Value Actor::once(const Occurrence& part, const std::function<Value()>& compute) {
  if (!frame().log.contains(part)) {
    const Value value = compute();
    frame().log[part] = value;
    state_.isInSharedPart = false;
  }
  return frame().log.at(part);
}

Value Actor::evaluateOnce(const ast::Expr& expr) {
  return once({&expr, {}}, [&] { return evaluate(expr); });
}

Value Actor::call(const ast::Expr& expr, const Variables& bound) {
  if (const auto result = frame().log.find({&expr, bound}); result != frame().log.end())
    return result->second;
  const ast::Expr& callee = expr.operands[0];
  Pending due;
  if (callee.kind == ast::Expr::Kind::Member) {
    due.kind = Pending::Kind::Call;
    due.callee = declared_.instances.at(callee.operands[0].name.text);
  }
  due.routine = (due.kind == Pending::Kind::Call ? program_.actors[due.callee] : declared_)
                    .procedures.at(callee.name.text);
  const auto evaluateArguments = [&] {
    std::vector<const ast::Expr*> arguments;
    for (const ast::Expr& argument : std::span(expr.operands).subspan(1))
      arguments.push_back(&argument);
    const Scope inner{scopeFor(arguments).lookUp, bound};
    Value all;
    for (const ast::Expr* argument : arguments)
      all.parts.push_back(program_.evaluate(*argument, inner));
    for (size_t i = 0; i < all.parts.size(); ++i)
      program_.requireIn(&due.routine->signature->parameters[i].type, all.parts[i]);
    return all;
  };
  due.values = once({&callee, bound}, evaluateArguments).parts;
  frame().awaited = {&expr, bound};
  throw Due{std::move(due)};
}

Actor::Memory Actor::stored(const Bindings& bindings) const {
  Memory after{state_.variables, shared_};
  for (const auto& [name, indices, value] : bindings) {
    const bool isShared = shared_.contains(name);
    if (isShared)
      requireBlock();
    const std::string key = isShared ? name : keyOf(name);
    Value& whole = (isShared ? after.shared : after.own)[key];
    Value* place = &whole;
    for (const int64_t index : indices) {
      if (index < 0 || std::cmp_greater_equal(index, place->parts.size()))
        throw Failure();
      place = &place->parts[index];
    }
    *place = value;
    const auto& types = (isShared ? program_.shared : declared_).types;
    if (const auto type = types.find(key); type != types.end())
      program_.requireIn(type->second, whole);
  }
  return after;
}

bool Actor::changesCompared(const Memory& after) const {
  const auto differ = [](const std::set<std::string>& keys, const Variables& one,
                         const Variables& other) {
    return std::ranges::any_of(
        keys, [&](const std::string& key) { return one.at(key) != other.at(key); });
  };
  return differ(compared_[id_], after.own, state_.variables) ||
         differ(compared_.back(), after.shared, shared_);
}

void Actor::store(Memory after) {
  state_.variables = std::move(after.own);
  shared_ = std::move(after.shared);
}

} // namespace icm::reference
