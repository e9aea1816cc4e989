#include "interpreter_values.h"

#include <algorithm>
#include <stdexcept>

namespace icm::reference {
namespace {

using Syntax = ast::Expr::Kind;

/// Every list with one value from each of `choices`.
std::vector<std::vector<Value>> tuplesOf(const std::vector<std::vector<Value>>& choices) {
  std::vector<std::vector<Value>> tuples(1);
  for (const std::vector<Value>& choice : choices)
    for (const std::vector<Value>& shorter : std::exchange(tuples, {}))
      for (const Value& value : choice)
        tuples.emplace_back(shorter).push_back(value);
  return tuples;
}

std::vector<const ast::Block*> blocksIn(const ast::Statement& statement) {
  std::vector<const ast::Block*> blocks;
  std::visit(
      [&](const auto& node) {
        if constexpr (requires { node.body; })
          blocks.push_back(&node.body);
        if constexpr (requires { node.otherwise; })
          blocks.push_back(&node.otherwise);
        if constexpr (requires { node.arms; })
          for (const ast::Arm& arm : node.arms)
            blocks.push_back(&arm.body);
        if constexpr (requires { node.branches; })
          for (const ast::Branch& branch : node.branches)
            blocks.push_back(&branch.body);
      },
      statement.node);
  return blocks;
}

template <class Node>
std::vector<const Node*> allOf(const std::vector<ast::Declaration>& declarations) {
  std::vector<const Node*> nodes;
  for (const ast::Declaration& declaration : declarations)
    if (const auto* node = std::get_if<Node>(&declaration))
      nodes.push_back(node);
  return nodes;
}

Value truthOf(bool value) {
  return {value ? 1 : 0};
}

} // namespace

std::strong_ordering Value::operator<=>(const Value& other) const {
  if (const auto order = std::tie(number, tag) <=> std::tie(other.number, other.tag);
      std::is_neq(order))
    return order;
  return std::lexicographical_compare_three_way(parts.begin(), parts.end(), other.parts.begin(),
                                                other.parts.end());
}

Declarations::Declarations(const ast::File& file)
    : file_(file), enums_(allOf<ast::Enum>(file.declarations)) {
  for (const auto* constant : allOf<ast::Constant>(file.declarations))
    constants_[constant->name.text] = evaluate(constant->value, {});
  for (const auto* declared : allOf<ast::Channels>(file.declarations))
    for (const ast::Declarator& declarator : declared->declarators)
      channels.push_back({declarator.name.text, declared->faults, &declared->message});
  for (const auto* use : allOf<ast::Use>(file.declarations))
    for (const ast::Declarator& declarator : use->declarators)
      instances_[declarator.name.text] =
          addInstance(declarator.name.text, use->machine.values.at(0).name.text);
  for (const ast::Process& process : file.processes) {
    if (!process.family)
      addProcess(process, process.name.text, 0);
    else
      for (const Value& index : valuesOf(&process.family->range))
        addProcess(process, process.name.text + "[" + std::to_string(index.number) + "]",
                   index.number);
  }
}

size_t Declarations::addInstance(const std::string& path, const std::string& machine) {
  const ast::Machine& syntax = *std::ranges::find_if(
      file_.machines, [&](const ast::Machine& one) { return one.name.text == machine; });
  DeclaredActor actor{path};
  for (const auto* use : allOf<ast::Use>(syntax.members))
    for (const ast::Declarator& declarator : use->declarators)
      actor.instances[declarator.name.text] =
          addInstance(path + "." + declarator.name.text, use->machine.values.at(0).name.text);
  actor.instances.insert(instances_.begin(), instances_.end());
  for (const auto* variables : allOf<ast::Variables>(syntax.members)) {
    declare(actor, "", *variables);
    for (const ast::Declarator& declarator : variables->declarators)
      if (variables->initial)
        actor.initial[declarator.name.text] = evaluate(*variables->initial, {});
  }
  addProcedures(actor, file_.declarations);
  addProcedures(actor, syntax.members);
  for (const ast::Procedure& init : syntax.inits)
    actor.start = addRoutine(actor, {"init:", &init.body});
  actors.push_back(std::move(actor));
  return actors.size() - 1;
}

void Declarations::addProcess(const ast::Process& process, const std::string& path, int64_t index) {
  DeclaredActor actor{path, true};
  actor.instances = instances_;
  actor.start = addRoutine(actor, {"", &process.body});
  if (process.family)
    actor.initial[process.family->index.text] = {index};
  addProcedures(actor, file_.declarations);
  actors.push_back(std::move(actor));
}

void Declarations::addProcedures(DeclaredActor& actor,
                                 const std::vector<ast::Declaration>& declarations) {
  for (const auto* procedure : allOf<ast::Procedure>(declarations)) {
    const std::string& name = procedure->signature.name.text;
    actor.procedures[name] =
        addRoutine(actor, {name + ":", &procedure->body, &procedure->signature});
  }
}

const Routine* Declarations::addRoutine(DeclaredActor& actor, Routine routine) {
  declare(actor, routine.prefix, *routine.body);
  if (routine.signature != nullptr)
    for (const auto& [name, type] : routine.signature->parameters)
      actor.types[routine.prefix + name.text] = &type;
  return &routines_.emplace_back(std::move(routine));
}

void Declarations::declare(DeclaredActor& actor, const std::string& prefix,
                           const ast::Block& block) const {
  for (const ast::Statement& statement : block) {
    if (const auto* variables = std::get_if<ast::Variables>(&statement.node))
      declare(actor, prefix, *variables);
    for (const ast::Block* inner : blocksIn(statement))
      declare(actor, prefix, *inner);
  }
}

void Declarations::declare(DeclaredActor& actor, const std::string& prefix,
                           const ast::Variables& variables) const {
  const ast::Type* type = variables.type ? &*variables.type : nullptr;
  for (const ast::Declarator& declarator : variables.declarators) {
    if (!actor.types.emplace(prefix + declarator.name.text, type).second)
      throw std::logic_error("the interpreter needs the variables of a procedure to differ");
    actor.initial[prefix + declarator.name.text] = valuesOf(type)[0];
  }
}

std::vector<Value> Declarations::valuesOf(const ast::Type* type) const {
  std::vector<Value> values;
  if (type == nullptr || type->kind == ast::Type::Kind::Bool)
    return {{0}, {1}};
  if (type->kind == ast::Type::Kind::Range) {
    for (int64_t number = evaluate(type->values[0], {}).number;
         number <= evaluate(type->values[1], {}).number; ++number)
      values.push_back({number});
    return values;
  }
  if (type->kind == ast::Type::Kind::Array) {
    const auto length = static_cast<size_t>(evaluate(type->parts[0].values.at(0), {}).number);
    for (std::vector<Value>& elements : tuplesOf({length, valuesOf(&type->parts[1])}))
      values.push_back({0, "", std::move(elements)});
    return values;
  }
  for (const ast::Enum* declared : enums_)
    for (const ast::Enum::Case& one : declared->cases) {
      std::vector<std::vector<Value>> choices;
      choices.reserve(one.fields.size());
      for (const ast::Type& field : one.fields)
        choices.push_back(valuesOf(&field));
      for (std::vector<Value>& fields : tuplesOf(choices))
        if (declared->name.text == type->values.at(0).name.text)
          values.push_back({0, one.name.text, std::move(fields)});
    }
  return values;
}

void Declarations::requireIn(const ast::Type* type, const Value& value) const {
  if (std::ranges::count(valuesOf(type), value) == 0)
    throw Failure();
}

const ast::Enum::Case* Declarations::caseOf(const ast::Expr& expr) const {
  const ast::Expr& head = expr.kind == Syntax::Call ? expr.operands[0] : expr;
  for (const ast::Enum* declared : enums_)
    for (const ast::Enum::Case& one : declared->cases)
      if (head.kind == Syntax::Name && one.name.text == head.name.text)
        return &one;
  return nullptr;
}

Value Declarations::operate(const ast::Expr& expr, const Scope& scope) const {
  const Value left = evaluate(expr.operands[0], scope);
  const int64_t a = left.number;
  if (expr.operands.size() == 1)
    return expr.op == Operator::Not ? truthOf(a == 0) : Value{-a};
  if ((expr.op == Operator::And && a == 0) || (expr.op == Operator::Or && a != 0))
    return truthOf(a != 0);
  const Value right = evaluate(expr.operands[1], scope);
  const int64_t b = right.number;
  switch (expr.op) {
  case Operator::And:
  case Operator::Or: return truthOf(b != 0);
  case Operator::Equal: return truthOf(left == right);
  case Operator::NotEqual: return truthOf(left != right);
  case Operator::Less: return truthOf(a < b);
  case Operator::LessEqual: return truthOf(a <= b);
  case Operator::Greater: return truthOf(a > b);
  case Operator::GreaterEqual: return truthOf(a >= b);
  case Operator::Add: return {a + b};
  case Operator::Subtract: return {a - b};
  case Operator::Multiply: return {a * b};
  default:
    if (b == 0)
      throw Failure();
    const int64_t remainder = ((a % b) + std::abs(b)) % std::abs(b);
    return {expr.op == Operator::Remainder ? remainder : (a - remainder) / b};
  }
}

Value Declarations::evaluate(const ast::Expr& expr, const Scope& scope) const {
  if (const ast::Enum::Case* constructed = caseOf(expr)) {
    Value value{0, constructed->name.text};
    for (const ast::Type& field : constructed->fields) {
      value.parts.push_back(evaluate(expr.operands[1 + value.parts.size()], scope));
      requireIn(&field, value.parts.back());
    }
    return value;
  }
  switch (expr.kind) {
  case Syntax::Integer:
  case Syntax::Boolean: return {expr.value};
  case Syntax::Paren: return evaluate(expr.operands[0], scope);
  case Syntax::Operation: return operate(expr, scope);
  case Syntax::Call: return scope.call(expr);
  case Syntax::Array: {
    Value array;
    for (const ast::Expr& element : expr.operands)
      array.parts.push_back(evaluate(element, scope));
    return array;
  }
  case Syntax::Index: {
    const Value array = evaluate(expr.operands[0], scope);
    const int64_t index = evaluate(expr.operands[1], scope).number;
    if (index < 0 || std::cmp_greater_equal(index, array.parts.size()))
      throw Failure();
    return array.parts[index];
  }
  default:
    const std::optional<Value> value = scope.variable ? scope.variable(expr) : std::nullopt;
    return value ? *value : constants_.at(expr.name.text);
  }
}

Binding Declarations::placeOf(const ast::Expr& place, const Scope& scope) const {
  if (place.kind == Syntax::Name)
    return {place.name.text};
  Binding binding = placeOf(place.operands[0], scope);
  binding.indices.push_back(evaluate(place.operands[1], scope).number);
  return binding;
}

bool Declarations::matches(const ast::Expr& pattern, const Value& value, const Scope& scope,
                           Bindings& bindings) const {
  const ast::Enum::Case* wanted = caseOf(pattern);
  if (wanted != nullptr && wanted->name.text != value.tag)
    return false;
  if (wanted != nullptr || pattern.kind == Syntax::Array) {
    const size_t first = pattern.operands.size() - value.parts.size();
    for (size_t i = 0; i < value.parts.size(); ++i)
      if (!matches(pattern.operands[first + i], value.parts[i], scope, bindings))
        return false;
    return true;
  }
  if (pattern.kind != Syntax::Index &&
      (pattern.kind != Syntax::Name || constants_.contains(pattern.name.text)))
    return evaluate(pattern, scope) == value;
  if (pattern.name.text != "_")
    bindings.emplace_back(placeOf(pattern, scope)).value = value;
  return true;
}

size_t Declarations::channelOf(const ast::Expr& name) const {
  return std::ranges::find(channels, name.name.text, &DeclaredChannel::name) - channels.begin();
}

std::string Declarations::pathOf(const ast::Expr& expr) const {
  if (expr.kind == Syntax::Index)
    return pathOf(expr.operands[0]) + "[" + std::to_string(evaluate(expr.operands[1], {}).number) +
           "]";
  return (expr.kind == Syntax::Member ? pathOf(expr.operands[0]) + "." : "") + expr.name.text;
}

} // namespace icm::reference
