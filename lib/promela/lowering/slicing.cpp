#include "promela/lowering/slicing.h"

#include "ir/graph.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

namespace icm::promela {
namespace {

using VariableVisitor = absl::FunctionRef<void(const Variable*)>;

/// A larger array is forgotten only when its task ends.
constexpr size_t MostCellsForgotten = 32;

void forEachVariable(const Expr& expr, VariableVisitor visit) {
  if (expr.is(Expr::Kind::Variable))
    visit(expr.variable);
  for (const Expr& operand : expr.operands)
    forEachVariable(operand, visit);
}

void forEachInGuards(const Rule& rule, VariableVisitor visit) {
  forEachVariable(rule.guard, visit);
  forEachVariable(rule.accepts, visit);
  forEachVariable(rule.message, visit);
}

void forEachRead(const Effect& store, VariableVisitor visit) {
  for (const Expr* part = store.operands.data(); part->isPart(); part = part->operands.data())
    forEachVariable(part->operands[1], visit);
  forEachVariable(store.operands[1], visit);
}

/// What one rule does to one variable of a task.
struct Access {
  bool reads = false; ///< The value from before.
  bool writes = false;
  bool overwrites = false;
};

class Forgetter {
public:
  explicit Forgetter(Schedule& schedule) : schedule_(schedule), moves_(schedule.tasks.size()) {
    for (const Expr& proposition : schedule.propositions)
      forEachVariable(proposition, [&](const Variable* variable) { shared_.insert(variable); });
    for (Rule& rule : schedule.rules)
      addMoves(rule);
  }

  void run() {
    for (const Schedule::Datum& datum : schedule_.data)
      if (datum.use == Schedule::Datum::Use::Declared && datum.owner != NoId && datum.isKept &&
          !shared_.contains(datum.variable))
        forget(datum);
  }

private:
  struct Move {
    Rule* rule;
    Rule::Side side;
  };

  void addMoves(Rule& rule) {
    const auto accessOf = [&](const Variable* variable) -> Access& {
      if (const TaskId owner = schedule_.datumOf(*variable).owner;
          owner != rule.mover.task && owner != rule.partner.task)
        shared_.insert(variable);
      return accesses_[{&rule, variable}];
    };
    const auto read = [&](const Variable* variable) {
      Access& access = accessOf(variable);
      access.reads = access.reads || !access.overwrites;
    };
    forEachInGuards(rule, read);
    for (const Effect& effect : rule.effects)
      if (effect.changesState()) {
        forEachRead(effect, read);
        Access& access = accessOf(effect.operands[0].root().variable);
        access.writes = true;
        access.overwrites = access.overwrites || !effect.operands[0].isPart();
      }
    for (const Rule::Side& side : {rule.mover, rule.partner})
      if (side.task != NoId)
        moves_[side.task].push_back({&rule, side});
  }

  [[nodiscard]] Access accessOf(const Move& move, const Variable* variable) const {
    const auto found = accesses_.find({move.rule, variable});
    return found != accesses_.end() ? found->second : Access();
  }

  [[nodiscard]] std::vector<bool> livePlacesOf(const Schedule::Datum& datum) const {
    std::vector<Edge> backwards;
    std::vector<PlaceId> readers;
    for (const Move& move : moves_[datum.owner])
      if (move.side.from == Absent) // The start gives each variable a value.
        continue;
      else if (const Access access = accessOf(move, datum.variable); access.reads)
        readers.push_back(move.side.from);
      else if (!access.overwrites)
        backwards.push_back({move.side.to, move.side.from, {}});
    const Graph flow(schedule_.tasks[datum.owner].places.size(), 0, std::move(backwards));
    return statesReached(flow, std::move(readers), [](const Edge&) { return true; });
  }

  void forget(const Schedule::Datum& datum) {
    const std::vector<bool> isLive = livePlacesOf(datum);
    const Variable& variable = *datum.variable;
    Expr whole = variableExpr(variable);
    whole.index = datum.firstCell;
    const bool isLarge = variable.type->cells > MostCellsForgotten;
    for (const Move& move : moves_[datum.owner]) {
      const bool dies =
          !isLive[move.side.to] && (isLive[move.side.from] || accessOf(move, &variable).writes);
      if (!move.rule->failure.empty() || (isLarge ? move.side.to != Proctype::Terminated : !dies))
        continue;
      for (size_t cell = 0; cell < variable.type->cells; ++cell)
        move.rule->effects
            .emplace_back(
                storeEffect(flatElement(whole, cell), make::number(variable.initial[cell])))
            .kind = Effect::Kind::Forget;
    }
  }

  Schedule& schedule_;
  std::set<const Variable*> shared_;
  std::vector<std::vector<Move>> moves_; ///< For each task.
  absl::flat_hash_map<std::pair<const Rule*, const Variable*>, Access> accesses_;
};

} // namespace

void dropFaintVariables(Schedule& schedule) {
  std::vector<const Variable*> pending{schedule.lock, schedule.truths};
  const auto need = [&](const Variable* variable) { pending.push_back(variable); };
  for (const Schedule::Task& task : schedule.tasks)
    need(task.place);
  absl::flat_hash_map<const Variable*, std::vector<Effect*>> stores;
  for (Rule& rule : schedule.rules) {
    forEachInGuards(rule, need);
    for (Effect& effect : rule.effects)
      if (effect.changesState()) {
        stores[effect.operands[0].root().variable].push_back(&effect);
        effect.kind = Effect::Kind::Ghost;
      }
  }
  absl::flat_hash_set<const Variable*> needed;
  while (!pending.empty()) {
    const Variable* variable = pending.back();
    pending.pop_back();
    if (needed.insert(variable).second)
      for (Effect* store : stores[variable]) {
        store->kind = Effect::Kind::Store;
        forEachRead(*store, need);
      }
  }
  for (Schedule::Datum& datum : schedule.data)
    datum.isKept = datum.isKept && needed.contains(datum.variable);
}

void forgetDeadVariables(Schedule& schedule) {
  Forgetter(schedule).run();
}

} // namespace icm::promela
