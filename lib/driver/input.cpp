#include "driver/input.h"

#include "ir/property_reader.h"
#include "ir/reader.h"
#include "ir/verifier.h"
#include "lower/lower.h"
#include "passes/contract.h"
#include "passes/minimise.h"
#include "passes/product.h"
#include "sema/check.h"
#include "support/files.h"
#include "syntax/loader.h"

#include <fmt/core.h>

#include <utility>

namespace icm {
namespace {

enum class Form : uint8_t { Source, Ir, CounterMachine };

Form formOf(const SourceFile& file) {
  if (file.name.ends_with(".icm"))
    return Form::Source;
  if (file.name.ends_with(".flat"))
    return Form::Ir;
  if (file.name.ends_with(".cm") || looksLikeCounterMachine(file.text))
    return Form::CounterMachine;
  return looksLikeIr(file.text) ? Form::Ir : Form::Source;
}

template <class Checks>
std::vector<std::string> textsOf(const Checks& checks) {
  std::vector<std::string> texts;
  texts.reserve(checks.size());
  for (const auto& check : checks)
    texts.push_back(check.text);
  return texts;
}

} // namespace

Input::Input(const InputOptions& options, Session& session)
    : options_(options), session_(session), file_(readFile(session.sources, options.path)) {
  switch (formOf(file_)) {
  case Form::Source: readSource(file_, options.defines); break;
  case Form::Ir: readIr(); break;
  case Form::CounterMachine: readCounterMachine();
  }
}

void Input::readSource(const SourceFile& source, const std::vector<std::string>& defines) {
  parsed_ = loadProgram(source, {installationRoot() / ICM_STDLIB_DIR, defines, options_.properties},
                        session_.sources, session_.diagnostics);
}

void Input::readCounterMachine() {
  std::vector<const SourceFile*> defines;
  defines.reserve(options_.defines.size());
  for (const std::string& define : options_.defines)
    defines.push_back(&addText(session_.sources, "<-D>", define));
  readSource(
      counterMachine_.emplace(file_, defines, session_.sources, session_.diagnostics).program(),
      {});
}

void Input::readIr() {
  if (!options_.defines.empty())
    throw InputError({}, "-D overrides a constant of a source file, and '" + file_.name +
                             "' is in the flat form");
  Module module = readModule(file_, session_.diagnostics);
  const NameTable marks = markNames(module);
  std::vector<Property> asked;
  for (const std::string& text : options_.properties) {
    const SourceFile& given = addText(session_.sources, "<--property>", text);
    asked.push_back(readProperty(given, given.text, marks));
  }
  if (!asked.empty())
    std::visit([&](auto& form) { form.checks = std::move(asked); }, module);
  parsed_ = std::move(module);
}

std::vector<std::string> Input::propertyTexts() const {
  if (const auto* syntax = std::get_if<ast::Program>(&parsed_))
    return textsOf(syntax->extraChecks.empty() ? syntax->files.back().checks : syntax->extraChecks);
  return std::visit([](const auto& form) { return textsOf(form.checks); },
                    std::get<Module>(parsed_));
}

SizeGuard Input::guardFor(std::string_view subject) const {
  SizeGuard guard(options_.maxStates, session_.budget);
  guard.blame(subject, {file_.base, 0});
  return guard;
}

Network Input::lowerSource(const ast::Program& syntax) {
  const std::unique_ptr<Program> program =
      checkProgram(syntax, session_.diagnostics, session_.budget);
  session_.err();
  session_.budget.beginStage("lowering");
  Network network = lower(*program, guardFor("the network"));
  if (counterMachine_)
    counterMachine_->restoreOrigins(network);
  verify(network, "lowering");
  return network;
}

Module Input::takeModule() {
  session_.budget.beginStage("checking the input");
  const auto* syntax = std::get_if<ast::Program>(&parsed_);
  Module module = syntax != nullptr ? lowerSource(*syntax) : std::get<Module>(std::move(parsed_));
  const auto setFaults = [&](auto& form) {
    for (Channel& channel : form.vocabulary.channels)
      channel.faults = options_.faults.value_or(channel.faults);
  };
  std::visit(setFaults, module);
  return module;
}

Subject Input::takeFlat() {
  const bool isFromSource = std::holds_alternative<ast::Program>(parsed_);
  Module module = takeModule();
  if (auto* machine = std::get_if<Machine>(&module))
    return {std::move(*machine)};

  Budget& budget = session_.budget;
  budget.resetCounts();
  budget.beginStage("the product");
  Machine machine = product(std::get<Network>(module), guardFor("the product"));
  verify(machine, "the product");
  budget.beginStage("minimisation");
  contract(machine);
  verify(machine, "contraction");
  auto [minimal, imageOf] = minimise(machine.control, budget);
  Graph unmerged = std::exchange(machine.control, std::move(minimal)).graph;
  verify(machine, "minimisation");
  return {std::move(machine), std::move(unmerged), std::move(imageOf), isFromSource};
}

void requireInsertion(const Machine& machine, std::string_view claim) {
  for (const Channel& channel : machine.vocabulary.channels)
    if (channel.faults != Faults::Insertion)
      throw InputError({},
                       fmt::format("{} only for channels with insertion errors, and '{}' is {}; "
                                   "add --faults insertion",
                                   claim, channel.name, spell(channel.faults)));
}

} // namespace icm
