#include "methods/liveness/premises.h"

namespace icm {
namespace {

struct Signed {
  [[nodiscard]] Formula written() const {
    return isNegated ? Formula{Connective::Not, "", {*formula}} : *formula;
  }
  /// With no `!` at its top.
  [[nodiscard]] Signed bare() const {
    return formula->connective == Connective::Not
               ? Signed{formula->operands.data(), !isNegated}.bare()
               : *this;
  }

  const Formula* formula;
  bool isNegated;
};

/// `junction` is And or Or.
void addOperands(Signed whole, Connective junction, std::vector<Signed>& operands) {
  using enum Connective;
  const auto [formula, isNegated] = whole.bare();
  const Connective own = formula->connective;
  if ((own != And && own != Or && own != Implies) ||
      ((own == And) != isNegated) != (junction == And)) {
    operands.push_back({formula, isNegated});
    return;
  }
  for (const Formula& operand : formula->operands)
    addOperands({&operand, isNegated != (own == Implies && &operand == formula->operands.data())},
                junction, operands);
}

/// The operand, if `whole` is `G` or `F` of it.
std::optional<Signed> operandOf(Signed whole, Connective wanted) {
  const auto [formula, isNegated] = whole.bare();
  const Connective own = formula->connective;
  if ((own != Connective::Globally && own != Connective::Finally) || (own == wanted) == isNegated)
    return std::nullopt;
  return Signed{formula->operands.data(), isNegated};
}

std::optional<Formula> conditionUnder(Signed whole, Connective outer, Connective inner) {
  std::optional<Signed> part = operandOf(whole, outer);
  part = part ? operandOf(*part, inner) : std::nullopt;
  return part && part->formula->isCondition() ? std::optional(part->written()) : std::nullopt;
}

/// The conditions p and q, if it is `G F p -> G F q`.
std::optional<std::pair<Formula, Formula>> asPremise(Signed whole) {
  using enum Connective;
  std::vector<Signed> ways;
  addOperands(whole, Or, ways);
  std::vector<Formula> lasting;
  std::vector<Formula> recurring;
  for (const Signed& way : ways)
    if (std::optional<Formula> often = conditionUnder(way, Globally, Finally))
      recurring.push_back(std::move(*often));
    else if (std::optional<Formula> always = conditionUnder(way, Finally, Globally))
      lasting.push_back(std::move(*always));
  if (lasting.size() > 1 || lasting.size() + recurring.size() < ways.size())
    return std::nullopt;
  return std::pair(Formula{Not, "", {combine(Or, std::move(lasting))}},
                   combine(Or, std::move(recurring)));
}

} // namespace

Premises::Premises(const Formula& formula, const Automaton& control, size_t least)
    : rest_(formula) {
  std::vector<Signed> parts;
  addOperands({&formula, false}, Connective::And, parts);
  std::vector<std::pair<Formula, Formula>> premises;
  std::vector<Formula> others;
  for (const Signed& part : parts)
    if (std::optional<std::pair<Formula, Formula>> premise = asPremise(part))
      premises.push_back(std::move(*premise));
    else
      others.push_back(part.written());
  if (premises.size() < least)
    return;
  rest_ = combine(Connective::And, std::move(others));
  for (const auto& [asks, pays] : premises) {
    asks_.push_back(control.statesWhere(asks));
    pays_.push_back(control.statesWhere(pays));
  }
}

void Premises::addDues(StateId state, Dues& dues) const {
  for (uint32_t index = 0; index < asks_.size(); ++index)
    if (pays_[index][state])
      dues.pays.push_back({Duty::Kind::Premise, index});
    else if (asks_[index][state])
      dues.asks.push_back({Duty::Kind::Premise, index});
}

bool Premises::allowEnd(StateId state) const {
  for (size_t index = 0; index < asks_.size(); ++index)
    if (asks_[index][state] && !pays_[index][state])
      return false;
  return true;
}

} // namespace icm
