#include "decide/decide.h"

#include "decide/ctl.h"
#include "decide/finite_runs.h"
#include "decide/infinite_runs.h"
#include "decide/reasons.h"
#include "decide/structural.h"
#include "explore/pumping.h"
#include "explore/stuck.h"
#include "support/memory.h"

#include <algorithm>

namespace icm {
namespace {

/// A witness up to this long is replayed and shortened, which may bring it within the user's limit.
constexpr uint64_t LongestShortened = 1'000'000;

Formula apply(Connective connective, std::vector<Formula> operands) {
  return {connective, "", std::move(operands)};
}

/// What an infinite run satisfies if it settles `leadsto`, `recurs` or `ltl`.
Formula soughtBy(const Property& property) {
  using enum Connective;
  const Formula& first = property.formulas[0];
  if (property.question == Question::Ltl)
    return apply(Not, {first});
  if (property.question == Question::Recurs)
    return apply(Globally, {apply(Finally, {first})});
  const Formula neverFollows = apply(Globally, {apply(Not, {property.formulas[1]})});
  return apply(Finally, {apply(And, {first, neverFollows})});
}

void keepPreview(Segment& segment) {
  if (segment.steps <= PreviewSteps)
    return;
  segment.edges.resize(PreviewSteps);
  std::erase_if(segment.faults, [](const Fault& fault) { return fault.step >= PreviewSteps; });
}

class Decision {
public:
  Decision(const Machine& machine, const Property& property, const DecideOptions& options,
           EngineContext& engines, Budget& budget)
      : control_(machine.control), property_(property), options_(options),
        inquiry_{machine.vocabulary, machine.vocabulary.rules(options.capacity), options.effort,
                 engines, budget} {}

  /// If a limit stops it once the verdict is known, that stays in `result`.
  void run(Result& result) {
    const Question question = property_.question;
    inquiry_.budget.beginStage("the analysis of the control graph");
    const Finding finding = investigate();
    if (finding.kind == Finding::Kind::Open) {
      result.reason = finding.note;
      return;
    }
    const bool isProvedByRun = question == Question::Reachable || question == Question::Recurs ||
                               question == Question::Ctl;
    const bool holds = (finding.kind == Finding::Kind::Found) == isProvedByRun;
    result.verdict = holds ? Verdict::Holds : Verdict::Fails;
    if (!finding.view) {
      result.reason = reasonWithoutRun(question, holds) + finding.note;
      return;
    }
    result.reason = "there is a run that shows it";
    inquiry_.budget.beginStage("the rebuilding of its steps");
    Witness witness = rebuild(finding);
    result.reason = reasonOfRun(question, witness);
    result.witness = std::move(witness);
  }

private:
  Finding investigate() {
    const auto view = std::make_shared<View>(control_.graph);
    switch (property_.question) {
    case Question::Terminates: return findInfiniteRun(inquiry_, view);
    case Question::TerminatesStructurally:
      filling_ = withAnyStart(control_.graph, inquiry_.rules);
      return filling_ ? findRunFromAnyStart(inquiry_, *filling_) : findInfiniteRun(inquiry_, view);
    case Question::Reachable:
    case Question::Never:
      return findRunTo(inquiry_, view, control_.statesWhere(property_.formulas[0]));
    case Question::Assertions: return findRunTo(inquiry_, view, control_.statesWith(FailureMark));
    case Question::DeadlockFree: return findDeadlock(inquiry_, view, control_.finishedStates());
    case Question::Ctl: return evaluateCtl(inquiry_, view, control_, property_.formulas[0]);
    default: return findRunSatisfying(inquiry_, view, control_, soughtBy(property_));
    }
  }

  Witness rebuild(const Finding& finding) {
    const Graph& graph = control_.graph;
    const Rules& rules = inquiry_.rules;
    Witness witness =
        finding.view->unfold(finding.run, std::max(options_.maxWitnessSteps, LongestShortened));
    if (filling_)
      moveFillingToStart(*filling_, rules, witness);
    if (witness.isWhole()) {
      shortenPrefix(graph, rules, witness, inquiry_.budget);
      if ((property_.question == Question::DeadlockFree && !endStuck(graph, rules, witness)) ||
          !isRun(graph, rules, witness, inquiry_.budget))
        throw std::logic_error("a witness does not replay");
    }
    witness.isListed = witness.steps() <= options_.maxWitnessSteps;
    if (!witness.isListed) {
      keepPreview(witness.prefix);
      keepPreview(witness.loop);
    }
    return witness;
  }

  const Automaton& control_;
  const Property& property_;
  const DecideOptions& options_;
  Inquiry inquiry_;
  std::optional<Graph> filling_;
};

} // namespace

bool terminates(const Machine& machine, Budget& budget) {
  EngineContext engines;
  Inquiry inquiry{machine.vocabulary, machine.vocabulary.rules(), 1, engines, budget};
  return findInfiniteRun(inquiry, std::make_shared<View>(machine.control.graph)).kind ==
         Finding::Kind::None;
}

Statistics measure(const Budget& budget) {
  return {"none", budget.progress().states, budget.progress().steps, budget.elapsedSeconds(),
          peakResidentBytes()};
}

Result decide(const Machine& machine, const Property& property, const DecideOptions& options,
              Budget& budget) {
  budget.resetCounts();
  Result result{property.text};
  EngineContext engines{options.engine};
  const std::optional<std::string> cause =
      budget.attempt([&] { Decision(machine, property, options, engines, budget).run(result); });
  if (cause)
    result.reason = result.verdict == Verdict::Unknown ? *cause : result.reason + ", but " + *cause;
  if (options.capacity && result.verdict != Verdict::Unknown)
    result.reason = forCapacity(*options.capacity) + result.reason;
  result.capacity = options.capacity;
  result.statistics = measure(budget);
  if (engines.hasRun)
    result.statistics.engine = engines.hasRunCompiledCode ? "jit" : "interpreter";
  return result;
}

} // namespace icm
