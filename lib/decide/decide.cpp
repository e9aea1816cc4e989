#include "decide/decide.h"

#include "decide/asked_machine.h"
#include "decide/ctl.h"
#include "decide/finite_runs.h"
#include "decide/infinite_runs.h"
#include "decide/length_runs.h"
#include "decide/network_proofs.h"
#include "decide/on_the_fly.h"
#include "decide/portfolio.h"
#include "decide/qualified_runs.h"
#include "decide/reasons.h"
#include "decide/side_search.h"
#include "decide/structural.h"
#include "decide/stutter_search.h"
#include "decide/timeouts.h"
#include "decide/unfolding_turns.h"
#include "ir/length_probes.h"
#include "ir/probes.h"
#include "ir/timeouts.h"
#include "methods/order/pumping.h"
#include "methods/order/stuck.h"
#include "support/diagnostics.h"
#include "support/memory.h"
#include "unfold/lazy_network.h"

#include <algorithm>

namespace icm {
namespace {

/// A witness up to this long is held, replayed and shortened. A longer one from a fold is a stream,
/// which needs the budget.
constexpr uint64_t LongestShortened = 1'000'000;

/// A search for a shorter lasso gets so much work for each step of one that is longer than this.
constexpr uint64_t LongestPlainLasso = 32;
constexpr uint64_t WorkOfShorterLassoPerStep = 1 << 14;
constexpr uint64_t MostWorkOfShorterLasso = 1 << 23;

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
    const Allowance allowance =
        inquiry_.rules.isBounded ? Allowance::Complete : Allowance::WhileFinite;
    return decideBy([&] {
      return searchNetwork({work.value_or(longestTurn(allowance, options_.effort)), !work});
    });
  }

  std::optional<Result> decideOnProcesses(LazyNetwork& network, const Unfolds& unfolds) {
    processes_ = &network;
    if (network.system().schedule && inquiry_.rules.faults.empty())
      inquiry_.rules.isBounded = true;
    bool isUnfolded = false;
    Result result = decideBy(
        [&] { return searchUntilUnfolded(inquiry_, searchOf(network), unfolds, isUnfolded); });
    return isUnfolded ? std::nullopt : std::optional(std::move(result));
  }

  Result decideOnSteps(const Network& network, SizeGuard guard) {
    network_ = &network;
    Result result = decideBy([&] { return investigateSteps(network, guard); });
    if (Budget unlimited; result.witness && result.part == product_)
      nameByTuples(*product_, network, unlimited);
    return result;
  }

private:
  Result decideBy(const std::function<Finding()>& find) {
    Budget& budget = inquiry_.budget;
    budget.resetCounts();
    Result result{property_.text};
    // If a limit strikes once the verdict is known, that stays.
    if (const std::optional<std::string> cause =
            budget.attempt([&] { conclude(withShortLasso(find()), result); }))
      result.reason =
          result.verdict == Verdict::Unknown ? *cause : result.reason + ", but " + *cause;
    if (options_.capacity && result.verdict != Verdict::Unknown)
      result.reason = forCapacity(*options_.capacity) + result.reason;
    if (result.verdict == Verdict::Unknown && property_.measures())
      result.reason += limitsOfLengths(inquiry_, property_);
    result.capacity = options_.capacity;
    result.statistics = measure(budget);
    result.statistics.engine = engines_.name();
    return result;
  }

  Resumable searchOf(LazyNetwork& network) {
    if (maySearchStuttering(inquiry_, network, property_))
      return searchStuttering(inquiry_, network, property_);
    if (property_.seesSteps())
      return searchMoves(inquiry_, network, property_);
    return searchOnTheFly(inquiry_, network, property_);
  }

  Finding searchNetwork(NetworkEffort effort) {
    if (probingOf(property_, wide_->network) == Probing::Misuses)
      return Finding::open(std::string(whyMisused()));
    return searchAndProve(inquiry_, wide_->network, property_, effort,
                          searchOnTheFly(inquiry_, wide_->network, property_, Patience::Endless));
  }

  Finding investigateSteps(const Network& network, SizeGuard guard) {
    if (probingOf(property_, network) == Probing::Misuses)
      return Finding::open(std::string(whyMisused()));
    Budget& budget = inquiry_.budget;
    const auto most = static_cast<double>(guard.maxStates());
    bool mayMultiply = leastProductSize(network, most, budget) <= most;
    const auto multiplies = [&](uint64_t work) {
      budget.beginStage("the product");
      try {
        mayMultiply = mayMultiply && !budget.attempt([&] {
          budget.within(work, [&] {
            product_ = std::make_shared<Product>(product(network, guard, &agents_));
          });
        });
      } catch (const InputError&) {
        mayMultiply = false;
      }
      return product_ != nullptr;
    };
    bool isMultiplied = false;
    Finding finding = searchUntilUnfolded(inquiry_, searchMoves(inquiry_, network, property_),
                                          multiplies, isMultiplied);
    if (isMultiplied)
      return investigate(product_->machine.control);
    if (finding.kind == Finding::Kind::Open)
      finding.note += "; the other methods need the product, and it is too large (--max-states)";
    return finding;
  }

  Finding investigate(const Automaton& whole) {
    inquiry_.budget.beginStage("the analysis of the control graph");
    if (probingOf(property_, whole) == Probing::Misuses)
      return Finding::open(std::string(whyMisused()));
    if (wide_ != nullptr && isReducible(property_) &&
        probingOf(property_, wide_->network) != Probing::Misuses)
      inquiry_.onTheFly =
          searchOnTheFly(inquiry_, wide_->network, property_, Patience::WhileReducing);
    asked_ =
        std::make_unique<AskedMachine>(whole, product_ ? &agents_ : nullptr, property_, inquiry_);
    const StepMachine machine = asked_->machine();
    const auto& [view, control, agents] = machine;
    if (property_.followsLengths() || (seeksState(property_.question) && property_.measures() &&
                                       !canProbeLengths(property_.formulas[0], control)))
      return SideSearch(inquiry_, searchMoves(inquiry_, machine, property_))
          .conclude({}, control.graph, Branching::Insertions);
    if (property_.qualifier != Qualifier::None)
      return findQualifiedRun(inquiry_, machine, property_);
    switch (property_.question) {
    case Question::TerminatesStructurally:
      if (hasTimeouts(control.graph))
        return findRunDespiteTimeouts(view, control.graph);
      filling_ = withAnyStart(control.graph, inquiry_.rules);
      return filling_ ? findRunFromAnyStart(inquiry_, *filling_) : findInfiniteRun(inquiry_, view);
    case Question::Reachable:
    case Question::Never: return findRunTo(inquiry_, view, control, property_.formulas[0]);
    case Question::Assertions: return findRunTo(inquiry_, view, control.statesWith(FailureMark));
    case Question::DeadlockFree: return findDeadlock(inquiry_, view, control.finishedStates());
    case Question::Ctl: return evaluateCtl(inquiry_, view, control, property_.formulas[0]);
    default: return findSettlingRun(inquiry_, view, control, property_);
    }
  }

  /// Any message at all may bring a timeout about, and not just those that are read.
  Finding findRunDespiteTimeouts(const ViewPtr& view, const Graph& graph) {
    if (Finding fromEmpty = findInfiniteRun(inquiry_, view); fromEmpty.view)
      return fromEmpty;
    const ViewPtr loose = withTimeoutsAsSkips(std::make_shared<View>(graph));
    const std::optional<Graph> filling = withAnyStart(loose->graph(), inquiry_.rules);
    const Finding finding =
        filling ? findRunFromAnyStart(inquiry_, *filling) : findInfiniteRun(inquiry_, loose);
    return finding.kind == Finding::Kind::None
               ? Finding::none(std::string(EvenWithEarlyTimeouts))
               : Finding::open("no run from empty channels is known to be infinite");
  }

  /// The construct that makes the question undecidable, if there is one.
  [[nodiscard]] std::string_view culprit() const {
    bool timesOut = false;
    bool givesWay = false;
    const auto look = [&](const Graph& graph) {
      for (const Edge& edge : graph.edges())
        if (edge.label.action == Action::Timeout)
          (edge.label == GivingWay ? givesWay : timesOut) = true;
    };
    if (asked_) {
      look(asked_->control().graph);
    } else if (processes_ != nullptr || network_ != nullptr) {
      timesOut = network_ != nullptr ? hasTimeouts(*network_) : processes_->system().hasTimeouts();
      givesWay =
          inquiry_.rules.hasAnyCapacity() &&
          (network_ != nullptr ? network_->hasAtomicBlocks() : processes_->hasAtomicBlocks());
    }
    if (inquiry_.rules.isBounded && property_.question != Question::TerminatesStructurally)
      return "";
    if (timesOut)
      return "; with 'timeout', no method is sure to decide it";
    if (givesWay)
      return "; with an 'atomic' block that may give way, no method is sure to decide it";
    return inquiry_.rules.hasAnyCapacity()
               ? "; with a 'capacity' on just some channels, no method is sure to decide it"
               : "";
  }

  /// The other methods take the first loop that they close, and that may have thousands of steps.
  Finding withShortLasso(Finding finding) {
    const uint64_t steps = finding.run.steps();
    if (!finding.view || finding.run.isFinite() || steps <= LongestPlainLasso ||
        (property_.formulas.empty() && !property_.seesSteps()) ||
        property_.question == Question::Ctl ||
        (!asked_ && (property_.seesSteps() || property_.formulas[0].countsSteps())))
      return finding;
    Resumable search;
    if (asked_)
      search = searchMoves(inquiry_, asked_->machine(), property_);
    else if (processes_ != nullptr)
      search = searchMoves(inquiry_, *processes_, property_);
    else
      search = searchMoves(inquiry_, wide_->network, property_);
    Budget& budget = inquiry_.budget;
    const Progress before = budget.progress();
    std::ignore = budget.attempt([&] {
      budget.within(std::min(steps * WorkOfShorterLassoPerStep, MostWorkOfShorterLasso), [&] {
        if (Finding other = search(); other.view && other.run.steps() < steps)
          finding = std::move(other);
      });
    });
    budget.restoreCounts(before);
    return finding;
  }

  void conclude(const Finding& finding, Result& result) {
    if (finding.kind == Finding::Kind::Open) {
      result.reason = finding.note + std::string(culprit());
      return;
    }
    const bool holds = (finding.kind == Finding::Kind::Found) == isProvedByRun(property_);
    result.verdict = holds ? Verdict::Holds : Verdict::Fails;
    if (!finding.view) {
      result.reason = reasonWithoutRun(property_, holds) + finding.note;
      return;
    }
    result.reason = "there is a run that shows it";
    inquiry_.budget.beginStage("the rebuilding of its steps");
    Witness witness = rebuild(finding);
    result.probeSteps = countProbeSteps(controlOf(finding), witness.prefix);
    if (!finding.part) {
      asked_->restoreIds(witness);
      result.part = product_;
    } else if (!mapWitness(*finding.part, witness)) {
      result.part = finding.part;
    }
    if (options_.adjustWitness)
      options_.adjustWitness(result.part.get(), witness);
    result.reason = reasonOfRun(property_, witness, result.probeSteps);
    result.witness = std::move(witness);
  }

  [[nodiscard]] const Automaton& controlOf(const Finding& finding) const {
    return finding.part ? finding.part->machine.control : asked_->control();
  }

  Witness rebuild(const Finding& finding) {
    const Graph& graph = controlOf(finding).graph;
    const Rules& rules = inquiry_.rules;
    Witness witness = finding.view->unfold(finding.run, LongestShortened);
    if (filling_)
      moveFillingToStart(*filling_, rules, witness);
    if (witness.isWhole()) {
      const Qualifier qualifier = property_.qualifier;
      if (qualifier != Qualifier::Fairly) // An earlier round may not be like all that follow.
        shortenPrefix(graph, rules, witness, inquiry_.budget);
      const bool ends = property_.question == Question::DeadlockFree ||
                        (witness.isFinite() &&
                         (qualifier == Qualifier::InEveryRun || qualifier == Qualifier::Fairly));
      if ((ends && !endStuck(graph, rules, witness)) ||
          !isRun(graph, rules, witness, inquiry_.budget))
        throw std::logic_error("a witness does not replay");
    }
    return witness;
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
  LazyNetwork* processes_ = nullptr;
  const Network* network_ = wide_ != nullptr ? &wide_->network : nullptr;
  std::shared_ptr<Product> product_; ///< If the flat machine is one that was made for the property.
  Agents agents_;                    ///< Of that.
  std::unique_ptr<AskedMachine> asked_;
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

Result decideOnSteps(const Network& network, const Property& property, const DecideOptions& options,
                     SizeGuard guard) {
  if (network.pace != Pace::Exact) {
    Network exact = network;
    exact.pace = Pace::Exact;
    return decideOnSteps(exact, property, options, guard);
  }
  return Decision(network.vocabulary, property, options, nullptr, guard.budget())
      .decideOnSteps(network, guard);
}

Result decideOnTheFly(const WideModel& model, const Property& property,
                      const DecideOptions& options, Budget& budget, std::optional<double> work) {
  return Decision(model.network.vocabulary, property, options, &model, budget).decideOnTheFly(work);
}

} // namespace icm
