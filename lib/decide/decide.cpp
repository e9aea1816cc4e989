#include "decide/decide.h"

#include "decide/ctl.h"
#include "decide/finite_runs.h"
#include "decide/infinite_runs.h"
#include "decide/network_proofs.h"
#include "decide/on_the_fly.h"
#include "decide/portfolio.h"
#include "decide/reasons.h"
#include "decide/structural.h"
#include "ir/probes.h"
#include "methods/order/pumping.h"
#include "methods/order/stuck.h"
#include "support/memory.h"
#include "support/text.h"
#include "unfold/lazy_network.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

/// A witness up to this long is held, replayed and shortened. A longer one from a fold is a stream,
/// which needs the budget.
constexpr uint64_t LongestShortened = 1'000'000;

constexpr double FirstTurnOfProcesses = 1 << 16;
/// About a tenth of a second.
constexpr double LeastWorkOfUnfolding = 1 << 21;
/// For each unit of work that the search of processes takes.
constexpr double ShareOfUnfolding = 8;
constexpr double ShareOfUnfoldingIfBounded = 1.0 / 32;

/// They come last, so only the end of a very long run is looked at.
uint64_t countProbeSteps(const Automaton& control, const Segment& run) {
  if (!control.hasStateWith(ProbeMark) || run.steps == std::numeric_limits<uint64_t>::max())
    return 0;
  const std::vector<bool> isProbe = control.statesWith(ProbeMark);
  uint64_t count = 0;
  run.forEachStep(run.steps - std::min(run.steps, LongestShortened), [&](uint64_t, EdgeId edge) {
    count += isProbe[control.graph.edge(edge).to] ? 1 : 0;
    return true;
  });
  return count;
}

class Decision {
public:
  Decision(const Vocabulary& vocabulary, const Property& property, const DecideOptions& options,
           const WideModel* wide, Budget& budget)
      : property_(property), options_(options), wide_(wide), engines_{options.engine},
        inquiry_{vocabulary,     vocabulary.rules(options.capacity),
                 options.effort, engines_,
                 budget,         options.reduces} {}

  Result decideFlat(const Automaton& control) {
    return decideBy([&] { return investigate(control); });
  }

  Result decideOnTheFly(std::optional<double> work) {
    const Allowance allowance = options_.capacity ? Allowance::Complete : Allowance::WhileFinite;
    return decideBy([&] {
      return searchNetwork({work.value_or(longestTurn(allowance, options_.effort)), !work});
    });
  }

  std::optional<Result> decideOnProcesses(LazyNetwork& network, const Unfolds& unfolds) {
    bool isUnfolded = false;
    Result result = decideBy([&] { return searchProcesses(network, unfolds, isUnfolded); });
    return isUnfolded ? std::nullopt : std::optional(std::move(result));
  }

private:
  Result decideBy(const std::function<Finding()>& find) {
    Budget& budget = inquiry_.budget;
    budget.resetCounts();
    Result result{property_.text};
    // If a limit strikes once the verdict is known, that stays.
    if (const std::optional<std::string> cause = budget.attempt([&] { conclude(find(), result); }))
      result.reason =
          result.verdict == Verdict::Unknown ? *cause : result.reason + ", but " + *cause;
    if (options_.capacity && result.verdict != Verdict::Unknown)
      result.reason = forCapacity(*options_.capacity) + result.reason;
    result.capacity = options_.capacity;
    result.statistics = measure(budget);
    result.statistics.engine = engines_.name();
    return result;
  }

  Finding searchNetwork(NetworkEffort effort) {
    if (probingOf(property_, wide_->network) == Probing::Misuses)
      return Finding::open(std::string(whyMisused()));
    return searchAndProve(inquiry_, wide_->network, property_, effort,
                          searchOnTheFly(inquiry_, wide_->network, property_, Patience::Endless));
  }

  // With a capacity the search is sure to end, and a network only makes it a little faster.
  Finding searchProcesses(LazyNetwork& network, const Unfolds& unfolds, bool& isUnfolded) {
    Budget& budget = inquiry_.budget;
    const Resumable search = searchOnTheFly(inquiry_, network, property_);
    const double last = longestTurn(
        options_.capacity ? Allowance::Complete : Allowance::WhileFinite, options_.effort);
    const double share = options_.capacity ? ShareOfUnfoldingIfBounded : ShareOfUnfolding;
    double lastOffer = 0;
    Finding finding;
    for (double turn = std::min(FirstTurnOfProcesses, last), spent = 0; spent < last; turn *= 2) {
      budget.beginStage(std::string(OnTheFly));
      if (budget.within(static_cast<uint64_t>(turn), [&] { finding = search(); }))
        break;
      spent += turn;
      const double offer = std::max(LeastWorkOfUnfolding, turn * share);
      if (offer < 2 * lastOffer) // Each attempt starts afresh.
        continue;
      lastOffer = offer;
      isUnfolded = unfolds(static_cast<uint64_t>(offer));
      if (isUnfolded)
        return {};
    }
    isUnfolded = finding.kind == Finding::Kind::Open && unfolds(Budget::NoLimit);
    if (finding.kind == Finding::Kind::Open && finding.note.empty())
      finding.note = fmt::format("undecided after {} ({}); {}", OnTheFly,
                                 counted(budget.progress().states, "configuration"),
                                 adviceAfter(true, inquiry_));
    return finding;
  }

  Finding investigate(const Automaton& whole) {
    inquiry_.budget.beginStage("the analysis of the control graph");
    const Probing probing = probingOf(property_, whole);
    if (probing == Probing::Misuses)
      return Finding::open(std::string(whyMisused()));
    const bool leavesProbes = probing == Probing::None && whole.hasStateWith(ProbeMark);
    if (leavesProbes) {
      unprobed_ = whole;
      idsWithProbes_ = removeProbes(unprobed_);
    }
    const Automaton& control = leavesProbes ? unprobed_ : whole;
    control_ = &control;
    if (wide_ != nullptr && isReducible(property_) &&
        probingOf(property_, wide_->network) != Probing::Misuses)
      inquiry_.onTheFly =
          searchOnTheFly(inquiry_, wide_->network, property_, Patience::WhileReducing);
    const auto view = std::make_shared<View>(control.graph);
    switch (property_.question) {
    case Question::TerminatesStructurally:
      filling_ = withAnyStart(control.graph, inquiry_.rules);
      return filling_ ? findRunFromAnyStart(inquiry_, *filling_) : findInfiniteRun(inquiry_, view);
    case Question::Reachable:
    case Question::Never:
      return findRunTo(inquiry_, view, control.statesWhere(property_.formulas[0]));
    case Question::Assertions: return findRunTo(inquiry_, view, control.statesWith(FailureMark));
    case Question::DeadlockFree: return findDeadlock(inquiry_, view, control.finishedStates());
    case Question::Ctl: return evaluateCtl(inquiry_, view, control, property_.formulas[0]);
    default: return findSettlingRun(inquiry_, view, control, property_);
    }
  }

  void conclude(const Finding& finding, Result& result) {
    const Question question = property_.question;
    if (finding.kind == Finding::Kind::Open) {
      result.reason = finding.note;
      return;
    }
    const bool holds = (finding.kind == Finding::Kind::Found) == isProvedByRun(question);
    result.verdict = holds ? Verdict::Holds : Verdict::Fails;
    if (!finding.view) {
      result.reason = reasonWithoutRun(question, holds) + finding.note;
      return;
    }
    result.reason = "there is a run that shows it";
    inquiry_.budget.beginStage("the rebuilding of its steps");
    Witness witness = rebuild(finding);
    result.probeSteps = countProbeSteps(controlOf(finding), witness.prefix);
    if (!finding.part)
      restoreIds(witness);
    else if (!mapWitness(*finding.part, witness))
      result.part = finding.part;
    if (options_.adjustWitness)
      options_.adjustWitness(result.part.get(), witness);
    result.reason = reasonOfRun(question, witness, result.probeSteps);
    result.witness = std::move(witness);
  }

  [[nodiscard]] const Automaton& controlOf(const Finding& finding) const {
    return finding.part ? finding.part->machine.control : *control_;
  }

  Witness rebuild(const Finding& finding) {
    const Graph& graph = controlOf(finding).graph;
    const Rules& rules = inquiry_.rules;
    Witness witness = finding.view->unfold(finding.run, LongestShortened);
    if (filling_)
      moveFillingToStart(*filling_, rules, witness);
    if (witness.isWhole()) {
      shortenPrefix(graph, rules, witness, inquiry_.budget);
      if ((property_.question == Question::DeadlockFree && !endStuck(graph, rules, witness)) ||
          !isRun(graph, rules, witness, inquiry_.budget))
        throw std::logic_error("a witness does not replay");
    }
    return witness;
  }

  void restoreIds(Witness& witness) const {
    if (idsWithProbes_.empty())
      return;
    for (Segment* segment : {&witness.prefix, &witness.loop}) {
      for (EdgeId& edge : segment->edges)
        edge = idsWithProbes_[edge];
      if (segment->stream)
        segment->stream = [inner = segment->stream,
                           ids = idsWithProbes_](uint64_t first, const StepVisitor& visit) {
          inner(first, [&](uint64_t step, EdgeId edge) { return visit(step, ids[edge]); });
        };
    }
  }

  /// Makes a run of `part` one of the flat machine, if that can be written down.
  bool mapWitness(const Product& part, Witness& witness) const {
    const Flattening* flat = wide_ != nullptr && part.imageOfTuple.empty() && witness.isWhole()
                                 ? wide_->flatten()
                                 : nullptr;
    if (flat == nullptr)
      return false;
    witness = flat->mapWitness(part, witness);
    if (Budget unlimited; !isRun(flat->machine.control.graph, inquiry_.rules, witness, unlimited))
      throw std::logic_error("a witness does not replay in the flat machine");
    return true;
  }

  const Property& property_;
  const DecideOptions& options_;
  const WideModel* wide_;
  Engines engines_;
  Inquiry inquiry_;
  const Automaton* control_ = nullptr; ///< Of the flat machine, less any probes that are not asked.
  Automaton unprobed_;
  std::vector<EdgeId> idsWithProbes_;
  std::optional<Graph> filling_;
};

} // namespace

Statistics measure(const Budget& budget) {
  return {"none", budget.progress().states, budget.progress().steps, budget.elapsedSeconds(),
          peakResidentBytes()};
}

Result decide(const Machine& machine, const Property& property, const DecideOptions& options,
              Budget& budget, const WideModel* wide) {
  return Decision(machine.vocabulary, property, options, wide, budget).decideFlat(machine.control);
}

std::optional<Result> decideOnProcesses(LazyNetwork& network, const Property& property,
                                        const DecideOptions& options, Budget& budget,
                                        const Unfolds& unfolds) {
  return Decision(network.vocabulary(), property, options, nullptr, budget)
      .decideOnProcesses(network, unfolds);
}

Result decideOnTheFly(const WideModel& model, const Property& property,
                      const DecideOptions& options, Budget& budget, std::optional<double> work) {
  return Decision(model.network.vocabulary, property, options, &model, budget).decideOnTheFly(work);
}

} // namespace icm
