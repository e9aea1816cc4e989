#include "library/ideal_checker.h"

#include "decide/counter_reasons.h"
#include "decide/reasons.h"
#include "evidence/report/step_list.h"
#include "evidence/trace/phrases.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

constexpr int64_t LargestSmallModulus = 1 << 20;
/// A search can take the calls of a counter whose inner counters are no larger.
constexpr int64_t MostDigitsOfCheapCall = 64;
/// About a second, and half a minute: with a large counter, no other method is likely to end.
constexpr double WorkWithSmallCounters = 1 << 25;
constexpr double WorkWithLargeCounters = 1 << 30;
constexpr double WorkOfClientMachine = 1 << 26;
/// Its rows are held, and take about a gigabyte.
constexpr size_t LongestRouteShown = 1'000'000;

/// How many edges the route takes up to the end of its first lap, or more than `enough`.
Number lengthOf(const Route& route, const Number& enough) {
  std::vector<std::pair<size_t, Number>> extras; // The first edge of a loop, and what it adds.
  for (const auto& [first, end, rounds] : route.repeats) {
    if (rounds > enough)
      return rounds;
    Number lap = static_cast<int64_t>(end - first);
    for (; !extras.empty() && extras.back().first >= first; extras.pop_back())
      lap += extras.back().second;
    extras.emplace_back(first, (lap * rounds) - static_cast<int64_t>(end - first));
  }
  Number length = std::ssize(route.edges);
  for (const auto& [first, extra] : extras)
    length += extra;
  return length;
}

} // namespace

std::unique_ptr<IdealChecker> IdealChecker::of(Input& input, const DecideOptions& options,
                                               Budget& budget) {
  std::shared_ptr<const System> system = input.systemForProofs();
  if (!system || std::ranges::none_of(system->processes, mayBeCounter))
    return nullptr;
  return std::unique_ptr<IdealChecker>(new IdealChecker(input, std::move(system), options, budget));
}

IdealChecker::IdealChecker(Input& input, std::shared_ptr<const System> system,
                           DecideOptions options, Budget& budget)
    : input_(input), system_(std::move(system)), options_(std::move(options)), budget_(budget),
      sharing_(*system_, options_.capacity.has_value()),
      prover_(sharing_, options_.capacity, options_.effort, input.guardFor("the product")) {
  prover_.examineAll();
  hasLargeCounter_ = std::ranges::any_of(sharing_.candidates(), [&](ProcessId id) {
    const Lemma* lemma = prover_.lemmaOf(id);
    return lemma != nullptr && (!lemma->modulus.isPlain() || lemma->modulus > LargestSmallModulus);
  });
}

bool IdealChecker::hasProved() const {
  return std::ranges::any_of(sharing_.candidates(),
                             [&](ProcessId id) { return prover_.lemmaOf(id) != nullptr; });
}

uint64_t IdealChecker::allowance() const {
  return static_cast<uint64_t>(options_.effort *
                               (hasLargeCounter_ ? WorkWithLargeCounters : WorkWithSmallCounters));
}

Cut IdealChecker::cutFor(const Property& property) const {
  return sharing_.cutFor(property, [&](ProcessId id) { return prover_.lemmaOf(id) != nullptr; });
}

std::shared_ptr<const IdealMachine> IdealChecker::machineFor(const Property& property, Cut cut) {
  const MarkNames marks = property.marks();
  const std::pair key(cut.ideal, std::vector<std::string>(marks.begin(), marks.end()));
  if (const auto known = machines_.find(key); known != machines_.end())
    return known->second;
  std::shared_ptr<const IdealMachine> machine;
  budget_.beginStage("the product with ideal counters");
  try {
    budget_.within(
        std::min(allowance(), static_cast<uint64_t>(WorkOfClientMachine * options_.effort)), [&] {
          machine = std::make_shared<IdealMachine>(sharing_, std::move(cut), property,
                                                   input_.guardFor("the product"));
        });
  } catch (const InputError&) { // NOLINT(bugprone-empty-catch): it is too large.
  }
  return machines_.try_emplace(key, std::move(machine)).first->second;
}

bool IdealChecker::canFail() {
  const Property assertions = plainProperty(Question::Assertions);
  const std::shared_ptr<const IdealMachine> machine = machineFor(assertions, cutFor(assertions));
  return !machine || machine->control().canFail() ||
         std::ranges::any_of(prover_.lemmasFor(machine->cut().ideal), &Lemma::hasFailureState);
}

Result IdealChecker::decide(const Property& property) {
  budget_.resetCounts();
  Result result;
  if (const std::optional<std::string> obstacle = budget_.attempt([&] {
        result =
            property.question == Question::Counts ? decideCounts(property) : decideClient(property);
      }))
    result = {.reason = *obstacle +
                        (property.question == Question::Counts
                             ? "; so far, " + whyNotIdeal(sharing_.partsOf(idOf(property.instance)))
                             : "")};
  result.property = property.text;
  result.capacity = options_.capacity;
  result.statistics = measure(budget_);
  result.statistics.engine = "interpreter";
  return result;
}

std::string IdealChecker::whyNotIdeal(std::span<const ProcessId> actors) const {
  for (const ProcessId id : sharing_.candidates()) {
    if (!std::ranges::binary_search(actors, id))
      continue;
    const std::string& name = system_->processes[id].name;
    const Examination& examination = *prover_.find(id);
    if (examination.miscount)
      return fmt::format("{0} does not count, as --property 'counts {0}' shows", name);
    if (const std::optional<Obstacle>& obstacle = examination.obstacle;
        obstacle && !examination.lemma)
      return fmt::format(
          "{} is not proved to count: {}{}", name, obstacle->what(),
          obstacle->place != 0 ? " (" + placeOf(input_.sources(), obstacle->place) + ")" : "");
    if (const std::optional<std::string>& why = sharing_.whyShared(id))
      return fmt::format("{} counts, but cannot be taken as ideal: {}", name, *why);
  }
  return "";
}

Result IdealChecker::conclude(const Property& asked, Result result, IdealGround ground) {
  result.counters = provedBy(ground.lemmas, *system_);
  grounds_.insert_or_assign(asked.text, std::move(ground));
  return result;
}

ProcessId IdealChecker::idOf(const std::string& instance) const {
  return std::ranges::find(system_->processes, instance, &Process::name) -
         system_->processes.begin();
}

Result IdealChecker::decideCounts(const Property& property) {
  const ProcessId counter = idOf(property.instance);
  const Examination& examination = prover_.insist(counter);
  const std::string scope = options_.capacity ? forCapacity(*options_.capacity) : "";
  if (examination.lemma) {
    const std::vector<const Lemma*> lemmas = prover_.lemmasFor(std::span(&counter, 1));
    return conclude(property,
                    {.verdict = Verdict::Holds, .reason = scope + describeLemmas(lemmas, *system_)},
                    {property, lemmas});
  }
  const std::vector<ProcessId> parts = sharing_.partsOf(counter);
  const auto innermost = std::ranges::find_if(sharing_.candidates(), [&](ProcessId id) {
    return prover_.find(id)->miscount && std::ranges::binary_search(parts, id);
  });
  if (innermost == sharing_.candidates().end())
    return {.reason = "icm found neither a proof nor a run that miscounts; " + whyNotIdeal(parts)};
  const std::string& part = system_->processes[*innermost].name;
  const Examination& broken = examination.miscount ? examination : *prover_.find(*innermost);
  Result result{.verdict = Verdict::Fails, .reason = scope + describeMiscount(broken, *system_)};
  if (!examination.miscount)
    result = {
        .reason = fmt::format(
            "icm found no run of {} itself that miscounts, but its part {} does not count: {}",
            property.instance, part, result.reason)};
  else if (*innermost != counter)
    result.reason += fmt::format(
        "; its part {0} miscounts too, and --property 'counts {0}' may show that more simply",
        part);
  return conclude(
      property, std::move(result),
      {property, prover_.lemmasFor(broken.machine->cut().ideal), broken.machine, &broken});
}

Result IdealChecker::decideClient(const Property& property) {
  const std::optional<Property> form = idealFormOf(property);
  if (!form)
    return {.reason = "ideal counters do not keep this property"};
  const Cut cut = cutFor(property);
  IdealGround ground{*form, prover_.lemmasFor(cut.ideal),
                     cut.ideal.empty() ? nullptr : machineFor(property, cut), nullptr,
                     prover_.moduliOf(cut.ideal)};
  Result result{.reason = "the program has too many control states on ideal counters"};
  if (ground.machine) {
    ground.decision = decideOnIdealCounters(*ground.machine, ground.moduli, *form, options_,
                                            allowance(), budget_);
    result = ground.decision.result;
  }
  if (result.verdict != Verdict::Unknown) {
    result.reason += ", on ideal counters: " + describeLemmas(ground.lemmas, *system_);
    return conclude(property, std::move(result), std::move(ground));
  }
  const auto isKept = [&](ProcessId id) { return std::ranges::binary_search(cut.kept, id); };
  if (const std::string why = whyNotIdeal(cut.kept); !why.empty())
    result.reason = why;
  else if (const auto kept =
               std::ranges::find_if(sharing_.candidates() | std::views::reverse, isKept);
           kept != sharing_.candidates().rend())
    result.reason = fmt::format("{} counts, but cannot be taken as ideal: the property looks "
                                "inside it, or a branch of 'choose' starts with a call to it",
                                system_->processes[*kept].name);
  return result;
}

const IdealGround* IdealChecker::groundOf(const Property& property) const {
  const auto found = grounds_.find(property.text);
  return found != grounds_.end() ? &found->second : nullptr;
}

bool IdealChecker::hasShortRun(const IdealGround& ground) const {
  const std::optional<Route>& route = ground.decision.route;
  const Number most = static_cast<int64_t>(DefaultStepsListed);
  // A lap that moves a counter comes back to its configuration only after a whole turn.
  const auto isCheap = [&](const Lemma* lemma) {
    const auto isShort = [](const Number& digits) { return digits <= MostDigitsOfCheapCall; };
    return lemma->modulus.isPlain() && (!route->loopStart || lemma->modulus <= most) &&
           std::ranges::all_of(prover_.moduliOf(lemma->inner), isShort);
  };
  return route && std::ranges::all_of(ground.lemmas, isCheap) && lengthOf(*route, most) <= most;
}

const Model& IdealChecker::modelOf(const std::shared_ptr<const IdealMachine>& machine) {
  return models_
      .try_emplace(machine, machine->network(), &machine->map(), input_.sources(), input_.file())
      .first->second;
}

std::set<Location> IdealChecker::statementsOfCounters(const IdealGround& ground) const {
  const Property& property = ground.property;
  std::set<Location> places;
  for (const ProcessId counter : property.question == Question::Counts
                                     ? std::vector{idOf(property.instance)}
                                     : ground.machine->cut().ideal)
    for (const ProcessId part : sharing_.partsOf(counter))
      for (const StatementStart& statement : system_->processes[part].code.statements)
        places.insert(statement.span.begin);
  return places;
}

std::optional<CallTrace> IdealChecker::callsOf(const IdealGround& ground, Calls calls) {
  if (ground.broken != nullptr && ground.broken->miscount)
    return icm::callsOf(*ground.broken->miscount, ground.broken->lap, *ground.machine,
                        input_.sources(), calls);
  const auto& [result, size, route, faults] = ground.decision;
  if (!route)
    return std::nullopt;
  if (route->edges.size() > LongestRouteShown)
    throw Stopped("with each loop listed once, it has more than " +
                  counted(LongestRouteShown, "step"));
  return callsAlong(modelOf(ground.machine), *ground.machine, ground.moduli, *route, faults,
                    [&](Span span) { return input_.originOf(span); });
}

} // namespace icm
