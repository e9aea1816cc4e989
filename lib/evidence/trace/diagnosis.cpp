#include "evidence/trace/diagnosis.h"

#include "evidence/trace/atoms.h"
#include "evidence/trace/waiting.h"
#include "evidence/trace/witness_trace.h"
#include "support/text.h"

#include <algorithm>

namespace icm {
namespace {

/// Each takes a fraction of a second.
constexpr uint64_t LongestDiagnosed = 1'000'000;
constexpr uint64_t MostMarksLookedUp = 4'000'000;

bool showsAnEnd(const Property& property, const Witness& witness) {
  return property.question == Question::DeadlockFree ||
         (witness.isFinite() &&
          (property.qualifier == Qualifier::InEveryRun || property.qualifier == Qualifier::Fairly));
}

class Inspector : public FailureFinder {
public:
  Inspector(const Model& model, const Witness& witness, const Property& property)
      : FailureFinder(model), witness_(witness), property_(property), atoms_(model, property),
        seeksVisit_((property.question == Question::LeadsTo ||
                     (property.question == Question::Recurs && isProvedByRun(property))) &&
                    !property.measures() && // A visit may come between two losses.
                    witness.steps() <= MostMarksLookedUp / (1 + atoms_.markCount())) {
    diagnosis.relevant = atoms_.variables();
  }

  void endStep(const StepFacts& step) override {
    ++steps_;
    last_ = step.label;
    isProbing_ = isProbing_ || step.isProbing;
  }

  void reach(StepTable& table, StateId state) override {
    table_ = &table;
    end_ = state;
    isLost_ = false;
    if (!isProbing_)
      state_ = state;
    if (seeksVisit_ && world().isKnown)
      noteVisit();
  }

  void skip(uint64_t /*steps*/) override { isLost_ = true; }

  void beginLoop() override {
    if (seeksVisit_ || isLost_)
      return;
    if (const std::string values = clause(holding()); !values.empty())
      diagnosis.values = "; the loop starts" + values.substr(1);
  }

  void end(const World& last) override {
    if (!last.isKnown)
      diagnosis.values.clear();
    if (isLost_)
      return;
    if (showsAnEnd(property_, witness_)) {
      Waits waits = describeWaits(model(), *table_, state_, last);
      diagnosis.waits = std::move(waits.sentences);
      diagnosis.relevant.merge(waits.variables);
    }
    if (failure)
      diagnosis.relevant.insert(failure->variables.begin(), failure->variables.end());
    diagnosis.failure = failure;
    if (!witness_.isFinite() || !diagnosis.values.empty())
      return;
    MarkNames marks = holding();
    marks.merge(atoms_.holding(*table_, end_, last_, world())); // Those of a probe come at its end.
    const std::string values = clause(marks);
    diagnosis.values =
        values.empty() || seeksState(property_.question) ? values : "; it ends" + values.substr(1);
  }

  Diagnosis diagnosis;

private:
  [[nodiscard]] MarkNames holding() const {
    return atoms_.holding(*table_, state_, last_, world());
  }

  [[nodiscard]] std::string clause(const MarkNames& marks) const {
    const std::vector<Formula>& formulas = property_.formulas;
    if (formulas.empty())
      return "";
    return atoms_.clause(formulas.size() == 1 ? formulas[0]
                                              : Formula{Connective::Implies, "", formulas},
                         marks, *table_, state_, world());
  }

  /// For `leadsto`, the first visit that is never answered. For `recurs`, the first in the loop.
  void noteVisit() {
    const MarkNames marks = holding();
    const auto holds = [&](const Formula& formula) {
      return formula.holdsWith([&](std::string_view mark) { return marks.contains(mark); });
    };
    const bool isLeadsTo = property_.question == Question::LeadsTo;
    if (isLeadsTo ? holds(property_.formulas[1]) : steps_ < witness_.prefix.steps)
      diagnosis.values.clear();
    else if (diagnosis.values.empty() && holds(property_.formulas[0]))
      diagnosis.values = (isLeadsTo ? "; the left side holds " : "; it holds ") +
                         (steps_ == 0 ? "at the start" : "after step " + withCommas(steps_)) +
                         clause(marks);
  }

  const Witness& witness_;
  const Property& property_;
  Atoms atoms_;
  bool seeksVisit_;
  StepTable* table_ = nullptr;
  StateId state_ = 0; ///< The last before any probe.
  StateId end_ = 0;
  Label last_;
  uint64_t steps_ = 0;
  bool isProbing_ = false;
  bool isLost_ = false; ///< No step has been followed since a gap.
};

} // namespace

Diagnosis diagnose(const Model& model, const Product& told, const Witness& witness,
                   const Property& property) {
  Inspector inspector(model, witness, property);
  if (witness.steps() > LongestDiagnosed && property.question != Question::Assertions &&
      !showsAnEnd(property, witness))
    return inspector.diagnosis;
  // A long run has only its ends followed.
  const uint64_t followed = witness.steps() <= LongestDiagnosed ? LongestDiagnosed : 1;
  traceOf(model, told, witness, followed).play(inspector, Calls::Folded);
  return std::move(inspector.diagnosis);
}

} // namespace icm
