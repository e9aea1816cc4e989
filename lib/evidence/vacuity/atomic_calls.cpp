#include "evidence/vacuity/atomic_calls.h"

#include "evidence/trace/step_table.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

constexpr uint64_t WorkPerTriedMove = 24;

Instruction::Kind kindAt(const Model& model, ComponentId id, StateId state) {
  const ComponentMap& map = model.map->components[id];
  return map.sites[map.addressOfState[state]].kind;
}

/// The instances that two or more components call, but for the calls of `init`.
std::vector<bool> sharedInstances(const Model& model) {
  const std::vector<Component>& parts = model.network->components;
  std::vector<ComponentId> callerOf(model.vocabulary.events.size(), NoId);
  for (ComponentId id = 0; id < parts.size(); ++id)
    for (const Edge& edge : parts[id].automaton.graph.edges())
      if (edge.label.action == Action::Offer && parts[id].name != BootName &&
          kindAt(model, id, edge.from) == Instruction::Kind::Call)
        callerOf[edge.label.message] = id;
  std::vector<bool> isShared;
  for (const Component& part : parts) {
    std::set<ComponentId> callers;
    for (const Edge& edge : part.automaton.graph.edges())
      if (edge.label.action == Action::Accept && callerOf[edge.label.message] != NoId)
        callers.insert(callerOf[edge.label.message]);
    isShared.push_back(callers.size() > 1 && part.name != SharedName);
  }
  return isShared;
}

/// Whether the order of its calls can matter: it remembers something, or calls another that may.
bool hasMemory(const Model& model, ComponentId id) {
  size_t idle = 0;
  for (StateId state = 0; state < model.automatonOf(id).graph.stateCount(); ++state)
    if (const Instruction::Kind kind = kindAt(model, id, state);
        kind == Instruction::Kind::Call || (kind == Instruction::Kind::Serve && ++idle > 1))
      return true;
  return false;
}

/// A shared instance that returns before the channel step, or that the echo holds. Else NoId.
ComponentId instanceKept(const Model& model, const std::vector<bool>& isShared, const Step& step,
                         StepTable& table) {
  const ComponentId opener = step.trail.moves[0].mover;
  const Tuple& target = table.tupleOf(step.to);
  for (size_t at = 0; at < step.trail.own; ++at) {
    const Move& move = step.trail.moves[at];
    if (kindAt(model, move.mover, move.edge->from) == Instruction::Kind::Atomic)
      break; // The user has asked for one step.
    if (isShared[move.mover] &&
        kindAt(model, move.mover, move.edge->from) == Instruction::Kind::Reply &&
        hasMemory(model, move.mover))
      return move.mover;
    if (move.accept != nullptr && move.partner != opener && isShared[move.partner] &&
        holderOf(target, isShared.size(), move.partner) == opener)
      return move.partner;
  }
  return NoId;
}

} // namespace

void findAtomicCalls(const Model& model, std::vector<Diagnostic>& warnings, Budget& budget) {
  if (model.map == nullptr)
    return;
  const std::vector<bool> isShared = sharedInstances(model);
  const auto callsInBranch = [](const Component& part) {
    return std::ranges::any_of(part.automaton.graph.edges(), [&](const Edge& edge) {
      return edge.label.action == Action::Offer && part.openChoices[edge.from] > 0;
    });
  };
  if (std::ranges::count(isShared, true) == 0 ||
      std::ranges::none_of(model.network->components, callsInBranch))
    return;

  StepTable table(model, budget);
  std::set<Location> warned;
  StateId last = table.initial(); // The table numbers states as it meets them.
  for (StateId state = 0; state <= last; ++state) {
    const std::span<const Step> steps = table.stepsFrom(state);
    for (const Step& step : steps) {
      budget.tick(WorkPerTriedMove * (1 + step.trail.moves.size()));
      last = std::max(last, step.to);
      if (step.trail.moves.empty() || step.agent.holdsRun)
        continue;
      const Edge* opening = step.trail.moves[0].edge;
      // A free choice can be entered by a step of its own, and then others may come between.
      const bool isFree = std::ranges::any_of(steps, [&](const Step& other) {
        return !other.trail.moves.empty() && other.trail.own == 0 &&
               other.trail.moves[0].edge == opening;
      });
      const ComponentId kept = isFree ? NoId : instanceKept(model, isShared, step, table);
      if (kept != NoId && warned.insert(opening->origin).second)
        warnings.push_back(
            {{opening->origin},
             fmt::format("a branch here is one step up to its first channel step, so no other "
                         "process can call '{}' meanwhile, and 'holds' may hide a race; to let "
                         "them, make the calls before 'choose' or after that step",
                         model.nameOf(kept))});
    }
  }
}

} // namespace icm
