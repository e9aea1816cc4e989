#include "import/scm_variables.h"

#include "import/scm_evaluator.h"
#include "support/sequence_table.h"
#include "support/sorted.h"
#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>
#include <utility>

namespace icm::scm {
namespace {

/// Beyond the states that the file names.
constexpr uint32_t MaxUnfoldedStates = 100'000;
constexpr size_t MaxUnfoldedEdges = 5'000'000;

class Unfolding {
public:
  Unfolding(const SourceFile& file, const Automaton& automaton,
            const std::vector<Observation>& observations, Decimals decimals)
      : file_(file), automaton_(automaton), observations_(observations), evaluator_(file, decimals),
        testedAt_(automaton.variables.size()), states_(budget_) {}

  Component run() {
    findTestedVariables();
    const StateId initial = addInitialStates();
    for (StateId state = 0; state < states_.size(); ++state)
      addEdgesFrom(state);
    return finish(initial);
  }

  [[nodiscard]] const Expr* firstDecimal() const { return evaluator_.firstDecimal(); }

private:
  [[noreturn]] void refuse(std::string_view at, const std::string& message) const {
    throw InputError(file_.spanOf(at), message);
  }

  /// Keeps the variables of `expr`, on which the test of `tested` depends. Says if one is new.
  bool keep(const Expr& expr, std::string_view tested = {}) {
    if (expr.kind == Expr::Kind::Parameter)
      refuse(expr.token, fmt::format("a condition depends on the number that message '{}' carries, "
                                     "which is unbounded and cannot be represented",
                                     expr.token));
    bool isNew = expr.kind == Expr::Kind::Variable && testedAt_[expr.variable].empty();
    if (isNew)
      testedAt_[expr.variable] = tested.empty() ? expr.token : tested;
    for (const Expr& operand : expr.operands)
      isNew = keep(operand, tested) || isNew;
    return isNew;
  }

  [[nodiscard]] bool isKept(const Expr& target) const {
    return target.kind == Expr::Kind::Variable && !testedAt_[target.variable].empty();
  }

  void findTestedVariables() {
    const auto transitions = std::views::join(automaton_.transitions);
    for (const Transition& transition : transitions)
      keep(transition.guard);
    for (const Observation& observation : observations_)
      for (const auto& [state, condition] : observation.position->alternatives)
        keep(condition);
    for (bool isGrowing = true; std::exchange(isGrowing, false);) {
      for (const Transition& transition : transitions)
        for (const auto& [target, value] : transition.assignments)
          isGrowing = (isKept(target) && keep(value, testedAt_[target.variable])) || isGrowing;
      for (size_t index = 0; index < testedAt_.size(); ++index)
        if (const auto& initial = automaton_.variables[index].initial;
            initial && !testedAt_[index].empty())
          isGrowing = keep(*initial, testedAt_[index]) || isGrowing;
    }
  }

  [[noreturn]] void refuseVariable(size_t index, std::string_view why) const {
    const std::string_view name = automaton_.variables[index].name;
    throw InputError(
        file_.spanOf(testedAt_[index]),
        fmt::format("this condition depends on '{}', which cannot be represented: {}", name, why),
        {{file_.spanOf(name), fmt::format("'{}' is declared here", name)}});
  }

  /// Blames the variable with the most values.
  [[noreturn]] void refuseSize() const {
    std::vector<size_t> counts;
    for (size_t index = 0; index < testedAt_.size(); ++index) {
      Values values;
      for (StateId state = 0; state < states_.size(); ++state)
        values.push_back(states_[state][index]);
      sortUnique(values);
      counts.push_back(testedAt_[index].empty() ? 0 : values.size());
    }
    const auto most = std::ranges::max_element(counts);
    refuseVariable(
        most - counts.begin(),
        fmt::format("it is unbounded, or too large, with {} so far", counted(*most, "value")));
  }

  /// What `expr` gives to the variable `index`.
  Rational valueFor(size_t index, const Expr& expr, const Values& values) {
    try {
      return evaluator_.evaluate(expr, values);
    } catch (const Evaluator::Overflow&) {
      refuseVariable(index, "it is unbounded, or outgrows 64 bits");
    }
  }

  void assign(Values& values, size_t index, Rational value, std::string_view name) const {
    if (automaton_.variables[index].isInt && !value.isWhole())
      refuse(name, fmt::format("'{}' is an int, and cannot hold {}; declare it real, or round, as "
                               "with '/_i,0' or 'cast_i,0'",
                               name, value.spell()));
    values[index] = value;
  }

  Values after(const Transition& transition, const Values& before) {
    Values values = before;
    for (const auto& [target, value] : transition.assignments) {
      if (!isKept(target))
        continue;
      const Rational result = valueFor(target.variable, value, before);
      if (result != valueFor(target.variable, value, values))
        refuse(target.token,
               fmt::format("the value of '{}' depends on whether these assignments happen in turn "
                           "or at once; use two transitions",
                           target.token));
      assign(values, target.variable, result, target.token);
    }
    return values;
  }

  StateId intern(Values values, StateId state) {
    values.push_back({state});
    return states_.intern(values).id;
  }

  /// The state of the file, and the values.
  [[nodiscard]] std::pair<StateId, Values> partsOf(StateId state) const {
    const std::span<const Rational> key = states_[state];
    return {static_cast<StateId>(key.back().numerator), {key.begin(), key.end() - 1}};
  }

  StateId addInitialStates() {
    Values values(testedAt_.size());
    for (size_t index = 0; index < values.size(); ++index) {
      const std::optional<Expr>& initial = automaton_.variables[index].initial;
      if (testedAt_[index].empty())
        continue;
      if (!initial)
        refuseVariable(index, "it has no initial value, so it may be any number");
      assign(values, index, evaluator_.evaluate(*initial, values),
             automaton_.variables[index].name);
    }
    if (automaton_.initial.size() == 1)
      return intern(values, automaton_.initial[0]);
    const StateId start = intern(values, NoId);
    for (const StateId state : automaton_.initial)
      edges_.push_back({start, intern(values, state), {}, automaton_.initialOrigin});
    return start;
  }

  void addEdgesFrom(StateId source) {
    const auto [state, values] = partsOf(source);
    if (state == NoId)
      return;
    for (const Transition& transition : automaton_.transitions[state])
      if (evaluator_.holds(transition.guard, values))
        edges_.push_back({source, intern(after(transition, values), transition.to),
                          transition.label, transition.origin});
    if (states_.size() > automaton_.states.size() + MaxUnfoldedStates ||
        (edges_.size() > MaxUnfoldedEdges && states_.size() > automaton_.states.size() + 1))
      refuseSize();
  }

  [[nodiscard]] std::string nameOf(StateId state, const Values& values) const {
    if (state == NoId)
      return "@start";
    std::vector<std::string> parts;
    for (size_t index = 0; index < values.size(); ++index)
      if (!testedAt_[index].empty())
        parts.push_back(
            fmt::format("{}={}", automaton_.variables[index].name, values[index].spell()));
    const std::string& name = automaton_.states.names()[state];
    return parts.empty() ? name : fmt::format("{}({})", name, fmt::join(parts, ","));
  }

  Component finish(StateId initial) {
    Component component = plainComponent(std::string(automaton_.name),
                                         {Graph(states_.size(), initial, std::move(edges_))});
    std::vector<Mark>& marks = component.automaton.marks;
    for (const Observation& observation : observations_)
      marks.push_back({observation.mark});
    for (const std::string& name : automaton_.states.names())
      marks.push_back({fmt::format("{}.{}", automaton_.name, name)});
    for (StateId id = 0; id < states_.size(); ++id) {
      const std::pair<StateId, Values> parts = partsOf(id);
      component.automaton.stateNames.push_back(nameOf(parts.first, parts.second));
      if (parts.first == NoId)
        continue;
      component.isFinal[id] = automaton_.transitions[parts.first].empty();
      marks[observations_.size() + parts.first].states.push_back(id);
      const auto matches = [&](const std::pair<StateId, Expr>& alternative) {
        return alternative.first == parts.first &&
               evaluator_.holds(alternative.second, parts.second);
      };
      for (size_t index = 0; index < observations_.size(); ++index)
        if (std::ranges::any_of(observations_[index].position->alternatives, matches))
          marks[index].states.push_back(id);
    }
    return component;
  }

  const SourceFile& file_;
  const Automaton& automaton_;
  const std::vector<Observation>& observations_;
  Evaluator evaluator_;
  /// For each variable, a place in a condition that depends on it. Empty if there is none.
  std::vector<std::string_view> testedAt_;
  Budget budget_;
  SequenceTable<Rational> states_; ///< Variables that are not kept stay 0.
  std::vector<Edge> edges_;
};

bool behaveAlike(const icm::Automaton& a, const icm::Automaton& b) {
  const auto fieldsOf = [](const Edge& edge) {
    return std::tuple(edge.from, edge.to, edge.label, edge.origin);
  };
  return std::ranges::equal(a.graph.edges(), b.graph.edges(), {}, fieldsOf, fieldsOf) &&
         std::ranges::equal(a.marks, b.marks, {}, &Mark::states, &Mark::states);
}

bool isAlikeInBinary(const Component& exact, Unfolding& binary) {
  try {
    return behaveAlike(exact.automaton, binary.run().automaton);
  } catch (const InputError&) {
    return false;
  } catch (const Outgrown&) {
    return false;
  }
}

} // namespace

Component unfold(const SourceFile& file, const Automaton& automaton,
                 const std::vector<Observation>& observations) {
  Unfolding exact(file, automaton, observations, Decimals::Exact);
  Component component = exact.run();
  if (const Expr* decimal = exact.firstDecimal())
    if (Unfolding binary(file, automaton, observations, Decimals::Binary);
        !isAlikeInBinary(component, binary))
      throw InputError(file.spanOf(decimal->token),
                       fmt::format("McScM rounds a number such as {} to binary, which may change a "
                                   "condition here; write it as {}",
                                   decimal->token, decimal->number.value_or(Rational{}).spell()));
  return component;
}

} // namespace icm::scm
