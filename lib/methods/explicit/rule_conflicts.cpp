#include "methods/explicit/rule_conflicts.h"

#include "support/sorted.h"

#include <absl/container/flat_hash_map.h>

namespace icm {
namespace {

struct CellUse {
  const Variable* variable = nullptr;
  uint32_t cell = NoId; ///< Within the variable. NoId for any.
  bool writes = false;

  auto operator<=>(const CellUse&) const = default;
};

class ConflictFinder {
public:
  ConflictFinder(const Schedule& schedule, Footprint& footprint, Budget& budget)
      : schedule_(schedule), footprint_(footprint), budget_(budget) {
    for (const Schedule::Task& task : schedule.tasks)
      places.emplace_back(task.places.size());
    for (uint32_t id = 0; const Rule& rule : schedule.rules) {
      places[rule.mover.task][rule.mover.from].rules.push_back(id++);
      if (rule.hold != Rule::Hold::Nothing)
        held_.emplace(rule.keeper().task, rule.keeper().to);
    }
    forEachPlace([&](TaskId task, PlaceId place) { addChannelUses(task, place); });
  }

  void findNeeds() {
    for (const Rule& rule : schedule_.rules) {
      if (rule.partner.task != NoId)
        places[rule.partner.task][rule.partner.from].needs.push_back(rule.mover.task);
      for (const CellUse& use : uses_.emplace_back(usesOf(rule)))
        users_[use.variable].push_back({use, rule.mover.task, rule.partner.task});
    }
    for (auto& [variable, users] : users_)
      sortUnique(users);
    forEachPlace([&](TaskId task, PlaceId place) { addNeeds(task, place); });
  }

  std::vector<std::vector<TaskPlace>> places;

private:
  struct User {
    CellUse use;
    TaskId mover;
    TaskId partner;

    auto operator<=>(const User&) const = default;
  };

  void forEachPlace(absl::FunctionRef<void(TaskId, PlaceId)> visit) const {
    for (TaskId task = 0; task < places.size(); ++task)
      for (PlaceId place = 0; place < places[task].size(); ++place)
        visit(task, place);
  }

  /// Of a place, only its own cell is written. Its indices are read.
  void addUses(const Expr& expr, bool writes, std::vector<CellUse>& uses) const {
    const Expr& root = expr.root();
    uint32_t cell = 0;
    for (const Expr* part = &expr; part->is(Expr::Kind::Index); part = part->operands.data()) {
      const Expr& index = part->operands[1];
      addUses(index, false, uses);
      cell = cell != NoId && index.is(Expr::Kind::Constant)
                 ? cell + (index.value[0] * part->type->cells)
                 : NoId;
    }
    if (root.is(Expr::Kind::Variable) && root.variable != schedule_.lock &&
        schedule_.datumOf(*root.variable).isKept)
      uses.push_back({root.variable, root.variable == schedule_.truths ? NoId : cell, writes});
    for (const Expr& operand : root.operands)
      addUses(operand, false, uses);
  }

  [[nodiscard]] std::vector<CellUse> usesOf(const Rule& rule) const {
    std::vector<CellUse> uses;
    for (const Rule::Side& side : {rule.mover, rule.partner})
      if (side.task != NoId)
        uses.push_back({schedule_.tasks[side.task].place, 0, false});
    for (const Expr* expr : {&rule.guard, &rule.message, &rule.accepts})
      addUses(*expr, false, uses);
    for (const Effect& effect : rule.effects) {
      if (!effect.changesState())
        continue;
      addUses(effect.operands[0], true, uses);
      // Whatever changes a proposition writes the truths too, now or at the end of its block.
      if (effect.operands[0].root().variable != schedule_.truths)
        addUses(effect.operands[1], false, uses);
    }
    budget_.tick(uses.size());
    sortUnique(uses);
    return uses;
  }

  // Inside a block, a step at either end of the channel may decide whether the block gives way.
  void addChannelUses(TaskId task, PlaceId place) {
    for (const uint32_t id : places[task][place].rules)
      if (const Rule& rule = schedule_.rules[id]; rule.action == Action::Timeout)
        footprint_.hasTimeouts = true;
      else if (rule.action != Action::Skip)
        footprint_.addUse(task, held_.contains({task, place}) ? Action::Empty : rule.action,
                          rule.channel);
  }

  /// The rules of a place, and then those of the blocks that they enter.
  [[nodiscard]] std::vector<uint32_t> rulesFrom(const TaskPlace& place) const {
    std::vector<uint32_t> rules = place.rules;
    std::set<std::pair<TaskId, PlaceId>> entered;
    for (size_t next = 0; next < rules.size(); ++next) // NOLINT(modernize-loop-convert): it grows.
      if (const Rule& rule = schedule_.rules[rules[next]];
          rule.hold != Rule::Hold::Nothing &&
          entered.emplace(rule.keeper().task, rule.keeper().to).second)
        std::ranges::copy(places[rule.keeper().task][rule.keeper().to].rules,
                          std::back_inserter(rules));
    return rules;
  }

  void addNeeds(TaskId task, PlaceId id) {
    TaskPlace& place = places[task][id];
    std::vector<TaskId>& needs = place.needs;
    std::vector<CellUse> uses;
    bool isPlain = !held_.contains({task, id});
    for (size_t count = 0; const uint32_t index : rulesFrom(place)) {
      const Rule& rule = schedule_.rules[index];
      std::ranges::copy(uses_[index], std::back_inserter(uses));
      isPlain = isPlain && rule.action == Action::Skip && rule.hold == Rule::Hold::Nothing &&
                rule.role != Rule::Role::Limit;
      if (rule.partner.task != NoId)
        needs.push_back(rule.partner.task);
      if (++count > place.rules.size() && Label{rule.action}.usesChannel()) {
        std::ranges::copy(footprint_.channels[rule.channel].readers, std::back_inserter(needs));
        std::ranges::copy(footprint_.channels[rule.channel].writers, std::back_inserter(needs));
      }
    }
    budget_.tick(1 + uses.size());
    sortUnique(uses);
    std::vector<bool> isNeeded(places.size());
    for (const TaskId other : needs)
      isNeeded[other] = true;
    for (const CellUse& use : uses) {
      isPlain = isPlain && use.variable != schedule_.truths;
      budget_.tick(users_[use.variable].size() / 8);
      for (const auto& [other, mover, partner] : users_[use.variable])
        if ((use.writes || other.writes) && mover != task && partner != task &&
            (use.cell == other.cell || use.cell == NoId || other.cell == NoId))
          isNeeded[mover] = true;
    }
    needs.clear();
    for (TaskId other = 0; other < places.size(); ++other)
      if (isNeeded[other] && other != task)
        needs.push_back(other);
    place.isLocal = isPlain && needs.empty();
  }

  const Schedule& schedule_;
  Footprint& footprint_;
  Budget& budget_;
  std::vector<std::vector<CellUse>> uses_; ///< For each rule.
  absl::flat_hash_map<const Variable*, std::vector<User>> users_;
  std::set<std::pair<TaskId, PlaceId>> held_;
};

} // namespace

std::vector<std::vector<TaskPlace>> placesOf(const Schedule& schedule, Footprint& footprint,
                                             bool findsNeeds, Budget& budget) {
  ConflictFinder finder(schedule, footprint, budget);
  if (findsNeeds)
    finder.findNeeds();
  return std::move(finder.places);
}

} // namespace icm
