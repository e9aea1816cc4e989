#include "verify/unroll.h"

#include "verify/laps.h"
#include "verify/problem.h"

#include <algorithm>

namespace icm::proof {
namespace {

class Unroller {
public:
  Unroller(const IdealMachine& ideal, const std::vector<Number>& moduli, const Property& property,
           Budget& budget)
      : ideal_(ideal), moduli_(moduli), budget_(budget) {
    const Automaton& control = ideal.control();
    conditions_ = marks_ = {control.statesWith(FailureMark)};
    const auto addConditions = [&](const auto& self, const Formula& formula) -> void {
      if (formula.isCondition())
        conditions_.push_back(control.statesWhere(formula));
      for (size_t index = 0; !formula.isCondition() && index < formula.operands.size(); ++index)
        self(self, formula.operands[index]);
    };
    for (const Formula& formula : property.formulas)
      addConditions(addConditions, formula);
    for (const std::string_view mark : property.marks())
      marks_.push_back(control.statesWith(mark));
  }

  Machine run(uint32_t states, uint64_t steps, bool marksRim) {
    Machine machine = ideal_.outline();
    Mark rim{std::string(RimMark)};
    std::vector<Edge> edges;
    idOf({ideal_.graph().initial(), std::vector<Number>(moduli_.size())});
    for (StateId id = 0; id < all_.size(); ++id) {
      const IdealPoint from = all_[id];
      for (size_t mark = 0; mark < machine.control.marks.size(); ++mark)
        if (std::ranges::binary_search(ideal_.control().marks[mark].states, from.state))
          machine.control.marks[mark].states.push_back(id);
      if (id >= states || !expand(id, from, steps, edges))
        rim.states.push_back(id);
    }
    if (marksRim && !rim.states.empty())
      machine.control.marks.push_back(std::move(rim));
    machine.control.graph = Graph(all_.size(), 0, std::move(edges));
    return machine;
  }

private:
  static bool hides(const std::vector<std::vector<bool>>& views, const Edge& edge) {
    return std::ranges::all_of(
        views, [&](const std::vector<bool>& view) { return view[edge.from] == view[edge.to]; });
  }

  StateId idOf(IdealPoint point) {
    size_t hash = point.state;
    for (const Number& value : point.values) {
      hash = (hash * 31) + value.hash();
      budget_.tick(16 + value.size());
    }
    for (auto [entry, end] = ids_.equal_range(hash); entry != end; ++entry)
      if (all_[entry->second].state == point.state &&
          std::ranges::equal(all_[entry->second].values, point.values, &Number::isSameAs))
        return entry->second;
    all_.push_back(std::move(point));
    return ids_.emplace(hash, all_.size() - 1)->second;
  }

  [[nodiscard]] std::vector<const Edge*> enabledAt(const IdealPoint& point) const {
    std::vector<const Edge*> enabled;
    for (const Edge& edge : ideal_.graph().edgesFrom(point.state))
      if (const std::optional<IdealMachine::Use> use = ideal_.useOf(edge.label);
          !use ||
          use->signal != (point.values[use->counter].isZero() ? Signal::NonZero : Signal::Zero))
        enabled.push_back(&edge);
    return enabled;
  }

  /// The step that a stretch takes, or null. No other process can touch a private counter.
  [[nodiscard]] const Edge* forcedAmong(const std::vector<const Edge*>& enabled) const {
    for (const Edge* edge : enabled) {
      const std::optional<IdealMachine::Use> use = ideal_.useOf(edge->label);
      if (enabled.size() == 1 ? !ideal_.isReal(edge->label) && hides(conditions_, *edge)
                              : use && ideal_.cut().isPrivate[use->counter] && hides(marks_, *edge))
        return edge;
    }
    return nullptr;
  }

  void addEachStep(StateId id, const IdealPoint& from, std::vector<Edge>& edges) {
    for (const Edge* edge : enabledAt(from)) {
      IdealPoint to = from;
      to.move(edge->to, ideal_.useOf(edge->label), moduli_);
      edges.push_back(
          {id, idOf(std::move(to)), ideal_.isReal(edge->label) ? edge->label : Label{}});
    }
  }

  /// False if it runs out of steps.
  bool expand(StateId id, const IdealPoint& from, uint64_t& steps, std::vector<Edge>& edges) {
    std::vector<const Edge*> enabled = enabledAt(from);
    if (forcedAmong(enabled) == nullptr) {
      addEachStep(id, from, edges);
      return true;
    }
    Laps laps(from, moduli_, budget_);
    bool isOnlyWay = true;
    for (const Edge* edge = nullptr; (edge = forcedAmong(enabled)) != nullptr;
         enabled = enabledAt(laps.point())) {
      if (steps == 0)
        return false;
      --steps;
      isOnlyWay = isOnlyWay && enabled.size() == 1;
      if (laps.take(edge->to, ideal_.useOf(edge->label)))
        continue;
      edges.push_back({id, id});
      if (!isOnlyWay)
        addEachStep(id, from, edges);
      return true;
    }
    edges.push_back({id, idOf(laps.point())});
    return true;
  }

  const IdealMachine& ideal_;
  const std::vector<Number>& moduli_;
  Budget& budget_;
  std::vector<std::vector<bool>> conditions_;
  std::vector<std::vector<bool>> marks_;
  std::vector<IdealPoint> all_;
  std::multimap<size_t, StateId> ids_;
};

} // namespace

Machine unroll(const IdealMachine& ideal, const std::vector<Number>& moduli,
               const Property& property, uint32_t states, uint64_t steps, bool marksRim,
               Budget& budget) {
  return Unroller(ideal, moduli, property, budget).run(states, steps, marksRim);
}

} // namespace icm::proof
