#include "decide/ctl.h"

#include "decide/finite_runs.h"
#include "decide/hopeless_runs.h"
#include "decide/length_runs.h"
#include "decide/modal.h"
#include "decide/relax.h"
#include "ir/length_probes.h"
#include "ir/timeouts.h"

#include <algorithm>
#include <utility>

namespace icm {
namespace {

using Kind = Finding::Kind;

constexpr uint64_t HeadStartOfSearch = 1 << 18;

/// For `AG P`, that is P. For `EF AG P`, which is its opposite, it is `EF !P`.
std::optional<Formula> invariantOf(const Formula& formula) {
  using enum Connective;
  const Formula& inner = formula.operands[0];
  if (formula.connective == SomeFinally && inner.connective == AllGlobally)
    return Formula{SomeFinally, "", {{Not, "", inner.operands}}};
  return formula.connective == AllGlobally ? std::optional(inner) : std::nullopt;
}

Finding negated(Finding finding) {
  if (finding.kind != Kind::Open)
    finding.kind = finding.kind == Kind::Found ? Kind::None : Kind::Found;
  return finding;
}

Finding findingOf(std::optional<bool> value) {
  if (!value)
    return {};
  return {*value ? Kind::Found : Kind::None};
}

class Evaluation {
public:
  Evaluation(Inquiry& inquiry, ViewPtr view, const Automaton& control, const Formula& whole)
      : inquiry_(inquiry), view_(std::move(view)), control_(control),
        lengths_{openLengthsOf(whole, control, inquiry.vocabulary),
                 control.statesWith(AtomicMark)} {}

  Finding evaluate(const Formula& formula) {
    using enum Connective;
    const std::vector<Formula>& operands = formula.operands;
    if (formula.isCondition())
      return findingOf(control_.statesWhere(formula)[control_.graph.initial()]);
    if (formula.connective == Not)
      return negated(evaluate(operands[0]));
    if (formula.connective <= Implies)
      return combine(formula);
    if (!std::ranges::all_of(operands, &Formula::isCondition) ||
        (measures() && (formula.connective == SomeUntil || !canProbeLengths(formula, control_))))
      return evaluateOnSpace(formula);
    switch (formula.connective) {
    case SomeFinally: return findRunTo(inquiry_, view_, control_, operands[0]);
    case SomeUntil:
      return findRunTo(inquiry_, onlyThrough(operands[0]), control_.statesWhere(operands[1]));
    case AllGlobally: return negated(findRunTo(inquiry_, view_, control_, {Not, "", operands}));
    default: return evaluateOnSpace(formula);
    }
  }

private:
  [[nodiscard]] bool measures() const { return !lengths_.atoms.empty(); }

  Finding combine(const Formula& formula) {
    const Kind deciding = formula.connective == Connective::And ? Kind::None : Kind::Found;
    Finding result = negated({deciding});
    bool negates = formula.connective == Connective::Implies;
    for (const Formula& operand : formula.operands) {
      Finding finding =
          std::exchange(negates, false) ? negated(evaluate(operand)) : evaluate(operand);
      if (finding.kind == deciding)
        return finding;
      if (finding.kind == Kind::Open)
        result = std::move(finding);
    }
    return result;
  }

  [[nodiscard]] ViewPtr onlyThrough(const Formula& condition) const {
    const std::vector<bool> holds = control_.statesWhere(condition);
    return rewritten(view_, [&](const Edge& edge) {
      return holds[edge.from] ? std::optional(edge.label) : std::nullopt;
    });
  }

  Finding searchExactly(const ViewPtr& view, const Formula& formula) {
    Exploration exploration(view->graph(), inquiry_.rules,
                            {Branching::All, NoId, measures() ? &lengths_ : nullptr},
                            inquiry_.budget);
    for (;;) {
      exploration.grow();
      ModalCheck check(formula, control_, exploration, inquiry_.budget);
      const std::optional<bool> value = check.value();
      if (!value)
        continue;
      Finding finding = findingOf(value);
      finding.note = AllStatesSeen;
      if (std::optional<Witness> run = check.explain(*value)) {
        finding.view = view;
        finding.run = std::move(*run);
      }
      return finding;
    }
  }

  Finding evaluateOnSpace(const Formula& formula) {
    const bool needsContents = measures() || hasTimeouts(view_->graph());
    const ViewPtr view = needsContents ? view_ : withoutIdleChannels(view_, inquiry_.rules);
    if (const std::optional<Formula> invariant = invariantOf(formula);
        invariant && !needsContents && growsWithMessages(*invariant) &&
        isHopeDecidable(view, inquiry_.rules)) {
      SideSearch side(inquiry_, [&] { return searchExactly(view, formula); });
      side.giveTurn(HeadStartOfSearch);
      const Finding run = findRunAgainst(inquiry_, side, {view_, control_}, *invariant);
      return side.conclude(formula.connective == Connective::AllGlobally ? negated(run) : run,
                           view->graph(), Branching::All);
    }
    std::vector<Method> methods{
        searchOfAllStates(inquiry_, [&] { return searchExactly(view, formula); })};
    if (!inquiry_.rules.isBounded && !needsContents)
      methods.push_back(abstraction(Branching::All, [&](SpaceOptions options, bool& wasExact) {
        Exploration exploration(view->graph(), inquiry_.rules, options, inquiry_.budget);
        exploration.complete();
        wasExact = !exploration.space.isApproximate();
        return findingOf(ModalCheck(formula, control_, exploration, inquiry_.budget).value());
      }));
    return runPortfolio(inquiry_, view->graph(), Branching::All, std::move(methods));
  }

  Inquiry& inquiry_;
  ViewPtr view_;
  const Automaton& control_;
  SeenLengths lengths_;
};

} // namespace

Finding evaluateCtl(Inquiry& inquiry, const ViewPtr& view, const Automaton& control,
                    const Formula& formula) {
  return Evaluation(inquiry, view, control, formula).evaluate(formula);
}

} // namespace icm
