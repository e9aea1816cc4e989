#include "sema/machines.h"

#include "sema/context.h"
#include "sema/declarations.h"
#include "sema/expressions.h"
#include "sema/statements.h"
#include "sema/type_names.h"
#include "support/text.h"

#include <fmt/format.h>

namespace icm {
namespace {

using GenericKind = ast::Generic::Kind;

/// Names nest when machines are arguments, and could double at each level.
constexpr size_t MaxNameBytes = 200;

std::string spellArgument(const Program& program, const Type& type, const Value& value) {
  if (value.empty())
    return type.name;
  if (type.isData())
    return spell(type, value);
  if (type.is(Type::Kind::Array))
    return "[...]";
  return type.is(Type::Kind::Channel) ? program.channels[value[0]].name
                                      : program.actors[value[0]].name;
}

std::string nameOf(const Program& program, const std::string& family,
                   const Context::Arguments& arguments) {
  std::vector<std::string> parts;
  for (const auto& [type, value] : arguments)
    parts.push_back(spellArgument(program, *type, value));
  const std::string list = fmt::to_string(fmt::join(parts, ", "));
  return parts.empty() ? family
                       : fmt::format("{}<{}>", family, list.size() > MaxNameBytes ? "..." : list);
}

/// `argument` as the parameter `generic` sees it, or an invalid entity.
Entity bindArgument(Scope& user, Scope& bound, const ast::Generic& generic, const Entity& argument,
                    Span span) {
  const auto* value = std::get_if<Expr>(&argument);
  const Type* type = value != nullptr ? value->type : std::get<const Type*>(argument);
  std::string expected;
  if (generic.kind == GenericKind::Integer && (value == nullptr || !accepts(*integerType(), *type)))
    expected = "an integer";
  if (generic.kind == GenericKind::Type && (value != nullptr || !type->isData()))
    expected = "a type";
  if (generic.kind == GenericKind::Machine && !type->isCallable())
    expected = "a machine or an instance";
  if (generic.type) {
    const Type* required = checkType(bound, *generic.type);
    if (value != nullptr)
      return requireConstant(user, *value, required);
    if (!type->is(Type::Kind::Machine) || !accepts(*required, *type))
      expected = fmt::format("a '{}'", required->name);
  }
  if (expected.empty())
    return argument;
  user.error(span,
             fmt::format("'{}' must be {}, but this is {}", generic.name.text, expected,
                         value != nullptr ? describe(argument) : "'" + type->name + "'"),
             {{generic.name.span, "it is declared here"}});
  return {};
}

/// Notes in errors from `inner` that `user` asked for `machine` at `span`.
void linkInstantiation(Scope& inner, const Scope& user, const std::string& machine, Span span) {
  const size_t depth = user.instantiation != nullptr ? user.instantiation->depth + 1 : 1;
  if (depth > MaxInstantiationDepth)
    user.fatal(span, fmt::format("instantiation does not end: it is {} deep at '{}'; a case with "
                                 "'when' must stop it",
                                 MaxInstantiationDepth, machine));
  inner.instantiation = &user.context.instantiations.emplace_back(
      Instantiation{machine, span, user.instantiation, depth});
}

/// The first case whose `when` holds, else the one that has none. Null syntax after an error.
MachineType pickCase(Scope& user, const MachineFamily& family, const std::string& name,
                     const std::vector<Entity>& arguments, const std::vector<ast::Type>& syntax,
                     Span span) {
  std::vector<const ast::Machine*> cases = family.cases;
  std::ranges::stable_partition(cases, [](const ast::Machine* m) { return m->when.has_value(); });
  std::vector<Note> rejected;
  for (const ast::Machine* machine : cases) {
    Scope& bound = user.context.addScope(family.scope);
    linkInstantiation(bound, user, name, span);
    for (size_t i = 0; i < arguments.size(); ++i) {
      const ast::Generic& generic = machine->generics[i];
      if (isInvalid(bound
                        .define(generic.name,
                                bindArgument(user, bound, generic, arguments[i], syntax[i].span))
                        .entity))
        return {};
    }
    if (!machine->when)
      return {machine, &bound, span};
    const Expr holds = checkConstant(bound, *machine->when, boolType());
    if (holds.isInvalid())
      return {};
    if (holds.value[0] != 0)
      return {machine, &bound, span};
    rejected.push_back({machine->when->span, "this is false"});
  }
  user.error(span, fmt::format("no case of the machine fits '{}'", name), std::move(rejected));
  return {};
}

const Type* makeMachineType(Context& context, const std::string& name, const MachineType& machine) {
  Type type{Type::Kind::Machine, name};
  for (const ast::Name& interface : machine.syntax->interfaces) {
    const Entity entity = machine.arguments->lookUp(interface);
    const auto* found = std::get_if<const Type*>(&entity);
    if (found != nullptr && (*found)->is(Type::Kind::Interface))
      type.interfaces.push_back(*found);
    else if (!isInvalid(entity))
      machine.arguments->error(interface.span,
                               "expected an interface, but this is " + describe(entity));
  }
  const Type* made = context.program.types.add(std::move(type));
  context.machines.emplace(made, machine);
  return made;
}

std::string signatureOf(const Procedure& procedure) {
  std::vector<std::string_view> types;
  types.reserve(procedure.parameters.size());
  for (const Variable* parameter : procedure.parameters)
    types.emplace_back(parameter->type->name);
  return fmt::format("{}({}){}", procedure.name, fmt::join(types, ", "),
                     procedure.result == nothingType() ? "" : ": " + procedure.result->name);
}

bool sameSignature(const Procedure& a, const Procedure& b) {
  const auto same = [](const Type* x, const Type* y) {
    return x == y || x == errorType() || y == errorType();
  };
  return same(a.result, b.result) &&
         std::ranges::equal(a.parameters, b.parameters, same, &Variable::type, &Variable::type);
}

const Procedure* ownProcedure(Scope& scope, const ast::Name& name) {
  Symbol* symbol = scope.findOwn(name.text);
  auto* const* procedure =
      symbol != nullptr ? std::get_if<Procedure*>(&scope.resolve(*symbol, name)) : nullptr;
  return procedure != nullptr ? *procedure : nullptr;
}

void checkInterface(Scope& members, const ast::Machine& syntax, const Type* interface) {
  Scope& required = *members.context.interfaces.at(interface);
  std::vector<std::string> missing;
  std::vector<Note> notes;
  for (const std::string& name : required.ownNames()) {
    const Procedure& wanted = *ownProcedure(required, {name});
    const Note note{wanted.span,
                    fmt::format("'{}' asks for '{}'", interface->name, signatureOf(wanted))};
    const Procedure* given = ownProcedure(members, {name});
    if (given == nullptr) {
      missing.push_back("'" + name + "'");
      notes.push_back(note);
    } else if (!sameSignature(wanted, *given)) {
      members.error(given->span,
                    fmt::format("'{}' does not match its interface", signatureOf(*given)), {note});
    }
  }
  if (!missing.empty())
    members.error(syntax.name.span,
                  fmt::format("'{}' is not a '{}': it lacks {}", syntax.name.text, interface->name,
                              fmt::join(missing, ", ")),
                  std::move(notes));
}

/// The variables of an instance are in its own automaton, where no process can get at them.
void requireNothingShared(Scope& members, const ast::Machine& syntax) {
  for (const ast::Declaration& member : syntax.members)
    if (const auto* variables = std::get_if<ast::Variables>(&member);
        variables != nullptr && !syntax.processes.empty())
      members.error(variables->declarators[0].name.span,
                    "a machine with processes cannot have variables; put them in a process, or in "
                    "an instance that the processes call");
}

ActorId makeInstance(const Scope& user, const Type* type, Actor actor) {
  Context& context = user.context;
  MachineType& machine = context.machines.at(type);
  const ast::Machine& syntax = *machine.syntax;
  const Span span = actor.span;
  Scope& members = context.addActor(std::move(actor), *machine.arguments);
  members.machine = type;
  linkInstantiation(members, user, type->name, span);
  if (machine.members == nullptr)
    machine.members = &members;

  for (const ast::Declaration& member : syntax.members)
    declare(members, member);
  for (const ast::Process& process : syntax.processes)
    declare(members, process);
  requireNothingShared(members, syntax);
  members.resolveAll();
  if (!syntax.inits.empty())
    context.program.actors[members.actor].start = addProcedure(members, syntax.inits[0]);
  if (syntax.inits.size() > 1)
    members.error(syntax.inits[1].signature.name.span, "a machine has only one 'init'");
  context.bodies.emplace_back([&members, &syntax, type] {
    for (const Type* interface : type->interfaces)
      checkInterface(members, syntax, interface);
  });
  return members.actor;
}

} // namespace

const Type* applyMachine(Scope& scope, const MachineFamily& family,
                         const std::vector<ast::Type>& arguments, Span span) {
  const ast::Machine& first = *family.cases[0];
  if (!requireCount(scope, span, first.name.text, first.generics.size(), arguments.size()))
    return errorType();
  std::vector<Entity> entities;
  Context::Arguments key;
  for (const ast::Type& argument : arguments) {
    Entity& entity = entities.emplace_back(checkTypeOrValue(scope, argument));
    if (auto* value = std::get_if<Expr>(&entity)) {
      const bool isInteger = value->type->is(Type::Kind::Integer);
      *value = requireConstant(scope, std::move(*value), isInteger ? integerType() : nullptr);
      key.emplace_back(value->type, value->value);
    } else {
      key.emplace_back(std::get<const Type*>(entity), Value{});
    }
  }
  if (std::ranges::any_of(entities, isInvalid))
    return errorType();

  Context& context = scope.context;
  const Type*& type = context.machineTypes[{&family, key}];
  if (type == nullptr) {
    const std::string name = nameOf(context.program, first.name.text, key);
    const MachineType machine = pickCase(scope, family, name, entities, arguments, span);
    if (machine.syntax == nullptr)
      return errorType();
    type = makeMachineType(context, name, machine);
  }
  return type;
}

ActorId instantiate(Scope& scope, const Type* machine, const ast::Name& name) {
  std::deque<Actor>& actors = scope.context.program.actors;
  const bool isInner = scope.actor != NoId;
  const ActorId instance = makeInstance(scope, machine,
                                        {scope.context.pathOf(scope, name.text), name.span, false,
                                         isInner && actors[scope.actor].isPrototype});
  if (isInner)
    actors[scope.actor].inner.push_back(instance);
  return instance;
}

void requireInstance(Context& context, const Type* machine) {
  const MachineType& found = context.machines.at(machine);
  if (found.members != nullptr)
    return;
  Scope user(context);
  user.instantiation = found.arguments->instantiation->outer;
  makeInstance(user, machine, {machine->name, found.firstUse, false, true});
}

const Procedure* findMethod(Scope& scope, const Type* type, const ast::Name& name) {
  Context& context = scope.context;
  if (type->is(Type::Kind::Machine))
    requireInstance(context, type);
  Scope& members = *(type->is(Type::Kind::Machine) ? context.machines.at(type).members
                                                   : context.interfaces.at(type));
  if (const Procedure* procedure = ownProcedure(members, name)) {
    context.noteUse(name, procedure->span);
    return procedure;
  }
  std::vector<std::string> names = members.ownNames();
  std::erase_if(names, [&](const std::string& other) {
    return !std::holds_alternative<Procedure*>(members.findOwn(other)->entity);
  });
  scope.error(name.span, fmt::format("'{}' has no procedure '{}'{}", type->name, name.text,
                                     didYouMean(name.text, names)));
  return nullptr;
}

} // namespace icm
