#include "evidence/trace/waiting.h"

#include "evidence/trace/phrases.h"
#include "evidence/trace/readings.h"
#include "evidence/trace/task_waits.h"
#include "unfold/thread.h"

#include <absl/functional/function_ref.h>
#include <fmt/format.h>

#include <algorithm>

namespace icm {
namespace {

constexpr size_t MostProcessesListed = 16;
constexpr size_t MostBranchesListed = 12;
/// Choices may nest, or go round a loop.
constexpr size_t MostStopsTried = 1000;

/// Runs the code of a process on from where it waits, to see what stops each branch.
class Obstacles {
public:
  Obstacles(const Model& model, ComponentId id, const World& world, VariableSet& variables)
      : model_(model), id_(id), world_(world), variables_(variables), guard_(unlimited_),
        thread_(model.codeOf(id), {}, guard_, nullptr) {}

  /// Goes on with the last of `sentences`.
  void describe(Address address, std::vector<std::string>& sentences) {
    thread_.setMemory(world_.memory[id_]);
    thread_.control = {address};
    if (model_.sharedOwner != NoId)
      shared_ = world_.memory[model_.sharedOwner];
    const Location statement = thread_.instruction().statement;
    runOn();
    const Instruction& stop = thread_.instruction();
    if (stop.statement != statement || stop.kind == Instruction::Kind::Choose)
      noteStop();
    else if (stop.kind == Instruction::Kind::ChannelStep)
      sentences.back() += ofChannelStep();
    if (branches_.size() > MostBranchesListed + 1) {
      branches_[MostBranchesListed] = "  more branches are not listed";
      branches_.resize(MostBranchesListed + 1);
    }
    sentences.insert(sentences.end(), branches_.begin(), branches_.end());
  }

private:
  std::string clauseOf(Readings& readings) {
    variables_.merge(readings.variables);
    return readings.clause();
  }

  /// Says whether it matches the pattern of the read.
  bool storesHead(const ChannelView& view) {
    const Type& type = *model_.map->messageTypes[view.channel];
    const std::optional<uint64_t> number = model_.map->numberOf(view.channel, view.first[0]);
    std::vector<Binding> bindings;
    if (!number || !thread_.evaluator().match(thread_.instruction().pattern, type,
                                              valueAt(type, *number), &bindings))
      return false;
    thread_.store(bindings);
    return true;
  }

  std::string ofChannelStep() {
    const Instruction& step = thread_.instruction();
    const ChannelView view = world_.viewOf(thread_.evaluator().scalar(step.operands[0]));
    const std::string& name = model_.vocabulary.channels[view.channel].name;
    if (step.action == Action::Write)
      return fmt::format(", but {} is full", name);
    if (view.length == 0)
      return fmt::format(", but {} is empty", name);
    Readings readings(model_, id_, thread_.memory());
    readings.add(step.pattern);
    if (step.action == Action::NotIn)
      readings.add(step.operands[1]);
    if (step.guard() != nullptr && storesHead(view))
      readings.add(*step.guard());
    return fmt::format(", but {} holds {}{}", name,
                       spellMessages(model_.vocabulary, view.first, view.length),
                       clauseOf(readings));
  }

  void note(Location place, const std::string& obstacle) {
    const std::string text = fmt::format("  {}: {}", placeOf(model_.sources, place), obstacle);
    if (place != 0 && std::ranges::count(branches_, text) == 0)
      branches_.push_back(text);
  }

  /// Makes a call that gets or sets a shared variable. False if it is another.
  bool useShared() {
    const Instruction& call = thread_.instruction();
    if (std::cmp_not_equal(thread_.evaluator().scalar(call.operands[0]), model_.sharedOwner))
      return false;
    const Code& code = model_.codeOf(model_.sharedOwner);
    const Expr& variable = code.instructions[code.entries.at(call.procedure->name) + 1].operands[0];
    thread_.advance();
    if (call.operands.size() > 1)
      std::ranges::copy(thread_.evaluator().value(call.operands[1]),
                        shared_.data() + variable.index);
    else
      thread_.store(
          {{thread_.instruction().pattern.expr.index, Evaluator(shared_).value(variable)}});
    return true;
  }

  /// Up to the first instruction that may block.
  void runOn() {
    for (; ++tried_ < MostStopsTried; thread_.settle()) {
      const Instruction::Kind kind = thread_.instruction().kind;
      if (kind != Instruction::Kind::Mark && kind != Instruction::Kind::Atomic &&
          (kind != Instruction::Kind::Call || !useShared()))
        return;
      thread_.advance();
    }
  }

  void noteStop() {
    const Instruction& stop = thread_.instruction();
    if (stop.kind == Instruction::Kind::Choose)
      tryBranches();
    else if (stop.statement != 0)
      note(stop.statement,
           quote(model_.sources, {stop.statement}) +
               (stop.kind == Instruction::Kind::ChannelStep ? ofChannelStep() : ", which blocks"));
  }

  void tryBranches() {
    const Instruction& choice = thread_.instruction();
    const Thread::Control control = thread_.control;
    const std::vector<int64_t> memory(thread_.memory().begin(), thread_.memory().end());
    const std::vector<int64_t> shared = shared_;
    for (size_t index = 0; index < choice.targets.size() && ++tried_ < MostStopsTried; ++index) {
      thread_.control = control;
      thread_.setMemory(memory);
      shared_ = shared;
      const Expr& guard = choice.operands[index];
      if (thread_.evaluator().scalar(guard) != 0) {
        thread_.goTo(choice.targets[index]);
        thread_.settle();
        runOn();
        noteStop();
      } else if (!guard.is(Expr::Kind::Constant)) {
        Readings readings(model_, id_, memory);
        readings.add(guard);
        note(choice.branchStarts[index],
             fmt::format("{} is false{}", quoteCode(model_, guard.span), clauseOf(readings)));
      }
    }
  }

  const Model& model_;
  ComponentId id_;
  const World& world_;
  VariableSet& variables_;
  Budget unlimited_;
  SizeGuard guard_;
  Thread thread_;
  std::vector<int64_t> shared_; ///< The memory of the shared variables.
  std::vector<std::string> branches_;
  size_t tried_ = 0;
};

class Census {
public:
  /// Adds to the sentences, after the one that says where a component is.
  using Detail = absl::FunctionRef<void(ComponentId, std::vector<std::string>&)>;

  Census(const Model& model, StepTable& table, StateId state)
      : model_(model), table_(table), state_(state) {}

  std::vector<std::string> describe(std::string_view verb, const std::set<ComponentId>& movers,
                                    Detail addDetail) {
    if (model_.network == nullptr && movers.empty())
      return {fmt::format("the machine {} in state {}", verb, model_.stateName(0, state_))};
    if (model_.network == nullptr)
      return {};
    for (ComponentId id = 0; id < model_.componentCount(); ++id)
      if (table_.localState(state_, id).isFailed)
        return {processName(model_, id) + " has failed, which stops every process"};
    std::vector<std::string> sentences;
    std::vector<std::string> finished;
    std::vector<std::string> unstarted;
    size_t waiting = 0;
    for (ComponentId id = 0; id < model_.componentCount(); ++id) {
      const LocalState local = table_.localState(state_, id);
      if (local.isFinal && model_.isProcess(id)) {
        finished.push_back(processName(model_, id));
      } else if (isUnstarted(id)) {
        unstarted.push_back(processName(model_, id));
      } else if (!local.isFinal && !movers.contains(id) && model_.nameOf(id) != "init" &&
                 ++waiting <= MostProcessesListed) {
        sentences.push_back(fmt::format("{}{} {}{}", processName(model_, id),
                                        local.mayHalt ? ", which may halt," : "", verb,
                                        whereIs(id)));
        addDetail(id, sentences);
      }
    }
    if (waiting > MostProcessesListed)
      sentences.push_back(fmt::format("{} more are not listed", waiting - MostProcessesListed));
    addGroup(finished, "finished", sentences);
    addGroup(unstarted, "not started", sentences);
    return sentences;
  }

  [[nodiscard]] StateId stateOf(ComponentId id) const { return table_.tupleOf(state_)[id]; }
  [[nodiscard]] Address addressOf(ComponentId id) const {
    return model_.map->components[id].addressOfState[stateOf(id)];
  }

private:
  static void addGroup(const std::vector<std::string>& names, std::string_view state,
                       std::vector<std::string>& sentences) {
    if (!names.empty())
      sentences.push_back(
          fmt::format("{} {} {}", listOf(names), names.size() == 1 ? "has" : "have", state));
  }

  [[nodiscard]] const ComponentMap::Site& siteOf(ComponentId id) const {
    return model_.map->components[id].sites[addressOf(id)];
  }

  [[nodiscard]] bool isUnstarted(ComponentId id) const {
    return model_.map != nullptr && model_.isProcess(id) &&
           siteOf(id).kind == Instruction::Kind::Serve;
  }

  [[nodiscard]] std::string whereIs(ComponentId id) const {
    if (model_.map == nullptr)
      return " in state " + model_.stateName(id, stateOf(id));
    const ComponentMap::Site& site = siteOf(id);
    if (site.statement == 0)
      return "";
    const bool isChoice = site.kind == Instruction::Kind::Choose;
    return fmt::format("{}: {}", atPlace(model_, site.statement),
                       isChoice ? "choose" : quote(model_.sources, {site.statement}));
  }

  const Model& model_;
  StepTable& table_;
  StateId state_;
};

/// ` for c?a or d?b`, in a machine that has no code.
std::string wantedIn(const Model& model, ComponentId id, StateId state) {
  std::vector<std::string> labels;
  for (const Edge& edge : model.automatonOf(id).graph.edgesFrom(state))
    if (const std::string label = model.vocabulary.spell(edge.label);
        labels.size() <= MostBranchesListed && std::ranges::count(labels, label) == 0)
      labels.push_back(labels.size() < MostBranchesListed ? label : "others");
  return labels.empty() ? "" : fmt::format(" for {}", fmt::join(labels, " or "));
}

} // namespace

Waits describeWaits(const Model& model, StepTable& table, StateId state, const World& world) {
  if (model.schedule != nullptr)
    return table.localState(state, 0).isFailed ? Waits{{"a failure has stopped every process"}}
                                               : describeTaskWaits(model, world);
  Waits waits;
  Census census(model, table, state);
  waits.sentences =
      census.describe("waits", {}, [&](ComponentId id, std::vector<std::string>& sentences) {
        if (model.map == nullptr)
          sentences.back() += wantedIn(model, id, census.stateOf(id));
        else if (world.isKnown)
          Obstacles(model, id, world, waits.variables).describe(census.addressOf(id), sentences);
      });
  if (model.network == nullptr)
    waits.sentences.back() += wantedIn(model, 0, state);
  return waits;
}

std::vector<std::string> describePlaces(const Model& model, StepTable& table, StateId state,
                                        std::string_view verb, const std::set<ComponentId>& movers,
                                        const std::set<ComponentId>& woken) {
  return Census(model, table, state)
      .describe(verb, movers, [&](ComponentId id, std::vector<std::string>& sentences) {
        if (woken.contains(id))
          sentences.back() += "; it has a step only at times, so it need not move";
      });
}

} // namespace icm
