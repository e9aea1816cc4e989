#include "sema/declarations.h"

#include "ir/machine.h"
#include "sema/context.h"
#include "sema/expressions.h"
#include "sema/machines.h"
#include "sema/statements.h"
#include "sema/type_names.h"
#include "support/text.h"

#include <fmt/core.h>

namespace icm {
namespace {

constexpr size_t NodesPerMember = 4;

void declareLazily(Scope& scope, const ast::Name& name, std::function<Entity()> resolve) {
  scope.declare(name, {name.span, {}, std::move(resolve)});
}

/// The constant that holds one new channel or actor for each element of `type`.
template <class Make>
Expr makeEach(const std::string& name, const Type* type, Make make) {
  if (type->is(Type::Kind::Error))
    return {};
  Value ids;
  for (const std::string& element : elementNames(name, *type))
    ids.push_back(make(element));
  return constantExpr(type, std::move(ids));
}

void nameFields(Scope& scope, const ast::Enum& syntax, Type& record) {
  std::set<std::string_view> names;
  for (const ast::Name& name : syntax.fieldNames) {
    if (!names.insert(name.text).second)
      scope.error(name.span, fmt::format("'{}' is declared twice", name.text));
    const Type* field = record.cases[0].fields[record.fieldNames.size()];
    scope.context.noteEntity(name.span, Expr{Expr::Kind::Field, field});
    record.fieldNames.push_back({name.text, name.span});
  }
}

const Type* checkEnum(Scope& scope, const ast::Enum& syntax) {
  Type type{Type::Kind::Enum, syntax.name.text};
  std::set<std::string> names;
  uint64_t count = 0;
  for (const auto& [name, fields] : syntax.cases) {
    if (!names.insert(name.text).second)
      scope.error(name.span, fmt::format("'{}' is declared twice", name.text));
    Type::Case& enumCase =
        type.cases.emplace_back(Type::Case{name.text, {}, static_cast<int64_t>(count), name.span});
    size_t parts = 0;
    for (const ast::Type& field : fields) {
      const Type* checked = enumCase.fields.emplace_back(checkDataType(scope, field, "a field"));
      parts += checked->parts;
      type.parts = std::max(type.parts, parts);
      type.depth = std::max(type.depth, checked->depth + 1);
    }
    if (std::ranges::count(enumCase.fields, errorType()) > 0 ||
        !requireSmall(scope, name.span, type.parts, type.depth))
      return errorType();
    count += valueCount(enumCase.fields);
    if (count >= ManyValues) {
      scope.error(syntax.name.span,
                  fmt::format("{} must have fewer than 2^62 values",
                              syntax.fieldNames.empty() ? "an enum" : "a record"));
      return errorType();
    }
  }
  type.high = static_cast<int64_t>(count) - 1;
  nameFields(scope, syntax, type);
  const Type*& known = scope.context.enums[{&syntax, scope.machine}];
  if (known == nullptr)
    known = scope.context.program.types.add(std::move(type));
  return known;
}

void declareOne(Scope& scope, const ast::Constant& syntax) {
  declareLazily(scope, syntax.name, [&] { return checkConstantDeclaration(scope, syntax); });
}

void declareOne(Scope& scope, const ast::Alias& syntax) {
  declareLazily(scope, syntax.name, [&] { return checkType(scope, syntax.type); });
}

void declareOne(Scope& scope, const ast::Enum& syntax) {
  const bool isTaken = scope.findOwn(syntax.name.text) != nullptr;
  declareLazily(scope, syntax.name, [&] { return checkEnum(scope, syntax); });
  if (!syntax.fieldNames.empty())
    return; // The name of a record also makes its values.
  for (size_t index = 0; index < syntax.cases.size(); ++index) {
    const auto resolve = [&scope, &syntax, index, isTaken]() -> Entity {
      const Entity type = isTaken ? Entity() : scope.lookUp(syntax.name);
      return isInvalid(type) ? Entity() : EnumCase{std::get<const Type*>(type), index};
    };
    const ast::Name& name = syntax.cases[index].name;
    scope.declare(name, {name.span, {}, resolve, true});
  }
}

uint32_t checkCapacity(Scope& scope, const ast::Expr& syntax) {
  const Expr value = checkConstant(scope, syntax, integerType());
  const int64_t capacity = value.isInvalid() ? 1 : value.value[0];
  if (capacity == 0)
    scope.error(syntax.span, "a capacity is at least 1; for a rendezvous, call an instance");
  else if (capacity < 0 || capacity > std::numeric_limits<int32_t>::max())
    scope.error(syntax.span, fmt::format("a capacity is from 1 to 2^31 - 1, not {}", capacity));
  return capacity;
}

Expr makeChannels(Scope& scope, const ast::Channels& syntax, const ast::Declarator& declarator) {
  Program& program = scope.context.program;
  const Type* message = checkMessageType(scope, syntax.message);
  const Type* type = withDimensions(scope, declarator.dimensions, program.types.channel(message));
  std::optional<uint32_t> capacity;
  if (syntax.capacity)
    capacity = checkCapacity(scope, *syntax.capacity);
  return makeEach(declarator.name.text, type, [&](const std::string& name) {
    if (program.channels.size() == MaxChannels)
      scope.fatal(declarator.name.span,
                  fmt::format("the program has more than {} channels", withCommas(MaxChannels)));
    program.channels.push_back({scope.context.pathOf(scope, name), syntax.faults, message,
                                scope.actor != NoId && program.actors[scope.actor].isPrototype,
                                syntax.message.span, capacity});
    return static_cast<int64_t>(program.channels.size()) - 1;
  });
}

void declareOne(Scope& scope, const ast::Channels& syntax) {
  for (const ast::Declarator& declarator : syntax.declarators)
    declareLazily(scope, declarator.name, [&] { return makeChannels(scope, syntax, declarator); });
}

Expr makeInstances(Scope& scope, const ast::Use& syntax, const ast::Declarator& declarator) {
  const Entity entity = checkTypeOrValue(scope, syntax.machine);
  if (isInvalid(entity))
    return {};
  const auto* machine = std::get_if<const Type*>(&entity);
  if (machine == nullptr || !(*machine)->is(Type::Kind::Machine)) {
    scope.error(syntax.machine.span, "'use' needs a machine, but this is " + describe(entity));
    return {};
  }
  return makeEach(declarator.name.text, withDimensions(scope, declarator.dimensions, *machine),
                  [&](const std::string& name) {
                    return instantiate(scope, *machine, {name, syntax.machine.span});
                  });
}

void declareOne(Scope& scope, const ast::Use& syntax) {
  for (const ast::Declarator& declarator : syntax.declarators)
    declareLazily(scope, declarator.name, [&] { return makeInstances(scope, syntax, declarator); });
}

void declareOne(Scope& scope, const ast::Procedure& syntax) {
  declareLazily(scope, syntax.signature.name, [&] {
    Procedure* procedure = addProcedure(scope, syntax);
    if (scope.actor != NoId)
      scope.context.program.actors[scope.actor].procedures[procedure->name] = procedure;
    return procedure;
  });
}

void share(Scope& scope, Variable& variable) {
  Program& program = scope.context.program;
  if (program.sharedOwner == NoId)
    program.sharedOwner =
        scope.context.addActor({std::string(SharedName), variable.span}, scope).actor;
  variable.isShared = true;
  program.shared.push_back(&variable);
}

void declareOne(Scope& scope, const ast::Variables& syntax) {
  for (const ast::Declarator& declarator : syntax.declarators)
    declareLazily(scope, declarator.name, [&] {
      auto [variable, value] = checkVariable(scope, syntax, declarator);
      const Expr initial = requireConstant(scope, std::move(value), variable->type);
      if (!initial.isInvalid())
        variable->initial = initial.value;
      variable->isLocal = false;
      if (scope.actor == NoId)
        share(scope, *variable);
      return variableExpr(*variable);
    });
}

ActorId makeProcess(Scope& outer, const ast::Process& syntax, const std::string& name,
                    const Expr& index) {
  Context& context = outer.context;
  const bool isPrototype = outer.actor != NoId && context.program.actors[outer.actor].isPrototype;
  // Unlike a machine's, the inside of a process is no scope of its code: the body fills it.
  const Scope& inside =
      context.addActor({context.pathOf(outer, name), syntax.name.span, true, isPrototype}, outer);
  Scope& scope = context.addScope(&outer);
  scope.actor = inside.actor;
  if (syntax.family)
    scope.define(syntax.family->index, index);
  Procedure& body =
      context.program.procedures.emplace_back(Procedure{name, syntax.name.span, scope.actor});
  context.program.actors[scope.actor].start = &body;
  context.bodies.emplace_back([&] { checkBody(scope, syntax.body, body, syntax.procedures); });
  return scope.actor;
}

Expr makeProcesses(Scope& scope, const ast::Process& syntax) {
  const Type* type = processType();
  if (syntax.family && checkDomain(scope, syntax.family->range) == errorType())
    return {};
  if (syntax.family)
    type = withDimensions(scope, std::span(&syntax.family->range, 1), type);
  const Type* indices = scope.context.program.types.indicesOf(*type);
  int64_t made = 0;
  return makeEach(syntax.name.text, type, [&](const std::string& name) {
    return makeProcess(scope, syntax, name, constantExpr(indices, {type->low + made++}));
  });
}

/// errorType() if there are none.
const Type* valuesOf(Scope& scope, const ast::Type& range) {
  if (range.kind != ast::Type::Kind::Range)
    return checkDomain(scope, range);
  const Expr first = checkConstant(scope, range.values[0], integerType());
  const Expr last = checkConstant(scope, range.values[1], integerType());
  if (first.isInvalid() || last.isInvalid() || first.value[0] > last.value[0])
    return errorType();
  return scope.context.program.types.range(first.value[0], last.value[0]);
}

void checkCases(Scope& scope, const MachineFamily& family) {
  const ast::Machine& first = *family.cases[0];
  const ast::Machine* fallback = nullptr;
  for (const ast::Machine* machine : family.cases) {
    if (!machine->when && fallback != nullptr)
      scope.error(
          machine->name.span,
          fmt::format("'{}' is declared twice; tell the cases apart with 'when'", first.name.text),
          {{fallback->name.span, "the first declaration is here"}});
    else if (!machine->when)
      fallback = machine;
  }
}

} // namespace

void declare(Scope& scope, const ast::Declaration& syntax) {
  std::visit([&](const auto& node) { declareOne(scope, node); }, syntax);
}

void declare(Scope& scope, const ast::Interface& syntax) {
  const Type* type = scope.context.program.types.add({Type::Kind::Interface, syntax.name.text});
  scope.define(syntax.name, type);
  Scope& members = scope.context.addScope(nullptr);
  scope.context.interfaces[type] = &members;
  for (const ast::Signature& signature : syntax.procedures)
    declareLazily(members, signature.name, [&] { return addSignature(scope, signature); });
  scope.context.bodies.emplace_back([&] { members.resolveAll(); });
}

void declare(Scope& scope, const ast::Process& syntax) {
  declareLazily(scope, syntax.name, [&] { return makeProcesses(scope, syntax); });
}

void declare(Scope& scope, const std::vector<ast::Machine>& machines) {
  std::map<std::string, MachineFamily*> families;
  for (const ast::Machine& machine : machines) {
    MachineFamily*& family = families[machine.name.text];
    if (family == nullptr) {
      family = &scope.context.families.emplace_back(MachineFamily{{&machine}, &scope});
      scope.define(machine.name, family);
    } else if (const ast::Machine& first = *family->cases[0];
               machine.generics.size() == first.generics.size()) {
      family->cases.push_back(&machine);
    } else {
      scope.error(machine.name.span,
                  fmt::format("every case of '{}' must have {}", machine.name.text,
                              counted(first.generics.size(), "parameter")),
                  {{first.name.span, "the first case is here"}});
    }
  }
  for (const auto& [name, family] : families)
    checkCases(scope, *family);
}

void forEachMember(Scope& scope, const ast::Family& family,
                   const std::function<void(Scope&)>& check) {
  const Type* indices = valuesOf(scope, family.range);
  for (uint64_t number = 0; indices != errorType() && number < valueCount(*indices); ++number) {
    scope.context.spend(family.range.span, NodesPerMember);
    Scope member(scope.context, &scope);
    member.define(family.index, constantExpr(indices, valueAt(*indices, number)));
    check(member);
  }
}

Expr checkConstantDeclaration(Scope& scope, const ast::Constant& syntax) {
  const Type* type = syntax.type ? checkType(scope, *syntax.type) : nullptr;
  Expr value = checkConstant(scope, syntax.value, type);
  const auto given = scope.context.overrides.find(&syntax);
  if (given == scope.context.overrides.end())
    return value;
  if (type == nullptr)
    type = value.type->is(Type::Kind::Integer) ? integerType() : value.type;
  return checkConstant(scope, given->second->value, type);
}

Initialised checkVariable(Scope& scope, const ast::Variables& syntax,
                          const ast::Declarator& declarator) {
  const Type* type = errorType();
  Expr value;
  if (syntax.type) {
    type = withDimensions(scope, declarator.dimensions,
                          checkDataType(scope, *syntax.type, "a variable"));
    value = syntax.initial ? checkStored(scope, *syntax.initial, type)
                           : constantExpr(type, leastValue(*type), declarator.name.span);
  } else if (syntax.initial) {
    value = checkExpr(scope, *syntax.initial);
    if (!value.type->isData())
      scope.error(value.span, "a variable cannot hold " + describe(value));
    else if (value.type->scalar().isUnbounded() || !declarator.dimensions.empty())
      scope.error(declarator.name.span,
                  fmt::format("'{0}' needs a type, as in 'var {0}: 0..9'", declarator.name.text));
    else
      type = value.type;
  }
  return {addVariable(scope, declarator.name, type), std::move(value)};
}

Procedure* addSignature(Scope& scope, const ast::Signature& syntax) {
  Procedure& procedure = scope.context.program.procedures.emplace_back(
      Procedure{syntax.name.text, syntax.name.span, scope.actor});
  for (const auto& [name, type] : syntax.parameters) {
    Variable* parameter = addVariable(scope, name, checkType(scope, type));
    parameter->isAssignable = parameter->type->isData();
    procedure.parameters.push_back(parameter);
  }
  if (syntax.result)
    procedure.result = checkDataType(scope, *syntax.result, "a result");
  return &procedure;
}

Procedure* addProcedure(Scope& scope, const ast::Procedure& syntax) {
  Procedure* procedure = addSignature(scope, syntax.signature);
  scope.context.bodies.emplace_back(
      [&scope, &syntax, procedure] { checkBody(scope, syntax.body, *procedure); });
  return procedure;
}

Variable* addVariable(Scope& scope, const ast::Name& name, const Type* type) {
  scope.context.spend(name.span, 1 + (type->cells / 8));
  return &scope.context.program.variables.emplace_back(
      Variable{name.text, name.span, type, leastValue(*type)});
}

} // namespace icm
