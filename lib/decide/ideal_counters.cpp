#include "decide/ideal_counters.h"

#include "decide/reasons.h"

namespace icm {
namespace {

constexpr Unrolling::Size FirstUnrolling{1 << 8, 1 << 14};
constexpr uint32_t GrowthOfUnrolling = 16;
constexpr uint32_t MostUnrolledStates = 1 << 20;
/// A machine that may not settle the question gets this much, and more for each of its states.
constexpr uint64_t LeastWorkOnPart = 1 << 21;
constexpr uint64_t WorkPerStateOfPart = 256;

class IdealInquiry {
public:
  IdealInquiry(const IdealMachine& machine, std::vector<Number> moduli, const Property& property,
               const DecideOptions& options, Budget& budget)
      : machine_(machine), property_(property), options_(options), budget_(budget),
        stretches_(machine, std::move(moduli), property, budget) {}

  void run(IdealDecision& decision) {
    for (Unrolling::Size size = FirstUnrolling;;
         size = {std::min(size.states, MostUnrolledStates / GrowthOfUnrolling) * GrowthOfUnrolling,
                 size.steps * GrowthOfUnrolling}) {
      budget_.beginStage("the run on ideal counters");
      const Unrolling& unrolling = unrolling_.emplace(machine_, stretches_, size, budget_);
      const Machine& plain = unrolling.machine();
      Result found = ask(plain, property_, unrolling.hasRim());
      const Property staysInside{Question::Never,
                                 {{Connective::Mark, std::string(UnexploredMark)}}};
      if (!unrolling.hasRim() || hasRun(found) ||
          (hasNoRun(found) && ask(plain, staysInside, true).verdict == Verdict::Holds)) {
        conclude(found, decision.result);
        decision.size = size;
        witness_ = std::move(found.witness);
        return;
      }
      if (size.states == MostUnrolledStates && !unrolling.isOutOfSteps())
        return;
      if (size.states != FirstUnrolling.states)
        continue;
      if (const Result blind = ask(machine_.withoutCounters(), property_, true); hasNoRun(blind)) {
        conclude(blind, decision.result);
        return;
      }
    }
  }

  void addRoute(IdealDecision& decision) const {
    if (unrolling_ && witness_ && witness_->isWhole())
      decision.route = unrolling_->routeOf(*witness_, decision.faults);
  }

private:
  [[nodiscard]] bool hasRun(const Result& result) const {
    return result.verdict == (isProvedByRun(property_) ? Verdict::Holds : Verdict::Fails);
  }
  [[nodiscard]] bool hasNoRun(const Result& result) const {
    return result.verdict != Verdict::Unknown && !hasRun(result);
  }

  Result ask(const Machine& machine, const Property& property, bool isBrief) {
    const uint64_t work =
        LeastWorkOnPart + (WorkPerStateOfPart * machine.control.graph.stateCount());
    const Progress before = budget_.progress();
    Result result;
    budget_.within(isBrief ? work : Budget::NoLimit,
                   [&] { result = decide(machine, property, options_, budget_); });
    budget_.restoreCounts(before);
    return result;
  }

  void conclude(const Result& found, Result& result) const {
    result.verdict = found.verdict;
    if (found.verdict == Verdict::Unknown) {
      result.reason = found.reason;
      return;
    }
    result.reason = options_.capacity ? forCapacity(*options_.capacity) : "";
    result.reason += hasRun(found) ? reasonOfCalls(property_)
                                   : reasonWithoutRun(property_, found.verdict == Verdict::Holds);
  }

  const IdealMachine& machine_;
  const Property& property_;
  const DecideOptions& options_;
  Budget& budget_;
  IdealStretches stretches_;
  std::optional<Unrolling> unrolling_;
  std::optional<Witness> witness_; ///< A run of that.
};

} // namespace

IdealDecision decideOnIdealCounters(const IdealMachine& machine, std::vector<Number> moduli,
                                    const Property& property, DecideOptions options, uint64_t work,
                                    Budget& budget) {
  options.adjustWitness = nullptr;
  IdealDecision decision{
      {property.text, Verdict::Unknown,
       "its counters take too many values, other than in loops that icm can take in one step"}};
  std::optional<std::string> obstacle;
  try {
    obstacle = budget.attempt([&] {
      IdealInquiry inquiry(machine, std::move(moduli), property, options, budget);
      budget.within(work, [&] { inquiry.run(decision); });
      inquiry.addRoute(decision);
    });
  } catch (const Incalculable& cause) {
    obstacle = cause.what();
  }
  if (std::string& reason = decision.result.reason; obstacle) // A verdict stays, without its run.
    reason = decision.result.verdict == Verdict::Unknown ? *obstacle
                                                         : reason + " (but " + *obstacle + ")";
  return decision;
}

} // namespace icm
