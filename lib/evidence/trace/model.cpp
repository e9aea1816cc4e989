#include "evidence/trace/model.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace icm {

Model::Model(const Machine& machine, const Sources& texts, const SourceFile& root)
    : vocabulary(machine.vocabulary), sources(texts), file(root), automata_{&machine.control} {}

Model::Model(const Network& whole, const SourceMap* sourceMap, const Sources& texts,
             const SourceFile& root)
    : ownVocabulary(sourceMap != nullptr && sourceMap->system->schedule
                        ? std::make_unique<Vocabulary>(whole.vocabulary)
                        : nullptr),
      vocabulary(ownVocabulary ? *ownVocabulary : whole.vocabulary), sources(texts), file(root),
      network(&whole), map(sourceMap) {
  addComponents();
}

Model::Model(LazyNetwork& processes, const Sources& texts, const SourceFile& root)
    : vocabulary(processes.vocabulary()), sources(texts), file(root), map(&processes.map()),
      lazy(&processes), outline_(std::make_unique<Network>()) {
  for (const Process& process : processes.system().processes)
    outline_->components.push_back({process.name, {}, {0}, {process.isInstance}});
  network = outline_.get();
  addComponents();
}

std::string Model::stateName(ComponentId id, StateId state) const {
  return lazy != nullptr ? fmt::format("s{}", state) : automatonOf(id).stateName(state);
}

uint32_t Model::recordOf(ComponentId id, const Edge& edge) const {
  return lazy != nullptr ? LazyNetwork::recordOf(edge)
                         : map->components[id].recordOfEdge[automatonOf(id).graph.idOf(edge)];
}

const Rule* Model::ruleOf(const NetworkMoves::Move& move) const {
  const uint32_t rule = map->ruleOf(recordOf(0, *move.edge), move.edge->from);
  return rule != NoId ? &schedule->rules[rule] : nullptr;
}

ComponentId Model::moverOf(const NetworkMoves::Move& move) const {
  const Rule* rule = schedule != nullptr ? ruleOf(move) : nullptr;
  return rule != nullptr ? actorOf(rule->mover.task) : move.mover;
}

MessageId Model::meet(const std::string& message) const {
  const MessageId id =
      std::ranges::find(vocabulary.alphabet, message) - vocabulary.alphabet.begin();
  if (lazy != nullptr)
    lazy->meetName(message);
  else if (id == vocabulary.alphabet.size())
    ownVocabulary->alphabet.push_back(message);
  return id;
}

uint32_t Model::idOf(ComponentId owner, const icm::Variable& variable) const {
  if (schedule != nullptr) {
    const auto found = std::ranges::find(variables, &variable, &Variable::declared);
    return found != variables.end() ? found - variables.begin() : NoId;
  }
  // A copy has no name, and the place of the declaration.
  const bool isCopy = variable.name.empty();
  for (const Variable& own :
       std::ranges::equal_range(variables, isCopy ? sharedOwner : owner, {}, &Variable::owner))
    if (isCopy ? own.declared->span.begin == variable.span.begin : own.declared == &variable)
      return &own - variables.data();
  return NoId;
}

void Model::addVariables(ComponentId id) {
  const ComponentMap& own = map->components[id];
  std::set<const icm::Variable*> declared;
  for (Address address = 0; own.isProcess && address < own.sites.size(); ++address)
    if (const Instruction& instruction = codeOf(id).instructions[address];
        instruction.isDeclaration && instruction.inlining == NoId && instruction.chooseDepth == 0 &&
        own.sites[address].statement == instruction.statement) // Else icm has generated it.
      declared.insert(instruction.operands[0].variable);
  const std::string& name = network->components[id].name;
  if (name == SharedName)
    sharedOwner = id;
  const std::string path = id == sharedOwner ? "" : name + ".";
  for (const auto& [variable, firstCell, initial] : own.places)
    variables.push_back({path + variable->name, variable, id, firstCell, initial,
                         variable->isLocal
                             ? declared.contains(variable)
                             : own.isProcess || id == sharedOwner || isInRoot(variable->span.begin),
                         variable->name, id});
}

// The global ones belong to the last task, which is no process.
void Model::addScheduledVariables() {
  sharedOwner = actorCount() - 1;
  for (const Schedule::Datum& datum : schedule->data)
    if (const bool isLocal = datum.owner != NoId; datum.use == Schedule::Datum::Use::Declared)
      variables.push_back({(isLocal ? schedule->tasks[datum.owner].name + "." : "") + datum.name,
                           datum.variable, isLocal ? actorOf(datum.owner) : sharedOwner,
                           datum.firstCell, datum.variable->initial,
                           !isLocal || !schedule->tasks[datum.owner].isPooled, datum.name, 0});
}

void Model::addComponents() {
  const Network& whole = *network;
  schedule = map != nullptr && map->system ? map->system->schedule.get() : nullptr;
  std::map<std::string, uint32_t> uses;
  for (const Channel& channel : vocabulary.channels)
    ++uses[channel.name];
  for (ComponentId id = 0; id < whole.components.size(); ++id) {
    automata_.push_back(&whole.components[id].automaton);
    if (schedule != nullptr)
      addScheduledVariables();
    else if (map != nullptr)
      addVariables(id);
  }
  for (const Variable& variable : variables)
    ++uses[variable.name];
  // Locals of one name are told apart by the lines that declare them.
  std::map<std::string, uint32_t> twins;
  for (Variable& variable : variables) {
    if (uses[variable.name] == 1 || (!variable.declared->isLocal && variable.owner != sharedOwner))
      continue;
    variable.name += fmt::format("@{}", sources.position(variable.declared->span.begin).line);
    if (const uint32_t count = ++twins[variable.name]; count > 1)
      variable.name += fmt::format(".{}", count);
  }
}

std::string_view Model::nameOf(ComponentId id) const {
  if (network == nullptr || id == NoId)
    return "";
  if (id == sharedOwner)
    return schedule != nullptr ? "globals" : "shared";
  if (id >= componentCount())
    return schedule->tasks[id - actorOf(0)].name;
  const std::string& name = network->components[id].name;
  return map != nullptr && name == BootName ? std::string_view("init") : name;
}

bool Model::isProcess(ComponentId id) const {
  if (network == nullptr)
    return true;
  if (schedule != nullptr)
    return id != 0 && id != sharedOwner;
  return map != nullptr ? map->components[id].isProcess && network->components[id].name != BootName
                        : network->components[id].isProcess();
}

bool Model::isLibraryCall(Location call, Location callee) const {
  return callee != 0 && !isInRoot(callee) &&
         (call == 0 || &sources.fileAt(call) != &sources.fileAt(callee));
}

} // namespace icm
