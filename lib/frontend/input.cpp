#include "frontend/input.h"

#include "frontend/recipe.h"
#include "import/kmc.h"
#include "import/scm.h"
#include "ir/probes.h"
#include "ir/reader.h"
#include "ir/verifier.h"
#include "lower/lower.h"
#include "process/reader.h"
#include "process/spelling.h"
#include "process/verifier.h"
#include "promela/lowering/lower.h"
#include "promela/reader/reader.h"
#include "sema/check.h"
#include "support/files.h"
#include "support/output_file.h"
#include "support/text.h"
#include "syntax/loader.h"
#include "unfold/interference.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace icm {
namespace {

enum class Form : uint8_t { Source, Processes, Ir, CounterMachine, Scm, Kmc, Promela };

Form formOf(const SourceFile& file) {
  if (file.name.ends_with(".icm"))
    return Form::Source;
  if (file.name.ends_with(".proc"))
    return Form::Processes;
  if (file.name.ends_with(".flat"))
    return Form::Ir;
  if (file.name.ends_with(".scm"))
    return Form::Scm;
  if (file.name.ends_with(".fsa"))
    return Form::Kmc;
  if (file.name.ends_with(".pml") || file.name.ends_with(".promela") ||
      file.name.ends_with(".prom"))
    return Form::Promela;
  if (!file.name.ends_with(".cm") && looksLikeProcesses(file.text))
    return Form::Processes;
  if (file.name.ends_with(".cm") || looksLikeCounterMachine(file.text))
    return Form::CounterMachine;
  if (looksLikeIr(file.text))
    return Form::Ir;
  if (looksLikeScm(file))
    return Form::Scm;
  if (looksLikeKmc(file))
    return Form::Kmc;
  return promela::looksLikePromela(file) ? Form::Promela : Form::Source;
}

std::string_view describe(Form form) {
  if (form == Form::Processes)
    return "already lowered to processes";
  return form == Form::Ir ? "in the flat form" : "imported";
}

const std::string& textOfCheck(const Property& check) {
  return check.text;
}

const std::string& textOfCheck(const ast::Check& check) {
  return check.name ? check.name->text : check.text;
}

template <class AnyChannel>
void applyTo(AnyChannel& channel, const InputOptions& options) {
  channel.faults = options.faults.value_or(channel.faults);
  if (options.isUnbounded)
    channel.capacity.reset();
}

template <class Checks>
std::vector<std::string> textsOf(const Checks& checks) {
  std::vector<std::string> texts;
  texts.reserve(checks.size());
  for (const auto& check : checks)
    texts.push_back(textOfCheck(check));
  return texts;
}

/// Makes the places in the generated program name the instructions that they came from.
void restoreOrigins(const CounterMachine& machine, SourceMap& map) {
  for (ComponentMap& component : map.components) {
    for (ComponentMap::Site& site : component.sites) {
      site.span = machine.originOf(site.span);
      site.statement = machine.originOf(site.statement);
    }
    for (StatementStart& statement : component.statements) {
      statement.span = machine.originOf(statement.span);
      statement.previous = machine.originOf(statement.previous);
    }
  }
}

} // namespace

std::filesystem::path standardLibrary() {
  return installationRoot() / ICM_STDLIB_DIR;
}

bool isSource(const SourceFile& file) {
  return formOf(file) == Form::Source;
}

Input::Input(const InputOptions& options, Session& session)
    : options_(options), session_(session), file_(readFile(session.sources, options.path)) {
  const Form form = formOf(file_);
  if (!options.defines.empty() && form != Form::Source && form != Form::CounterMachine &&
      form != Form::Promela)
    throw InputError({}, fmt::format("-D overrides a constant of a source file, and '{}' is {}",
                                     file_.name, describe(form)));
  switch (form) {
  case Form::Source: readSource(file_, options.defines); break;
  case Form::Processes: readProcesses(); break;
  case Form::Ir: adopt(readModule(file_, session.diagnostics)); break;
  case Form::CounterMachine: readCounterMachine(); break;
  case Form::Scm: adoptImport(importScm(file_, session.diagnostics)); break;
  case Form::Promela: readPromela(); break;
  case Form::Kmc: adoptImport(importKmc(file_));
  }
}

void Input::readSource(const SourceFile& source, const std::vector<std::string>& defines) {
  parsed_ = loadProgram(source, {standardLibrary(), defines, options_.properties}, session_.sources,
                        session_.diagnostics);
  session_.diagnostics.stopOnErrors();
  ownTexts_ = textsOf(std::get<ast::Program>(parsed_).files.back().checks);
}

void Input::readCounterMachine() {
  std::vector<const SourceFile*> defines;
  defines.reserve(options_.defines.size());
  for (const std::string& define : options_.defines)
    defines.push_back(&addText(session_.sources, "<-D>", define));
  counterMachine_ =
      std::make_shared<CounterMachine>(file_, defines, session_.sources, session_.diagnostics);
  readSource(counterMachine_->program(), {});
}

void Input::readPromela() {
  promela_ = std::make_shared<promela::Program>(promela::readProgram(
      file_, options_.defines, options_.properties, session_.sources, session_.budget));
  ownTexts_ = promela_->ownChecks;
  const uint32_t room = options_.room.value_or(promela::DefaultRoom);
  setting_ = {options_.faults.value_or(Faults::Perfect), options_.capacity, options_.isUnbounded,
              room, room};
}

void Input::lowerPromela() {
  session_.budget.beginStage("lowering");
  system_ = promela::lower(*promela_, setting_, focus_ ? &*focus_ : nullptr, session_.budget);
  system_->putRecipe = recipeOf(options_, session_.sources, setting_, focus_);
  if (!std::exchange(hasWarned_, true))
    for (const auto& [span, message] : system_->schedule->warnings)
      session_.warn(span, message);
}

bool Input::isClaim(const Property& property) const {
  return promela_ && promela::isClaim(*promela_, property);
}

void Input::prepareExport(std::vector<Property>& checks) {
  if (!promela_ || !system()->schedule)
    return;
  std::erase_if(checks, [&](const Property& check) {
    const bool isLeftOut =
        isClaim(check) || std::ranges::any_of(check.formulas, &Formula::countsSteps);
    if (isLeftOut)
      session_.warn(
          check.span,
          fmt::format("'{}' is left out: this output has no never claims and no 'X'", check.text));
    return isLeftOut;
  });
  const Schedule& schedule = *system_->schedule;
  for (const Schedule::Gap& gap : schedule.gap ? std::vector{*schedule.gap} : schedule.limits)
    session_.warn(gap.span, "the output may lack runs: this " + gap.cause);
  for (const Schedule::Doubt& doubt : schedule.doubts)
    session_.warn(doubt.why.span,
                  "the output takes this proposition to be false where " + doubt.why.cause);
}

void Input::readProcesses() {
  std::unique_ptr<System> system = readSystem(file_, session_.diagnostics, options_.maxStates);
  if (system->automata) {
    adoptImport(std::move(*system->automata));
    return;
  }
  ownTexts_ = textsOf(system->checks);
  if (!options_.properties.empty())
    system->checks = askedOf(propertyNames(*system), system->checks);
  adoptSystem(std::move(system));
}

void Input::adoptSystem(std::unique_ptr<System> system) {
  system_ = std::move(system);
  system_->putRecipe = recipeOf(options_, session_.sources, {}, std::nullopt);
  setFaults(*system_);
}

void Input::setFaults(System& system) const {
  for (TypedChannel& channel : system.channels)
    applyTo(channel, options_);
}

std::vector<Property> Input::askedOf(const PropertyNames& names,
                                     const std::vector<Property>& own) const {
  std::vector<Property> asked;
  for (const std::string& text : options_.properties) {
    const SourceFile& given = addText(session_.sources, "<--property>", text);
    const auto named = [&](const std::string& name) {
      return std::ranges::find_if(
          own, [&](const Property& check) { return !check.wording.empty() && check.text == name; });
    };
    if (const auto picked = named(collapseBlanks(given.text)); picked != own.end()) {
      asked.push_back(*picked);
      continue;
    }
    Property property = readProperty(given, given.text, names);
    if (named(property.text) != own.end())
      throw InputError(property.span, nameTaken(property.text));
    addCheck(asked, std::move(property));
  }
  return asked;
}

void Input::adoptImport(Network network) {
  isImported_ = true;
  verify(network, "the import");
  adopt(std::move(network));
  keepCheckedMarks(std::get<Network>(std::get<Module>(parsed_)));
}

void Input::adopt(Module module) {
  ownTexts_ = std::visit([](const auto& form) { return textsOf(form.checks); }, module);
  std::vector<Property> asked = askedOf(
      propertyNames(module), std::visit([](const auto& form) { return form.checks; }, module));
  if (!asked.empty())
    std::visit([&](auto& form) { form.checks = std::move(asked); }, module);
  parsed_ = std::move(module);
}

std::vector<std::string> Input::propertyTexts() const {
  if (promela_)
    return textsOf(promela_->checks);
  if (system_ && !program_)
    return textsOf(system_->checks);
  if (const auto* syntax = std::get_if<ast::Program>(&parsed_))
    return textsOf(syntax->extraChecks.empty() ? syntax->files.back().checks : syntax->extraChecks);
  return std::visit([](const auto& form) { return textsOf(form.checks); },
                    std::get<Module>(parsed_));
}

void Input::requireNotReplacedBy(const std::string& output) const {
  const bool isIr = formOf(file_) == Form::Ir || isProcessText();
  requireDistinctOutputs({isIr ? "" : options_.path}, {output});
}

SizeGuard Input::guardFor(std::string_view subject) const {
  SizeGuard guard(options_.maxStates, session_.budget);
  guard.blame(subject, {file_.base, 0});
  return guard;
}

bool Input::isProcessText() const {
  return formOf(file_) == Form::Processes;
}

std::shared_ptr<const System> Input::system() {
  if (promela_ && !system_)
    lowerPromela();
  if (system_ || !std::holds_alternative<ast::Program>(parsed_))
    return system_;
  program_ = checkProgram(std::get<ast::Program>(parsed_), session_.diagnostics, session_.budget);
  session_.err();
  session_.budget.beginStage("lowering");
  adoptSystem(lower(program_, guardFor("the network")));
  verify(*system_, "lowering", guardFor("the network"));
  return system_;
}

std::shared_ptr<const System> Input::systemForProofs() {
  const auto isLacking = [](const Procedure& procedure) {
    return procedure.isServedInProof && !procedure.isServed;
  };
  if (!system() || !program_ || std::ranges::none_of(program_->procedures, isLacking))
    return system_;
  std::unique_ptr<System> wider = lower(program_, guardFor("the network"), true);
  setFaults(*wider);
  return wider;
}

Span Input::originOf(Span span) const {
  return counterMachine_ ? counterMachine_->originOf(span) : span;
}

std::shared_ptr<System> Input::processes() {
  if (system() && system_->schedule) { // Neither the text nor a pass keeps what it says.
    prepareExport(system_->checks);
    system_->schedule.reset();
    system_->processes[0].code.state.clear();
    system_->processes[0].code.showsAtOnce = false;
  }
  if (system_)
    return system_;
  if (!isImported_)
    throw InputError({},
                     fmt::format("'{}' is in the flat form, which has no processes", file_.name));
  auto copy = std::make_shared<System>();
  setFaults(copy->automata.emplace(std::get<Network>(std::get<Module>(parsed_))).vocabulary);
  return copy;
}

Network Input::lowerProgram() {
  system();
  session_.budget.beginStage("lowering");
  auto [network, disturbed] =
      unfold(*system_, {focus_ ? &*focus_ : nullptr, false, readsOnlyWritten_},
             guardFor("the network"), sourceMap_.get());
  disturbed_ = std::move(disturbed);
  if (counterMachine_)
    counterMachine_->restoreOrigins(network);
  if (counterMachine_ && sourceMap_)
    restoreOrigins(*counterMachine_, *sourceMap_);
  if (sourceMap_) {
    sourceMap_->system = system_;
    sourceMap_->program = program_;
  }
  verify(network, "lowering");
  return std::move(network);
}

void Input::setFaults(Vocabulary& vocabulary) const {
  for (Channel& channel : vocabulary.channels)
    applyTo(channel, options_);
}

Module Input::takeModule() {
  session_.budget.beginStage("checking the input");
  Module module = std::holds_alternative<ast::Program>(parsed_)
                      ? lowerProgram()
                      : std::get<Module>(std::move(parsed_));
  if (!promela_)
    std::visit([&](auto& form) { setFaults(form.vocabulary); }, module);
  if (auto* network = std::get_if<Network>(&module)) {
    for (const Property& check : network->checks)
      if (countsSkips(check, network->vocabulary))
        countingSkips_.insert(check.text);
    if (!countingSkips_.empty() && focus_)
      network->pace = Pace::Exact;
    else if (!countingSkips_.empty() && !system_)
      parsed_ = module; // For focusedOn().
  }
  if (!focus_)
    session_.budget.resetCounts();
  return module;
}

bool Input::disturbs(const Property& property) const {
  const auto hasMoreSteps = [&](const Process& process) {
    return comparesFewer(property, process.code);
  };
  return disturbed_.contains(property.text) ||
         (countingSkips_.contains(property.text) && system_ &&
          std::ranges::any_of(system_->processes, hasMoreSteps));
}

Input::Input(const Input& whole, const Property* focus)
    : options_(whole.options_), session_(whole.session_), file_(whole.file_),
      isImported_(whole.isImported_), counterMachine_(whole.counterMachine_),
      program_(whole.program_), promela_(whole.promela_), setting_(whole.setting_),
      hasWarned_(true), system_(whole.system_) {
  if (focus != nullptr)
    focus_ = *focus;
  if (promela_ && focus != nullptr && promela_->propositions.size() > LimitProposition + 1)
    system_.reset();
  if (system_ || promela_)
    return;
  Network network = std::get<Network>(std::get<Module>(whole.parsed_));
  network.checks = {*focus};
  parsed_ = std::move(network);
}

std::unique_ptr<Input> Input::focusedOn(const Property& property) const {
  if (focus_ || (!isClaim(property) && !disturbed_.contains(property.text) &&
                 !countingSkips_.contains(property.text)))
    return nullptr;
  return copyFor(&property, false);
}

std::unique_ptr<Input> Input::copyFor(const Property* focus, bool readsOnlyWritten) const {
  std::unique_ptr<Input> copy(new Input(*this, focus));
  copy->readsOnlyWritten_ = readsOnlyWritten;
  return copy;
}

void Input::change(const promela::Setting& setting) {
  if (promela_ && std::exchange(setting_, setting) != setting)
    system_.reset();
}

std::unique_ptr<LazyNetwork> Input::unfoldLazily(Budget& budget) {
  system();
  sourceMap_.reset();
  session_.budget.resetCounts();
  auto network = std::make_unique<LazyNetwork>(
      *system_, focus_ ? &*focus_ : nullptr,
      SizeGuard(std::max(DefaultMaxStates, options_.maxStates), budget), true);
  network->map().system = system_;
  network->map().program = program_;
  return network;
}

std::optional<Network> Input::lowerAgain(const UnfoldOptions& options) const {
  if (!program_)
    return std::nullopt;
  Network network = unfold(*system_, options, guardFor("the network")).network;
  setFaults(network.vocabulary);
  return network;
}

Module Input::takeMappedModule() {
  if (std::holds_alternative<ast::Program>(parsed_))
    sourceMap_ = std::make_unique<SourceMap>();
  return takeModule();
}

std::vector<Property> orDefault(std::vector<Property> checks) {
  if (checks.empty())
    checks.push_back(plainProperty(Question::Terminates));
  return checks;
}

bool addsAssertions(const InputOptions& options, const std::vector<Property>& properties) {
  return options.properties.empty() &&
         std::ranges::count(properties, Question::Assertions, &Property::question) == 0;
}

} // namespace icm
