#include "methods/explicit/tuple_condition.h"

#include <algorithm>

namespace icm {

TupleCondition::TupleCondition(const Formula& formula, const Network& network,
                               const NetworkMoves& moves)
    : isNegated_(formula.connective == Connective::And || formula.connective == Connective::True ||
                 formula.connective == Connective::Not) {
  if (formula.connective == Connective::Mark) {
    mark_ = moves.idOfMark(formula.mark).value_or(NoId);
    for (ComponentId id = 0; id < network.components.size(); ++id)
      if (network.components[id].automaton.hasStateWith(formula.mark))
        owners_.push_back(id);
  }
  for (const Formula& operand : formula.operands) {
    TupleCondition& added = operands_.emplace_back(operand, network, moves);
    size_ += added.size_;
    if (formula.connective == Connective::And ||
        (formula.connective == Connective::Implies && operands_.size() == 1))
      added.isNegated_ = !added.isNegated_;
  }
}

bool TupleCondition::holds(std::span<const uint32_t> marks) const {
  const auto isTrue = [&](const TupleCondition& operand) { return operand.holds(marks); };
  return isNegated_ !=
         (std::ranges::binary_search(marks, mark_) || std::ranges::any_of(operands_, isTrue));
}

void TupleCondition::addDeciders(std::span<const uint32_t> marks,
                                 std::vector<ComponentId>& deciders) const {
  deciders.insert(deciders.end(), owners_.begin(), owners_.end());
  // A disjunction stays true for as long as one operand does, and false until any one changes.
  const auto isTrue = [&](const TupleCondition& operand) { return operand.holds(marks); };
  if (const auto first = std::ranges::find_if(operands_, isTrue); first != operands_.end())
    first->addDeciders(marks, deciders);
  else
    for (const TupleCondition& operand : operands_)
      operand.addDeciders(marks, deciders);
}

} // namespace icm
