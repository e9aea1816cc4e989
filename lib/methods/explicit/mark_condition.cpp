#include "methods/explicit/mark_condition.h"

#include <algorithm>

namespace icm {

MarkCondition::MarkCondition(const Formula& formula, const Subject& subject)
    : isLength_(isLengthAtom(formula.mark)),
      isNegated_(formula.connective == Connective::And || formula.connective == Connective::True ||
                 formula.connective == Connective::Not) {
  if (formula.connective == Connective::Mark) {
    mark_ = subject.visible.find(formula.mark).value_or(NoId);
    if (mark_ != NoId)
      owners_ = subject.owners[mark_];
  }
  for (const Formula& operand : formula.operands) {
    MarkCondition& added = operands_.emplace_back(operand, subject);
    if (formula.connective == Connective::And ||
        (formula.connective == Connective::Implies && operands_.size() == 1))
      added.isNegated_ = !added.isNegated_;
  }
}

bool MarkCondition::holds(std::span<const uint32_t> marks) const {
  const auto isTrue = [&](const MarkCondition& operand) { return operand.holds(marks); };
  return isNegated_ !=
         (std::ranges::binary_search(marks, mark_) || std::ranges::any_of(operands_, isTrue));
}

void MarkCondition::addDeciders(std::span<const uint32_t> marks,
                                std::vector<ProcessId>& deciders) const {
  std::ranges::copy(owners_, std::back_inserter(deciders));
  // A disjunction stays true for as long as one operand does, and false until any one changes.
  const auto isTrue = [&](const MarkCondition& operand) { return operand.holds(marks); };
  if (const auto first = std::ranges::find_if(operands_, isTrue); first != operands_.end())
    first->addDeciders(marks, deciders);
  else
    for (const MarkCondition& operand : operands_)
      operand.addDeciders(marks, deciders);
}

MarkCondition::Change MarkCondition::changeBy(ProcessId id, const Marks& before,
                                              const Marks& after) const {
  const bool was = std::ranges::count(before, mark_) > 0;
  const bool is = std::ranges::count(after, mark_) > 0;
  const bool mayOthersHave =
      isLength_ || std::ranges::any_of(owners_, [&](ProcessId owner) { return owner != id; });
  Change all{(was && is) || mayOthersHave, !was && !is, was && !is, !was && is};
  for (const MarkCondition& operand : operands_) {
    const Change one = operand.changeBy(id, before, after);
    all = {all.mayStay || one.mayStay || (all.mayFall && one.mayRise) ||
               (all.mayRise && one.mayFall),
           all.mayStayFalse && one.mayStayFalse,
           (all.mayFall && (one.mayFall || one.mayStayFalse)) || (all.mayStayFalse && one.mayFall),
           (all.mayRise && (one.mayRise || one.mayStayFalse)) || (all.mayStayFalse && one.mayRise)};
  }
  return isNegated_ ? Change{all.mayStayFalse, all.mayStay, all.mayRise, all.mayFall} : all;
}

} // namespace icm
