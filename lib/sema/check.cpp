#include "sema/check.h"

#include "ir/property_reader.h"
#include "sema/call_graph.h"
#include "sema/declarations.h"
#include "sema/machines.h"
#include "sema/properties.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace icm {
namespace {

/// -D names a constant at the top of a file. The user's own file hides those that it imports.
void placeOverrides(Context& context, const ast::Program& syntax) {
  std::map<std::string, const ast::Constant*> constants;
  for (const ast::File& file : syntax.files)
    for (const ast::Declaration& declaration : file.declarations)
      if (const auto* constant = std::get_if<ast::Constant>(&declaration))
        constants[constant->name.text] = constant;
  for (const ast::Override& given : syntax.overrides) {
    const std::string& name = given.name.text;
    if (const auto found = constants.find(name); found != constants.end())
      context.overrides[found->second] = &given;
    else
      context.diagnostics.error(given.name.span,
                                fmt::format("there is no constant '{}' to override{}", name,
                                            didYouMean(name, std::views::keys(constants))));
  }
}

Scope& declareFile(Context& context, const ast::File& file, const std::vector<Scope*>& earlier) {
  Scope& scope = context.addScope(nullptr);
  for (const ast::Import& import : file.imports)
    scope.import(*earlier[import.file]);
  for (const ast::Interface& interface : file.interfaces)
    declare(scope, interface);
  declare(scope, file.machines);
  for (const ast::Declaration& declaration : file.declarations)
    declare(scope, declaration);
  for (const ast::Process& process : file.processes)
    declare(scope, process);
  return scope;
}

void checkBodies(Context& context) {
  for (; !context.bodies.empty(); context.bodies.pop_front())
    context.bodies.front()();
}

/// A machine that is not generic can be checked even if nothing uses it.
void checkUnusedMachines(Context& context) {
  for (const MachineFamily& family : context.families) {
    const auto isUnconditional = [](const ast::Machine* machine) { return !machine->when; };
    if (!family.cases[0]->generics.empty() || std::ranges::none_of(family.cases, isUnconditional))
      continue;
    const Type* type = applyMachine(*family.scope, family, {}, {});
    if (type != errorType())
      requireInstance(context, type);
  }
}

/// A name stands for one property, so --property may not give another the name of one in the file.
void checkNames(Context& context, const ast::Program& syntax) {
  std::map<std::string_view, Span> known;
  for (const auto* checks : {&syntax.files.back().checks, &syntax.extraChecks})
    for (const ast::Check& check : *checks) {
      if (!check.name)
        continue;
      const auto& [name, span] = *check.name;
      if (std::optional<std::string> objection = objectionToName(name))
        context.diagnostics.error(span, std::move(*objection));
      else if (const Span first = known.emplace(name, span).first->second;
               first.begin != span.begin)
        context.diagnostics.error(span, nameTaken(name), {{first, "the first is here"}});
    }
}

Property checkNamed(Scope& file, const ast::Check& syntax) {
  Property property = checkProperty(file, syntax);
  if (syntax.name)
    property.wording = std::exchange(property.text, syntax.name->text);
  return property;
}

void checkAll(Context& context, const ast::Program& syntax) {
  placeOverrides(context, syntax);
  std::vector<Scope*> files;
  files.reserve(syntax.files.size());
  for (const ast::File& file : syntax.files)
    files.push_back(&declareFile(context, file, files));
  for (Scope* file : files)
    file->resolveAll();
  checkUnusedMachines(context);
  checkBodies(context);
  followCalls(context);

  checkNames(context, syntax);
  for (const ast::Check& check : syntax.files.back().checks)
    context.program.checks.push_back(checkNamed(*files.back(), check));
  // The file's own are checked all the same: they may have errors, and their marks shape the
  // machine.
  if (!syntax.extraChecks.empty())
    context.program.checks.clear();
  for (const ast::Check& check : syntax.extraChecks)
    context.program.checks.push_back(checkNamed(*files.back(), check));
  if (!context.diagnostics.hasErrors())
    followCounterCalls(context);
}

} // namespace

std::unique_ptr<Program> checkProgram(const ast::Program& syntax, Diagnostics& diagnostics,
                                      Budget& budget) {
  auto program = std::make_unique<Program>();
  Context context{*program, diagnostics, budget};
  checkAll(context, syntax);
  diagnostics.stopOnErrors();
  if (program->initOrder.empty() &&
      std::ranges::none_of(program->actors, &Actor::isRunningProcess) &&
      std::ranges::count(program->checks, Question::Counts, &Property::question) == 0)
    throw InputError({syntax.files.back().source->base, 0},
                     "there is nothing to run: add a process, such as 'process main { ... }'");
  return program;
}

void findMeanings(const ast::Program& syntax, Meanings& meanings, Diagnostics& diagnostics,
                  Budget& budget) {
  Program program;
  Context context{program, diagnostics, budget, &meanings};
  checkAll(context, syntax);
}

} // namespace icm
