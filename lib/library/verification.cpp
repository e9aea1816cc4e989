#include "library/verification.h"

#include "evidence/report/call_report.h"
#include "evidence/report/headline.h"
#include "evidence/trace/explanation.h"
#include "evidence/trace/witness_trace.h"
#include "evidence/vacuity/vacuity.h"
#include "library/agenda.h"
#include "ranks/job.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>

namespace icm {
namespace {

/// Whether `fairly` holds gets about half a second, and this multiple of the work of the verdict.
constexpr double LeastWorkOfFairly = 1 << 24;
constexpr double MultipleForFairly = 2;
/// A look for a failure that nobody has asked about gets a fiftieth of a second, and a part of the
/// verdicts' work.
constexpr uint64_t LeastWorkOfWarning = 1 << 19;
constexpr uint64_t ShareOfWarning = 8;
constexpr uint64_t StatesWorthSharing = 100'000;

/// It has no name, since the name stands for another question.
Property fairFormOf(Property property) {
  if (!property.wording.empty())
    property.text = std::exchange(property.wording, "");
  const std::string_view words = spell(std::exchange(property.qualifier, Qualifier::Fairly));
  property.text.resize(property.text.size() - words.size());
  property.text += words.empty() ? " fairly" : "fairly";
  return property;
}

VerificationOptions withCapacityOfInput(VerificationOptions options) {
  options.input.capacity = options.decide.capacity;
  return options;
}

} // namespace

Verification::Verification(VerificationOptions options, Session& session)
    : options_(withCapacityOfInput(std::move(options))), session_(session),
      input_(options_.input, session),
      dispatcher_(input_, options_.decide, options_.counters, options_.namesStates,
                  options_.certifies, session.budget),
      certifier_(setting(), options_.decide.effort, input_.guardFor("the product")) {}

proof::Setting Verification::setting() const {
  const InputOptions& input = options_.input;
  return {input.defines, input.properties, input.faults, options_.decide.capacity,
          input.isUnbounded};
}

void Verification::run(const std::function<void(const Answer&)>& onAnswer) {
  decideAll(onAnswer);
  // What follows comes last, so that it takes no verdict's time.
  if (options_.certifies)
    certify();
  if (!options_.warnsOfVacuity)
    return;
  if (input_.isPromela()) {
    warnOfFailedRuns();
    return;
  }
  warnOfSharedCounters();
  unlessStopped("warnings may be missing", [&] { warnOfVacuity(); });
}

void Verification::decideAll(const std::function<void(const Answer&)>& onAnswer) {
  const auto add = [&](Answer answer) {
    introduce(answer);
    explain(answer);
    if (Job* job = options_.decide.engine.job)
      callRoll(*job, answer);
    onAnswer(answer);
    if (std::optional<Witness>& run = answer.result.witness; run && !run->isWhole())
      run.reset(); // Its stream holds on to the folds.
    answers_.push_back(std::move(answer));
  };
  std::vector<std::string> asked = input_.propertyTexts();
  if (asked.empty())
    asked.emplace_back(spell(Question::Terminates));
  Budget& budget = session_.budget;
  if (const std::optional<std::string> obstacle = budget.attempt([&] { dispatcher_.load(); })) {
    session_.diagnostics.stopOnErrors();
    for (const std::string& text : asked)
      add({{}, {text, Verdict::Unknown, *obstacle, std::nullopt, measure(budget)}});
    return;
  }
  std::vector<Property> properties = orDefault(dispatcher_.checks());
  const size_t stated = properties.size();
  if (addsAssertions(options_.input, properties) && dispatcher_.canFail())
    properties.push_back(plainProperty(Question::Assertions));
  Agenda agenda(properties, dispatcher_, budget);
  if (options_.certifies)
    agenda.followUp = [&](size_t index) {
      if (const Answer* known =
              index < answers_.size() ? &answers_[index] : agenda.earlyAnswer(index))
        prove(index, *known);
    };
  // A product that is written on the way may show that no run can fail after all.
  for (size_t index = 0; index < (dispatcher_.canFail() ? properties.size() : stated); ++index)
    add(agenda.answer(index));
}

void Verification::callRoll(Job& job, Answer& answer) {
  Result& result = answer.result;
  Statistics& figures = result.statistics;
  figures.ranks = job.size();
  figures.peakBytes = 0;
  for (const Job::Usage& usage : job.callRoll()) {
    figures.peakBytes += usage.peak;
    figures.peakBytesOfOneRank = std::max(figures.peakBytesOfOneRank, usage.peak);
    figures.sentBytes += usage.sent;
  }
  // A search that is shared sends several bytes for each state.
  const uint64_t sent =
      figures.sentBytes - (answers_.empty() ? 0 : answers_.back().result.statistics.sentBytes);
  // If a limit has struck before the search, the states are still those of the last one.
  if (const uint64_t states = std::min(figures.states, answer.work);
      job.size() > 1 && states >= StatesWorthSharing && sent < states)
    warn({}, fmt::format("rank 0 has worked on '{}' alone: ranks do not share the methods that it "
                         "needs, such as those for a qualifier, 'X', 'len' or nested 'ctl'",
                         result.property));
}

void Verification::introduce(Answer& answer) {
  const Property& property = answer.property;
  Result& result = answer.result;
  const IdealGround* ground = dispatcher_.groundOf(answer);
  if (!result.witness && (ground == nullptr || !ground->decision.route))
    return;
  Diagnosis diagnosis;
  // A limit costs only the details.
  std::ignore = session_.budget.attempt([&] {
    if (result.witness) {
      const Checker& checker = dispatcher_.search().checkerOf(property);
      diagnosis = diagnose(*checker.model(), checker.machineOf(result), *result.witness, property);
    } else if (property.question == Question::Assertions) {
      if (std::optional<CallTrace> calls = dispatcher_.ideal()->callsOf(*ground, Calls::Folded))
        diagnosis.failure = std::move(calls->failure);
    }
  });
  result.reason = headlineOf(answer, diagnosis, session_.sources, file());
  result.explanation = std::move(diagnosis.waits);
  if (diagnosis.failure && property.question != Question::Assertions)
    result.explanation.push_back(diagnosis.failure->sentence(""));
  relevant_[property.text] = std::move(diagnosis.relevant);
}

void Verification::explain(Answer& answer) {
  const Property& property = answer.property;
  Result& result = answer.result;
  if (!result.witness || input_.isPromela()) // Promela's properties know no fairness.
    return;
  Checker& search = dispatcher_.search();
  const Checker& checker = search.checkerOf(property);
  const Model& own = *checker.model();
  const Rules rules = own.vocabulary.rules(result.capacity);
  if (property.qualifier != Qualifier::None)
    std::ranges::move(
        explainRun(own, checker.machineOf(result), *result.witness, property.qualifier, rules),
        std::back_inserter(result.explanation));
  const bool mayBeUnfair =
      property.qualifier <= Qualifier::InEveryRun &&
      (property.question == Question::LeadsTo || property.question == Question::Ltl);
  const std::optional<std::string> debt =
      mayBeUnfair ? whyUnfair(own, checker.machineOf(result), *result.witness, rules)
                  : std::nullopt;
  if (!debt)
    return;

  const Property fair = fairFormOf(property);
  Verdict verdict = Verdict::Unknown;
  const double work = (options_.decide.effort * LeastWorkOfFairly) +
                      (MultipleForFairly * static_cast<double>(answer.work));
  if (Budget& budget = session_.budget; options_.warnsOfVacuity)
    std::ignore = budget.attempt([&] {
      budget.within(static_cast<uint64_t>(work), [&] { verdict = search.decideAside(fair); });
    });
  result.explanation.push_back("this run is unfair: " + *debt);
  if (verdict == Verdict::Fails)
    result.explanation.emplace_back("a fair run breaks the property too");
  else if (verdict == Verdict::Holds)
    result.explanation.push_back(
        fmt::format("only unfair runs break the property: ask '{}', which holds", fair.text));
  else
    result.explanation.push_back(fmt::format("to leave out unfair runs, ask '{}'", fair.text));
}

std::optional<Trace> Verification::traceOf(const Answer& answer, uint64_t steps) {
  const Result& result = answer.result;
  if (!result.witness)
    return std::nullopt;
  const Checker& checker = dispatcher_.search().checkerOf(answer.property);
  Trace trace = icm::traceOf(*checker.model(), checker.machineOf(result), *result.witness,
                             std::max(LongestFollowed, steps));
  trace.relevant = relevant_[answer.property.text];
  return trace;
}

std::optional<CallTrace> Verification::callsOf(const Answer& answer, Calls calls) {
  const IdealGround* ground = dispatcher_.groundOf(answer);
  std::optional<CallTrace> trace;
  if (ground != nullptr)
    unlessStopped("a run is left out",
                  [&] { trace = dispatcher_.ideal()->callsOf(*ground, calls); });
  return trace;
}

const Model* Verification::modelOf(const Answer& answer) {
  return dispatcher_.search().checkerOf(answer.property).model();
}

void Verification::print(std::ostream& out, const Answer& answer, TraceStyle style) {
  const Result& result = answer.result;
  printVerdict(out, result.property, spell(result.verdict), result.reason);
  if (const Property& property = answer.property; !property.wording.empty())
    out << printable(fmt::format("  {} is `{}`", property.text, property.wording)) << '\n';
  if (const std::optional<Trace> trace = traceOf(answer, style.rows.value_or(0)))
    unlessStopped("a run is cut short",
                  [&] { printTrace(out.flush(), *modelOf(answer), *trace, style); });
  if (const std::optional<CallTrace> calls = callsOf(answer, style.calls))
    printCalls(out, session_.sources, *calls, style);
  printSentences(out, result.explanation);
  printStatistics(out, result.statistics);
}

bool Verification::has(Verdict verdict) const {
  return std::ranges::any_of(answers_,
                             [&](const Answer& one) { return one.result.verdict == verdict; });
}

std::optional<std::string> Verification::prove(size_t index, const Answer& answer) {
  const Result& result = answer.result;
  if (result.verdict == Verdict::Unknown)
    return "it is unknown";
  if (dispatcher_.isImplied(answer.property))
    return "it was shown by plain 'terminates'; ask for a certificate of that";
  if (const Schedule* schedule = input_.system() ? input_.system()->schedule.get() : nullptr;
      schedule != nullptr && schedule->hasGaps())
    return "the format has no proof that the lowered machine has all the runs of this model";
  if (proved_.contains(index))
    return std::nullopt;
  std::optional<std::string> obstacle;
  if (std::optional<std::string> limit = session_.budget.attempt([&] {
        if (const IdealGround* ground = dispatcher_.groundOf(answer)) {
          obstacle = certifier_.add(*ground, result, session_.sources, file());
          return;
        }
        const Checker& checker = dispatcher_.search().checkerOf(answer.property);
        obstacle =
            certifier_.add(*checker.model(), answer.property, result, checker.machineOf(result));
      }))
    return limit;
  if (!obstacle)
    proved_.insert(index);
  return obstacle;
}

void Verification::certify() {
  for (size_t index = 0; index < answers_.size(); ++index)
    if (const std::optional<std::string> obstacle = prove(index, answers_[index]))
      warn({},
           fmt::format("no certificate for '{}': {}", answers_[index].result.property, *obstacle));
}

void Verification::warnOfSharedCounters() {
  for (const Answer& answer : answers_) {
    const Property& check = answer.property;
    if (check.question != Question::Counts || answer.result.verdict != Verdict::Holds)
      continue;
    const ProcessId counter = dispatcher_.groundOf(answer)->lemmas.back()->counter;
    if (const std::optional<std::string>& why = dispatcher_.ideal()->sharing().whyShared(counter))
      warn(check.span, fmt::format("'{}' holds of the counter alone, but {}", check.text, *why));
  }
}

void Verification::warnOfFailedRuns() {
  const Property assertions = plainProperty(Question::Assertions);
  std::optional<Verdict> verdict;
  uint64_t work = 0;
  bool mayMislead = false;
  for (const Answer& answer : answers_) {
    if (answer.property.question == Question::Assertions)
      verdict = answer.result.verdict;
    else if (answer.result.verdict == Verdict::Holds && !answer.result.witness)
      mayMislead = true;
    work += answer.work;
  }
  if (Budget& budget = session_.budget; mayMislead && !verdict)
    std::ignore = budget.attempt([&] {
      budget.within(LeastWorkOfWarning + (work / ShareOfWarning),
                    [&] { verdict = dispatcher_.decide(assertions, false).verdict; });
    });
  if (mayMislead && verdict == Verdict::Fails)
    warn({}, "'assertions' fails, and a run ends there: what holds says nothing of the steps after "
             "that");
}

void Verification::warnOfVacuity() {
  Checker& search = dispatcher_.search();
  // With its counters blind, an ideal machine has all the runs of the program too.
  const Model* whole = model() != nullptr ? &search.writtenModel() : nullptr;
  std::set<Location> leftOut; // The model may lack the calls that reach them.
  std::set<std::string_view> decidedIdeally;
  std::vector<Answer> answers;
  for (const Answer& answer : answers_) {
    const bool isOfCounter = answer.property.question == Question::Counts;
    if (!isOfCounter)
      answers.push_back({answer.property, {.verdict = answer.result.verdict}, answer.work});
    const IdealGround* ground = dispatcher_.groundOf(answer);
    if (ground != nullptr)
      decidedIdeally.insert(answer.property.text);
    if (ground == nullptr || (!isOfCounter && whole != nullptr))
      continue;
    leftOut.merge(dispatcher_.ideal()->statementsOfCounters(*ground));
    if (!isOfCounter)
      whole = &dispatcher_.ideal()->modelOf(ground->machine);
  }
  if (whole == nullptr)
    return;
  const auto ask = [&](const Property& check, const Property& question) {
    return decidedIdeally.contains(check.text)
               ? dispatcher_.ideal()->decide(question).verdict
               : search.checkerOf(check).decideHere(question).verdict;
  };
  for (Diagnostic& warning : findVacuity(*whole, answers, options_.decide, session_.budget, ask))
    if (!leftOut.contains(warning.span.begin))
      warn(input_.originOf(warning.span), std::move(warning.message));
}

void Verification::warn(Span span, std::string message) {
  session_.warn(span, message);
  warnings_.push_back({span, std::move(message)});
}

void Verification::unlessStopped(std::string_view loss, const std::function<void()>& work) {
  if (const std::optional<std::string> obstacle = session_.budget.attempt(work))
    warn({}, fmt::format("{}: {}", loss, *obstacle));
}

} // namespace icm
