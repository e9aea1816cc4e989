#include "methods/induction/prover.h"

#include "methods/induction/numeral_proof.h"
#include "methods/induction/odometer_proof.h"
#include "methods/induction/register_proof.h"
#include "support/diagnostics.h"

#include <algorithm>

namespace icm {
namespace {

// For a short try. These are about 20 ms, a third of a second, and 5 ms.
constexpr double WorkOfMachine = 1 << 20;
constexpr double WorkOfProof = 1 << 24;
constexpr double StepsOfSearch = 1 << 13;
/// Once the tries that led to nothing have taken this much, the other candidates get none.
constexpr double WorkOfFailures = 1 << 25;
constexpr double EffortOfInsisting = 1 << 9;
constexpr uint32_t GrowthOfEffort = 8;
constexpr double MostStepsOfSearch = 1 << 26;

/// A proof for all lengths may take this many for granted.
constexpr int64_t LeastGeneralLength = 3;
constexpr int64_t LongestExactLength = 1024;

std::vector<uint32_t> keyOf(const IdealMachine& machine, Lengths lengths) {
  std::vector<uint32_t> key{lengths.least, lengths.isExact ? 1U : 0, machine.realChannels(),
                            static_cast<uint32_t>(machine.cut().ideal.size())};
  for (const Channel& channel : machine.vocabulary().channels)
    key.push_back(static_cast<uint32_t>(channel.faults));
  for (const auto& [from, to, label, origin] : machine.graph().edges()) {
    const std::optional<IdealMachine::Use> use = machine.useOf(label);
    key.insert(key.end(), {from, to, static_cast<uint32_t>(label.action), label.channel,
                           use ? static_cast<uint32_t>(use->signal) : label.message,
                           machine.hasFailed(to) ? 1U : 0});
  }
  return key;
}

} // namespace

/// One try at one candidate. Each argument wants other inner counters ideal.
class CounterProver::Attempt {
public:
  Attempt(CounterProver& prover, ProcessId candidate, double effort)
      : prover_(prover), sharing_(prover.sharing_), budget_(prover.guard_.budget()),
        candidate_(candidate), effort_(effort) {}

  Examination run() {
    if (const std::optional<std::string> why = sharing_.whyNotAlone(candidate_))
      return {.obstacle = Obstacle(*why, 0)};
    for (const auto argument : {&Attempt::byRegister, &Attempt::byNumerals, &Attempt::byOdometer}) {
      attempt([&] { budget_.within(work(WorkOfProof), [&] { (this->*argument)(); }); });
      if (found_.lemma)
        return std::move(found_);
    }
    attempt([&] { bySearch(); });
    if (!found_.obstacle)
      found_.obstacle = Obstacle("it has too many configurations to search", 0);
    return std::move(found_);
  }

private:
  [[nodiscard]] uint64_t work(double usual) const {
    return static_cast<uint64_t>(usual * std::max(effort_, 1.0));
  }

  void attempt(const std::function<void()>& argue) {
    try {
      argue();
    } catch (const Obstacle& obstacle) {
      found_.obstacle = found_.obstacle.value_or(obstacle);
    } catch (const Incalculable& cause) {
      found_.obstacle = found_.obstacle.value_or(Obstacle(cause.what(), 0));
    }
  }

  /// With the proved counters ideal whose modulus passes.
  [[nodiscard]] Cut cutWith(const std::function<bool(const Number&)>& passes) const {
    return sharing_.cutBelow(candidate_, [&](ProcessId id) {
      const Lemma* lemma = prover_.lemmaOf(id);
      return lemma != nullptr && passes(lemma->modulus);
    });
  }
  [[nodiscard]] Cut widestCut() const {
    return cutWith([](const Number&) { return true; });
  }

  [[nodiscard]] bool hasChannels(const Cut& cut) const {
    return std::ranges::any_of(cut.kept,
                               [&](ProcessId id) { return !sharing_.channelsOf(id).empty(); });
  }

  const std::shared_ptr<const IdealMachine>& machineOf(const Cut& cut) {
    const auto [entry, isNew] = machines_.try_emplace(cut.ideal);
    try {
      if (isNew)
        budget_.within(work(WorkOfMachine), [&machine = entry->second, &cut, this] {
          machine = std::make_shared<IdealMachine>(
              sharing_, cut, plainProperty(Question::Assertions), prover_.guard_);
        });
    } catch (const InputError& error) {
      if (error.diagnostic().message == NoIdealBlocks)
        throw Obstacle(std::string(NoIdealBlocks), 0);
    }
    if (!entry->second)
      throw Obstacle(hasChannels(cut) ? "it has too many control states"
                                      : "it has too many control states to search, and is not one "
                                        "variable that each call turns round a range",
                     0);
    return entry->second;
  }

  void conclude(const IdealMachine& machine, Number modulus, decltype(Lemma::proof) proof) {
    found_.lemma = {candidate_, std::move(modulus), machine.cut().ideal, std::move(proof),
                    machine.control().canFail()};
  }

  void byRegister() { found_.lemma = proveRegister(sharing_, candidate_, budget_); }

  /// The largest inner counters tell the digits. With none, the code itself does.
  void byNumerals() {
    const Cut widest = widestCut();
    if (!hasChannels(widest))
      return;
    Number digits;
    for (const Number& modulus : prover_.moduliOf(widest.ideal))
      digits = std::max(digits, modulus);
    const IdealMachine& machine =
        *machineOf(cutWith([&](const Number& modulus) { return modulus.isSameAs(digits); }));
    if (machine.cut().ideal.empty())
      digits = static_cast<int64_t>(digitsAtStart(machine, work(StepsOfSearch), budget_));
    if (!machine.cut().ideal.empty() && digits >= LeastGeneralLength)
      attempt([&] { byNumerals(machine, digits, {LeastGeneralLength, false}); });
    if (!found_.lemma && digits > 0 && digits <= LongestExactLength)
      byNumerals(machine, digits, {static_cast<uint32_t>(digits.plain().get_ui()), true});
  }

  void byNumerals(const IdealMachine& machine, const Number& digits, Lengths lengths) {
    const std::vector<uint32_t> key = keyOf(machine, lengths);
    auto& known = prover_.numeralProofs_;
    if (!known.contains(key)) {
      try {
        known.emplace(key,
                      std::make_shared<NumeralProof>(proveNumerals(machine, lengths, budget_)));
      } catch (const Obstacle& obstacle) {
        known.emplace(key, obstacle);
      }
    }
    if (const auto* obstacle = std::get_if<Obstacle>(&known.at(key)))
      throw Obstacle(*obstacle);
    const auto& proof = std::get<0>(known.at(key));
    if (const uint32_t capacity =
            machine.vocabulary().rules(prover_.capacity_).leastCapacityIn(machine.graph());
        capacity != NoId && digits + (proof->rotates ? proof->lag : 0) > capacity)
      throw Obstacle("its digits may not fit the capacity", 0);
    conclude(machine, Number::power(proof->base, digits), proof);
  }

  void byOdometer() {
    const Cut cut =
        cutWith([](const Number& modulus) { return modulus > int64_t{2} * WheelReach; });
    if (cut.ideal.empty() || hasChannels(cut))
      return;
    const IdealMachine& machine = *machineOf(cut);
    std::optional<OdometerProof> proof = proveOdometer(machine, budget_);
    if (!proof)
      throw Obstacle("its inner counters do not turn as the wheels of an odometer do", 0);
    Number modulus = std::ssize(proof->states);
    for (const Number& factor : prover_.moduliOf(cut.ideal))
      modulus = modulus * factor;
    conclude(machine, std::move(modulus), std::move(*proof));
  }

  void bySearch() {
    const std::shared_ptr<const IdealMachine>& machine = machineOf(widestCut());
    CallSearch search =
        searchCalls(*machine, prover_.moduliOf(machine->cut().ideal), prover_.capacity_,
                    static_cast<uint64_t>(
                        std::clamp(StepsOfSearch * effort_, StepsOfSearch, MostStepsOfSearch)),
                    budget_);
    if (search.isProved)
      conclude(*machine, static_cast<int64_t>(search.lap.incs), SearchProof{});
    else if (search.miscount)
      found_ = {std::nullopt, std::move(search.miscount), search.lap, machine};
  }

  CounterProver& prover_;
  const Sharing& sharing_;
  Budget& budget_;
  ProcessId candidate_;
  double effort_;
  std::map<std::vector<ProcessId>, std::shared_ptr<const IdealMachine>> machines_;
  Examination found_;
};

CounterProver::CounterProver(const Sharing& sharing, std::optional<uint32_t> capacity,
                             double effort, SizeGuard guard)
    : sharing_(sharing), capacity_(capacity), effort_(effort), guard_(guard) {}

void CounterProver::examine(ProcessId candidate, double effort) {
  guard_.budget().beginStage("the proof that '" + sharing_.system().processes[candidate].name +
                             "' counts");
  Examination found = Attempt(*this, candidate, effort).run();
  // A trial may have settled it while this was paused, and its verdict points there.
  if (Examination& known = examinations_[candidate]; !known.lemma && !known.miscount)
    known = std::move(found);
}

void CounterProver::examineAll() {
  const Budget& budget = guard_.budget();
  double wasted = 0;
  for (const ProcessId candidate : sharing_.candidates()) {
    const uint64_t before = budget.work();
    if (wasted < WorkOfFailures * std::max(effort_, 1.0))
      examine(candidate, effort_);
    else
      examinations_[candidate].obstacle = Obstacle("too many others were tried in vain", 0);
    wasted += lemmaOf(candidate) == nullptr ? static_cast<double>(budget.work() - before) : 0;
  }
}

const Examination& CounterProver::insist(ProcessId candidate) {
  const std::vector<ProcessId> parts = sharing_.partsOf(candidate);
  bool hasGivenUp = false; // What stands on a broken part is mostly out of reach too.
  for (const ProcessId id : sharing_.candidates()) {
    if (!std::ranges::binary_search(parts, id))
      continue;
    const auto isOpen = [&] { return !examinations_[id].lemma && !examinations_[id].miscount; };
    if ((!hasGivenUp || id == candidate) && !insisted_.contains(id)) {
      const double most = EffortOfInsisting * effort_ / (hasGivenUp ? GrowthOfEffort : 1);
      for (uint64_t effort = GrowthOfEffort; static_cast<double>(effort) <= most && isOpen();
           effort *= GrowthOfEffort)
        examine(id, static_cast<double>(effort));
      insisted_.insert(id);
    }
    hasGivenUp = hasGivenUp || !examinations_[id].lemma;
  }
  return examinations_.at(candidate);
}

const Examination* CounterProver::find(ProcessId id) const {
  const auto found = examinations_.find(id);
  return found != examinations_.end() ? &found->second : nullptr;
}

const Lemma* CounterProver::lemmaOf(ProcessId id) const {
  const Examination* examination = find(id);
  return examination != nullptr && examination->lemma ? &*examination->lemma : nullptr;
}

std::vector<const Lemma*> CounterProver::lemmasFor(std::span<const ProcessId> counters) const {
  std::vector<const Lemma*> lemmas;
  const auto add = [&](const auto& self, ProcessId counter) -> void {
    const Lemma* lemma = lemmaOf(counter);
    for (const ProcessId inner : lemma->inner)
      self(self, inner);
    lemmas.push_back(lemma);
  };
  for (const ProcessId counter : counters)
    add(add, counter);
  return lemmas;
}

std::vector<Number> CounterProver::moduliOf(std::span<const ProcessId> counters) const {
  std::vector<Number> moduli;
  moduli.reserve(counters.size());
  for (const ProcessId counter : counters)
    moduli.push_back(lemmaOf(counter)->modulus);
  return moduli;
}

} // namespace icm
