// All the work of `check`: the verdict of each property of an input, and then their certificate and
// the warnings of vacuity. The command and the C++ library differ only in what they do with these.
#pragma once

#include "evidence/certify/certifier.h"
#include "evidence/report/text_report.h"
#include "library/dispatcher.h"

namespace icm {

constexpr std::string_view EffortsAllowed = "a number from 0.001 to 1000000";
inline bool isEffort(double effort) {
  return effort >= 1e-3 && effort <= 1e6;
}
constexpr std::string_view ThreadCountsAllowed = "a whole number from 1 to 1024";
inline bool isThreadCount(unsigned threads) {
  return threads >= 1 && threads <= 1024;
}

struct VerificationOptions {
  InputOptions input;
  DecideOptions decide;
  bool certifies = false;
  bool warnsOfVacuity = true;
  bool namesStates = false; ///< Whether the states of a witness will be shown.
  CounterUse counters = CounterUse::Auto;
};

class Verification {
public:
  /// Reads the input.
  Verification(VerificationOptions options, Session& session);

  /// Call it once. `onAnswer` gets each answer in order, as soon as it is known. A witness that is
  /// too long to hold is dropped after that.
  void run(const std::function<void(const Answer&)>& onAnswer);

  /// Nothing if it has no witness. It refers to `answer`, and has no gap within `steps` steps.
  [[nodiscard]] std::optional<Trace> traceOf(const Answer& answer, uint64_t steps = 0);
  /// Nothing unless it was decided on ideal counters, and has a run.
  [[nodiscard]] std::optional<CallTrace> callsOf(const Answer& answer, Calls calls);
  /// The model that this trace is a run of.
  [[nodiscard]] const Model* modelOf(const Answer& answer);
  /// The verdict, the run and the statistics, as text.
  void print(std::ostream& out, const Answer& answer, TraceStyle style = {});

  /// Of the whole input. Null if a limit came before it, or ideal counters did without it.
  [[nodiscard]] const Model* model() const { return dispatcher_.search().model(); }
  [[nodiscard]] const SourceFile& file() const { return input_.file(); }
  /// The options that the verdicts depend on.
  [[nodiscard]] proof::Setting setting() const;

  // These come after run().
  [[nodiscard]] bool has(Verdict verdict) const;
  /// Those about the answers. The session has them too, after those about the input.
  [[nodiscard]] std::span<const Diagnostic> warnings() const { return warnings_; }
  [[nodiscard]] std::string certificate() const { return certifier_.text(); }

private:
  void decideAll(const std::function<void(const Answer&)>& onAnswer);
  /// Adds what all ranks have used. If one is dead it does not return, so no verdict follows that.
  void callRoll(Job& job, Answer& answer);
  /// Makes the reason name what failed, and finds the variables that matter to its run.
  void introduce(Answer& answer);
  /// Fills the explanation of its witness.
  void explain(Answer& answer);
  /// Adds its claim to the certificate, unless that has it, or else says why it cannot.
  std::optional<std::string> prove(size_t index, const Answer& answer);
  void certify();
  void warnOfVacuity();
  void warnOfFailedRuns();
  void warnOfSharedCounters();
  void warn(Span span, std::string message);
  /// A limit that strikes after a verdict must not cost the other verdicts.
  void unlessStopped(std::string_view loss, const std::function<void()>& work);

  VerificationOptions options_;
  Session& session_;
  Input input_;
  Dispatcher dispatcher_;
  Certifier certifier_;
  std::set<size_t> proved_; ///< The indices of the answers that have a claim.
  std::vector<Answer> answers_;
  std::map<std::string, VariableSet> relevant_; ///< By the text of a property that has a witness.
  std::vector<Diagnostic> warnings_;
};

} // namespace icm
