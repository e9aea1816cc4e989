#include "import/scm_variables.h"

#include "support/sequence_table.h"
#include "support/sorted.h"
#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace icm::scm {
namespace {

/// Beyond the states that the file names.
constexpr uint32_t MaxUnfoldedStates = 100'000;
constexpr size_t MaxUnfoldedEdges = 5'000'000;

/// For each variable; those that are not kept stay 0.
using Values = std::vector<int64_t>;

class Unfolding {
public:
  Unfolding(const SourceFile& file, const Automaton& automaton,
            const std::vector<Observation>& observations)
      : file_(file), automaton_(automaton), observations_(observations),
        testedAt_(automaton.variables.size()), states_(budget_) {}

  Component run() {
    findTestedVariables();
    const StateId initial = addInitialStates();
    for (StateId state = 0; state < states_.size(); ++state)
      addEdgesFrom(state);
    return finish(initial);
  }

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
    bool isNew = expr.kind == Expr::Kind::Variable && testedAt_[expr.value].empty();
    if (isNew)
      testedAt_[expr.value] = tested.empty() ? expr.token : tested;
    for (const Expr& operand : expr.operands)
      isNew = keep(operand, tested) || isNew;
    return isNew;
  }

  [[nodiscard]] bool isKept(const Expr& target) const {
    return target.kind == Expr::Kind::Variable && !testedAt_[target.value].empty();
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
          isGrowing = (isKept(target) && keep(value, testedAt_[target.value])) || isGrowing;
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

  /// Nothing if it overflows.
  [[nodiscard]] std::optional<int64_t> calculate(std::string_view op, int64_t a, int64_t b) const {
    int64_t result = 0;
    if (op == "+" || op == "-" || op == "*") {
      const bool overflows = (op == "+" && __builtin_add_overflow(a, b, &result)) ||
                             (op == "-" && __builtin_sub_overflow(a, b, &result)) ||
                             (op == "*" && __builtin_mul_overflow(a, b, &result));
      return overflows ? std::nullopt : std::optional(result);
    }
    if (op == "/" || op == "%") {
      if (b <= 0 || (op == "/" ? a % b != 0 : a < 0))
        refuse(op, fmt::format("{} {} {} cannot be represented: the format does not say how it "
                               "rounds",
                               a, op, b));
      return op == "/" ? a / b : a % b;
    }
    if (op == "and" || op == "&&" || op == "or" || op == "||")
      return b != 0; // The first operand has not decided it.
    if (op == "!=")
      return a != b;
    return (a < b && op.starts_with('<')) || (a == b && op.ends_with('=')) ||
           (a > b && op.find('>') != std::string_view::npos);
  }

  /// `target` is the variable that gets the value, if any.
  [[nodiscard]] int64_t evaluate(const Expr& expr, const Values& values,
                                 const Expr* target = nullptr) const {
    if (expr.kind != Expr::Kind::Operation)
      return expr.kind == Expr::Kind::Variable ? values[expr.value] : expr.value;
    const std::string_view op = expr.token;
    const int64_t first = evaluate(expr.operands[0], values, target);
    if (op == "not" || op == "!")
      return first == 0 ? 1 : 0;
    if (first == 0 ? op == "and" || op == "&&" : op == "or" || op == "||")
      return first == 0 ? 0 : 1;
    const std::optional<int64_t> result =
        expr.operands.size() == 1
            ? calculate(op, 0, first)
            : calculate(op, first, evaluate(expr.operands[1], values, target));
    if (!result && target != nullptr)
      refuseVariable(target->value, "it is unbounded, or outgrows 64 bits");
    if (!result)
      refuse(op, "this outgrows 64 bits, and cannot be represented");
    return *result;
  }

  [[nodiscard]] Values after(const Transition& transition, const Values& before) const {
    Values values = before;
    for (const auto& [target, value] : transition.assignments) {
      if (!isKept(target))
        continue;
      const int64_t result = evaluate(value, before, &target);
      if (result != evaluate(value, values, &target))
        refuse(target.token,
               fmt::format("the value of '{}' depends on whether these assignments happen in turn "
                           "or at once; use two transitions",
                           target.token));
      values[target.value] = result;
    }
    return values;
  }

  StateId intern(Values values, StateId state) {
    values.push_back(state);
    return states_.intern(values).id;
  }

  /// The state of the file, and the values.
  [[nodiscard]] std::pair<StateId, Values> partsOf(StateId state) const {
    const std::span<const int64_t> key = states_[state];
    return {static_cast<StateId>(key.back()), {key.begin(), key.end() - 1}};
  }

  StateId addInitialStates() {
    Values values(testedAt_.size());
    for (size_t index = 0; index < values.size(); ++index) {
      const std::optional<Expr>& initial = automaton_.variables[index].initial;
      if (testedAt_[index].empty())
        continue;
      if (!initial)
        refuseVariable(index, "it has no initial value, so it may be any number");
      values[index] = evaluate(*initial, values);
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
      if (evaluate(transition.guard, values) != 0)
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
        parts.push_back(fmt::format("{}={}", automaton_.variables[index].name, values[index]));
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
        return alternative.first == parts.first && evaluate(alternative.second, parts.second) != 0;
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
  /// For each variable, a place in a condition that depends on it. Empty if there is none.
  std::vector<std::string_view> testedAt_;
  Budget budget_;
  SequenceTable<int64_t> states_;
  std::vector<Edge> edges_;
};

} // namespace

Component unfold(const SourceFile& file, const Automaton& automaton,
                 const std::vector<Observation>& observations) {
  return Unfolding(file, automaton, observations).run();
}

} // namespace icm::scm
