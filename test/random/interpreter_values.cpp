#include "interpreter_values.h"

#include <algorithm>
#include <stdexcept>

namespace icm::reference {
namespace {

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
      channels.push_back({declarator.name.text, declared->faults, &declared->message,
                          declared->capacity
                              ? std::optional<uint32_t>(evaluate(*declared->capacity, {}).number)
                              : std::nullopt});
  addVariables(shared, file.declarations);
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
  addVariables(actor, syntax.members);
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
  for (const ast::Procedure& procedure : process.procedures)
    addProcedure(actor, procedure);
  actors.push_back(std::move(actor));
}

void Declarations::addVariables(DeclaredActor& actor,
                                const std::vector<ast::Declaration>& declarations) const {
  for (const auto* variables : allOf<ast::Variables>(declarations)) {
    declare(actor, "", *variables);
    for (const ast::Declarator& declarator : variables->declarators)
      if (variables->initial)
        actor.initial[declarator.name.text] = evaluate(*variables->initial, {});
  }
}

void Declarations::addProcedures(DeclaredActor& actor,
                                 const std::vector<ast::Declaration>& declarations) {
  for (const auto* procedure : allOf<ast::Procedure>(declarations))
    addProcedure(actor, *procedure);
}

void Declarations::addProcedure(DeclaredActor& actor, const ast::Procedure& procedure) {
  const std::string& name = procedure.signature.name.text;
  actor.procedures[name] = addRoutine(actor, {name + ":", &procedure.body, &procedure.signature});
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

const std::vector<Value>& Declarations::valuesOf(const ast::Type* type) const {
  if (!values_.contains(type))
    values_.emplace(type, enumerate(type));
  return values_.at(type);
}

size_t Declarations::lengthOf(const ast::Type& size) const {
  const std::vector<Value>& indices = valuesOf(&size);
  return indices.empty() ? evaluate(size.values.at(0), {}).number : indices.size();
}

std::vector<Value> Declarations::enumerate(const ast::Type* type) const {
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
    const size_t length = lengthOf(type->parts[0]);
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

} // namespace icm::reference
