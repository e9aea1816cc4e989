#include "driver/commands.h"

#include "evidence/report/call_report.h"
#include "evidence/report/html_report.h"
#include "evidence/report/json_report.h"
#include "support/output_file.h"

#include <fmt/format.h>

#include <sstream>

namespace icm {
namespace {

class Check {
public:
  Check(const CheckOptions& options, Session& session)
      : options_(options), traces_(options.traces), session_(session),
        verification_({options.input, options.decide, !options.certificate.empty(),
                       options.warnsOfVacuity, options.traces.namesStates(), options.counters},
                      session),
        json_(traces_.style.rows.value_or(DefaultStepsListed)),
        report_(verification_.file().name, spell(verification_.setting())) {}

  int run() {
    verification_.run([&](const Answer& answer) { add(answer); });
    if (traces_.isJson)
      json_.finish(session_.out(), verification_.warnings(), session_.sources);
    if (!options_.certificate.empty())
      session_.write(options_.certificate,
                     [&](std::ostream& out) { out << verification_.certificate(); });
    writeTraceFiles();
    if (verification_.has(Verdict::Fails))
      return OneFails;
    return verification_.has(Verdict::Unknown) ? OneIsUnknown : Success;
  }

private:
  [[nodiscard]] std::optional<Trace> traceOf(const Answer& answer) {
    return verification_.traceOf(answer, traces_.style.rows.value_or(0));
  }

  void add(const Answer& answer) {
    const Result& result = answer.result;
    const Model* model = verification_.modelOf(answer);
    const std::optional<Trace> trace = traceOf(answer);
    std::ostream& out = session_.out();
    const std::optional<CallTrace> calls =
        traces_.namesStates() ? verification_.callsOf(answer, traces_.style.calls) : std::nullopt;
    hasCalls_ = hasCalls_ || calls;
    if (traces_.isJson && calls)
      json_.add(out, answer, session_.sources, *calls);
    else if (traces_.isJson)
      json_.add(out, answer, model, trace ? &*trace : nullptr);
    else
      verification_.print(out, answer, traces_.style);
    out.flush();
    if (!traces_.report.empty()) {
      report_.addVerdict(result.property, spell(result.verdict), result.reason,
                         answer.property.wording);
      if (trace)
        report_.addTrace(*verification_.model(), *model, *trace, traces_.style);
      if (std::ostringstream text; calls) {
        printCalls(text, session_.sources, *calls, traces_.style);
        report_.addText(text.str());
      }
      if (!result.explanation.empty())
        report_.addText(fmt::to_string(fmt::join(result.explanation, "\n")));
    }
    if (trace && !traces_.itf.empty() &&
        (!forItf_ ||
         (forItf_->result.verdict != Verdict::Fails && result.verdict == Verdict::Fails)))
      forItf_ = answer;
  }

  void writeTraceFiles() {
    if (!traces_.report.empty())
      session_.write(traces_.report, [&](std::ostream& out) {
        report_.print(out, verification_.model(), verification_.warnings(), session_.sources);
      });
    if (const std::optional<Trace> trace = forItf_ ? traceOf(*forItf_) : std::nullopt;
        forItf_ && trace)
      writeItf(traces_, *verification_.modelOf(*forItf_), *trace,
               fmt::format("{}: {}", forItf_->result.property, spell(forItf_->result.verdict)),
               session_);
    else if (!traces_.itf.empty())
      session_.warn({}, fmt::format("'{}' is not written: {}", traces_.itf,
                                    hasCalls_ ? "a run of calls has no states to list"
                                              : "no verdict has a run"));
  }

  const CheckOptions& options_;
  const TraceOptions& traces_;
  Session& session_;
  Verification verification_;
  JsonReport json_;
  HtmlReport report_;
  bool hasCalls_ = false;
  std::optional<Answer> forItf_; ///< The first that fails with a run, else the first with one.
};

} // namespace

int check(const CheckOptions& options, Session& session) {
  requireDistinctOutputs({options.input.path},
                         {options.certificate, options.traces.report, options.traces.itf});
  return Check(options, session).run();
}

} // namespace icm
