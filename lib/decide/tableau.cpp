#include "decide/tableau.h"

#include "support/sorted.h"

#include <algorithm>
#include <array>

namespace icm {
namespace {

std::vector<uint32_t> unionOf(const std::vector<uint32_t>& a, const std::vector<uint32_t>& b) {
  std::vector<uint32_t> all;
  std::ranges::set_union(a, b, std::back_inserter(all));
  return all;
}

} // namespace

Tableau::Tableau(const Formula& formula, const Automaton& control, Budget& budget)
    : control_(control), budget_(budget), stateOfColour_(1), states_(budget) {
  states_.intern(std::array{translate(formula, false), 0U});
  SequenceTable<uint8_t> seen(budget);
  std::vector<uint8_t> truths(conditions_.size());
  for (StateId state = 0; state < control.graph.stateCount(); ++state) {
    for (size_t index = 0; index < truths.size(); ++index)
      truths[index] = conditions_[index][state] ? 1 : 0;
    const auto [id, isNew] = seen.intern(truths);
    colours_.push_back(Coloured::Passing + 1 + id);
    if (isNew)
      stateOfColour_.push_back(state);
  }
}

Tableau::TermId Tableau::intern(Term term) {
  const auto [entry, isNew] = termIds_.try_emplace(term, terms_.size());
  if (isNew && term.connective == Connective::Until)
    untils_.push_back(entry->second);
  if (isNew)
    terms_.push_back(std::move(term));
  return entry->second;
}

Tableau::TermId Tableau::condition(std::vector<bool> states) {
  budget_.tick(states.size());
  const uint32_t index = std::ranges::find(conditions_, states) - conditions_.begin();
  if (index == conditions_.size())
    conditions_.push_back(std::move(states));
  return intern({Connective::Mark, {index}});
}

Tableau::TermId Tableau::translate(const Formula& formula, bool isNegated) {
  using enum Connective;
  const Connective connective = formula.connective;
  if (formula.isCondition()) {
    std::vector<bool> states = control_.statesWhere(formula);
    if (isNegated)
      states.flip();
    return condition(std::move(states));
  }
  if (connective == Not)
    return translate(formula.operands[0], !isNegated);
  Term term{Next};
  if (connective == And || connective == Or || connective == Implies)
    term.connective = (connective == And) != isNegated ? And : Or;
  else if (connective != Next)
    term.connective = (connective == Until || connective == Finally) != isNegated ? Until : Release;
  // F p is true U p, and G p is false R p.
  if (connective == Finally || connective == Globally)
    term.operands.push_back(
        condition(std::vector<bool>(control_.graph.stateCount(), term.connective == Until)));
  for (const Formula& operand : formula.operands)
    term.operands.push_back(
        translate(operand, isNegated != (connective == Implies && term.operands.empty())));
  return intern(std::move(term));
}

/// A way that asks for more than another is of no use.
Tableau::Ways Tableau::either(Ways first, const Ways& second) {
  const auto asksNoMore = [](const Way& a, const Way& b) {
    return std::ranges::includes(b.next, a.next) && std::ranges::includes(b.postponed, a.postponed);
  };
  for (const Way& way : second) {
    budget_.tick(4 + first.size());
    if (std::ranges::any_of(first, [&](const Way& known) { return asksNoMore(known, way); }))
      continue;
    std::erase_if(first, [&](const Way& known) { return asksNoMore(way, known); });
    first.push_back(way);
  }
  return first;
}

Tableau::Ways Tableau::both(const Ways& first, const Ways& second) {
  Ways ways;
  for (const Way& a : first)
    for (const Way& b : second)
      ways =
          either(std::move(ways), {{unionOf(a.next, b.next), unionOf(a.postponed, b.postponed)}});
  return ways;
}

const Tableau::Ways& Tableau::waysOf(TermId id, uint32_t colour) {
  if (const auto known = ways_.find({id, colour}); known != ways_.end())
    return known->second;
  const std::vector<uint32_t>& operands = terms_[id].operands;
  const auto operand = [&](size_t index) { return waysOf(operands[index], colour); };
  Ways ways;
  switch (terms_[id].connective) {
  case Connective::And:
    ways.emplace_back();
    for (size_t index = 0; index < operands.size(); ++index)
      ways = both(ways, operand(index));
    break;
  case Connective::Or:
    for (size_t index = 0; index < operands.size(); ++index)
      ways = either(std::move(ways), operand(index));
    break;
  case Connective::Next: ways.push_back({operands}); break;
  case Connective::Until: ways = either(operand(1), both(operand(0), {{{id}, {id}}})); break;
  case Connective::Release: ways = both(operand(1), either(operand(0), {Way{{id}}})); break;
  default: ways.resize(conditions_[operands[0]][stateOfColour_[colour]] ? 1 : 0);
  }
  return ways_[{id, colour}] = std::move(ways);
}

/// `G p` has `p` in it. Else n times `G F p` would have a state for each set of `F p` that is due.
void Tableau::dropImplied(Terms& terms) const {
  Terms implied;
  for (const TermId id : terms)
    if (terms_[id].connective == Connective::Release)
      implied.push_back(terms_[id].operands[1]);
  for (size_t next = 0; next < implied.size();)
    if (const Term& term = terms_[implied[next++]]; term.connective == Connective::And)
      implied.insert(implied.end(), term.operands.begin(), term.operands.end());
  std::erase_if(terms, [&](TermId id) { return std::ranges::count(implied, id) > 0; });
}

bool Tableau::holdsForEver(TermId id, uint32_t colour) const {
  const std::vector<uint32_t>& operands = terms_[id].operands;
  const auto holds = [&](TermId operand) { return holdsForEver(operand, colour); };
  switch (terms_[id].connective) {
  case Connective::Mark: return conditions_[operands[0]][stateOfColour_[colour]];
  case Connective::And: return std::ranges::all_of(operands, holds);
  case Connective::Or: return std::ranges::any_of(operands, holds);
  default: return holds(operands.back());
  }
}

bool Tableau::acceptsEnd(uint32_t state, uint32_t colour) const {
  const std::span<const uint32_t> key = states_[state];
  return std::ranges::all_of(key.first(key.size() - 1),
                             [&](TermId term) { return holdsForEver(term, colour); });
}

const std::vector<uint32_t>& Tableau::successorsOf(uint32_t state, uint32_t colour) {
  if (const auto known = successors_.find({state, colour}); known != successors_.end())
    return known->second;
  const std::span<const uint32_t> key = states_[state];
  const uint32_t metBefore = key.back() == untils_.size() ? 0 : key.back();
  Ways ways(1);
  for (const TermId term : key.first(key.size() - 1))
    ways = both(ways, waysOf(term, colour));
  std::vector<uint32_t> successors;
  for (Way& way : ways) {
    uint32_t met = metBefore;
    while (met < untils_.size() && !std::ranges::binary_search(way.postponed, untils_[met]))
      ++met;
    dropImplied(way.next);
    way.next.push_back(met);
    successors.push_back(states_.intern(way.next).id);
  }
  sortUnique(successors);
  return successors_[{state, colour}] = std::move(successors);
}

Tableau::Product Tableau::productWith(const Coloured& machine) {
  const Graph& graph = machine.view->graph();
  SequenceTable<uint32_t> pairs(budget_);
  std::vector<Edge> edges;
  Product product;
  for (StateId from = pairs.intern(std::array{graph.initial(), 0U}).id; from < pairs.size();
       ++from) {
    const StateId state = pairs[from][0];
    const uint32_t own = pairs[from][1];
    product.isAccepting.push_back(accepts(own));
    product.acceptedEnds.push_back(acceptsEnd(own, machine.colours[state]) ? std::optional(state)
                                                                           : std::nullopt);
    for (const uint32_t next : successorsOf(own, machine.colours[state]))
      for (const Edge& edge : graph.edgesFrom(state)) {
        budget_.reserveGrowth(edges);
        edges.push_back(
            {from, pairs.intern(std::array{edge.to, next}).id, edge.label, graph.idOf(edge)});
      }
  }
  product.view = std::make_shared<View>(machine.view, Graph(pairs.size(), 0, std::move(edges)));
  return product;
}

} // namespace icm
