#include "driver/commands.h"

#include "evidence/certify/certifier.h"
#include "evidence/report/html_report.h"
#include "evidence/report/json_report.h"
#include "evidence/trace/witness_trace.h"
#include "evidence/vacuity/vacuity.h"
#include "library/agenda.h"
#include "support/output_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <ostream>

namespace icm {
namespace {

class Check {
public:
  Check(const CheckOptions& options, Session& session)
      : options_(options), traces_(options.traces), session_(session),
        input_(options.input, session), checker_(input_, options.decide, session.budget),
        json_(traces_.style.rows.value_or(DefaultStepsListed)),
        report_(input_.file().name, spell(setting())),
        certifier_(setting(), options.decide.effort, input_.guardFor("the product")) {}

  int run() {
    decideAll();
    // What follows comes last, so that it takes no verdict's time.
    const std::optional<std::string> certificate =
        options_.certificate.empty() ? std::nullopt : std::optional(certify());
    if (options_.warnsOfVacuity && checker_.model() != nullptr)
      unlessStopped("warnings may be missing", [&] {
        for (Diagnostic& warning :
             findVacuity(*checker_.model(), answers_, options_.decide, session_.budget,
                         [&](const Property& check, const Property& question) {
                           return checker_.checkerOf(check).decideHere(question).verdict;
                         }))
          warn(warning.span, std::move(warning.message));
      });
    if (traces_.isJson)
      json_.finish(session_.out(), warnings_, session_.sources);
    if (certificate)
      session_.write(options_.certificate, [&](std::ostream& out) { out << *certificate; });
    writeTraceFiles();
    if (has(Verdict::Fails))
      return OneFails;
    return has(Verdict::Unknown) ? OneIsUnknown : Success;
  }

private:
  [[nodiscard]] proof::Setting setting() const {
    const InputOptions& input = options_.input;
    return {input.defines, input.properties, input.faults, options_.decide.capacity};
  }

  [[nodiscard]] bool has(Verdict verdict) const {
    return std::ranges::any_of(answers_,
                               [&](const Answer& one) { return one.result.verdict == verdict; });
  }

  void warn(Span span, std::string message) {
    session_.warn(span, message);
    warnings_.push_back({span, std::move(message)});
  }

  /// A limit that strikes after a verdict must not cost the other verdicts, or the exit status.
  void unlessStopped(std::string_view loss, const std::function<void()>& work) {
    if (const std::optional<std::string> obstacle = session_.budget.attempt(work))
      warn({}, fmt::format("{}: {}", loss, *obstacle));
  }

  void decideAll() {
    std::vector<std::string> asked = input_.propertyTexts();
    if (asked.empty())
      asked.emplace_back(spell(Question::Terminates));
    Budget& budget = session_.budget;
    if (const std::optional<std::string> obstacle = budget.attempt([&] { checker_.load(); })) {
      session_.diagnostics.stopOnErrors();
      for (const std::string& text : asked)
        add({{}, {text, Verdict::Unknown, *obstacle, std::nullopt, measure(budget)}});
      return;
    }
    std::vector<Property> properties = orDefault(checker_.checks());
    const size_t stated = properties.size();
    if (addsAssertions(options_.input, properties) && checker_.canFail())
      properties.push_back(plainProperty(Question::Assertions));
    Agenda agenda(properties, checker_, budget);
    if (!options_.certificate.empty())
      agenda.followUp = [&](size_t index) {
        if (const Answer* known =
                index < answers_.size() ? &answers_[index] : agenda.earlyAnswer(index))
          prove(index, *known);
      };
    // A product that is written on the way may show that no run can fail after all.
    for (size_t index = 0; index < (checker_.canFail() ? properties.size() : stated); ++index)
      add(agenda.answer(index));
  }

  [[nodiscard]] std::optional<Trace> traceOf(const Answer& answer) {
    const Result& result = answer.result;
    if (!result.witness)
      return std::nullopt;
    const Checker& checker = checker_.checkerOf(answer.property);
    return icm::traceOf(*checker.model(), checker.machineOf(result), *result.witness,
                        std::max(LongestFollowed, traces_.style.rows.value_or(0)));
  }

  void add(Answer answer) {
    Result& result = answer.result;
    const Model* model = checker_.checkerOf(answer.property).model();
    const std::optional<Trace> trace = traceOf(answer);
    std::ostream& out = session_.out();
    if (traces_.isJson) {
      json_.add(out, result, model, trace ? &*trace : nullptr);
    } else {
      printVerdict(out, result.property, spell(result.verdict), result.reason);
      if (trace)
        unlessStopped("a run is cut short",
                      [&] { printTrace(out.flush(), *model, *trace, traces_.style); });
      printStatistics(out, result.statistics);
    }
    out.flush();
    if (options_.afterResult)
      options_.afterResult(result);
    if (!traces_.report.empty()) {
      report_.addVerdict(result.property, spell(result.verdict), result.reason);
      if (trace)
        report_.addTrace(*checker_.model(), *model, *trace, traces_.style.calls);
    }
    if (trace && !traces_.itf.empty() &&
        (!forItf_ ||
         (forItf_->result.verdict != Verdict::Fails && result.verdict == Verdict::Fails)))
      forItf_ = answer;
    if (result.witness && !result.witness->isWhole()) // Its stream holds on to the folds.
      result.witness.reset();
    answers_.push_back(std::move(answer));
  }

  /// Adds its claim to the certificate, unless that has it, or else says why it cannot.
  std::optional<std::string> prove(size_t index, const Answer& answer) {
    const Result& result = answer.result;
    if (result.verdict == Verdict::Unknown)
      return "it is unknown";
    if (proved_.contains(index))
      return std::nullopt;
    std::optional<std::string> obstacle;
    if (std::optional<std::string> limit = session_.budget.attempt([&] {
          const Checker& checker = checker_.checkerOf(answer.property);
          obstacle =
              certifier_.add(*checker.model(), answer.property, result, checker.machineOf(result));
        }))
      return limit;
    if (!obstacle)
      proved_.insert(index);
    return obstacle;
  }

  std::string certify() {
    for (size_t index = 0; index < answers_.size(); ++index)
      if (const std::optional<std::string> obstacle = prove(index, answers_[index]))
        warn({}, fmt::format("no certificate for '{}': {}", answers_[index].result.property,
                             *obstacle));
    return certifier_.text();
  }

  void writeTraceFiles() {
    if (!traces_.report.empty())
      session_.write(traces_.report, [&](std::ostream& out) {
        report_.print(out, checker_.model(), warnings_, session_.sources);
      });
    if (const std::optional<Trace> trace = forItf_ ? traceOf(*forItf_) : std::nullopt;
        forItf_ && trace)
      writeItf(traces_, *checker_.checkerOf(forItf_->property).model(), *trace,
               fmt::format("{}: {}", forItf_->result.property, spell(forItf_->result.verdict)),
               session_);
    else if (!traces_.itf.empty())
      session_.warn({}, fmt::format("'{}' is not written: no verdict has a run", traces_.itf));
  }

  const CheckOptions& options_;
  const TraceOptions& traces_;
  Session& session_;
  Input input_;
  Checker checker_;
  JsonReport json_;
  HtmlReport report_;
  Certifier certifier_;
  std::set<size_t> proved_; ///< The indices of the answers that have a claim.
  std::vector<Answer> answers_;
  std::vector<Diagnostic> warnings_;
  std::optional<Answer> forItf_; ///< The first that fails with a run, else the first with one.
};

} // namespace

int check(const CheckOptions& options, Session& session) {
  requireDistinctOutputs({options.input.path},
                         {options.certificate, options.traces.report, options.traces.itf});
  return Check(options, session).run();
}

} // namespace icm
