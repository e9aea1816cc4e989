#include "decide/product_search.h"

#include "decide/explicit_methods.h"
#include "decide/tableau.h"

namespace icm {
namespace {

/// A graph expands each configuration once, and the levels do so for each state of the automaton
/// and each pass. So a formula keeps its graph longer than other aims do, if that fits well in
/// memory.
constexpr uint64_t GrowthOfGraphForFormula = 8;
constexpr uint64_t BytesOfLimitPerNode = 1024;
/// The table has a row for each state and each set of conditions.
constexpr size_t MostConditions = 10;
constexpr uint64_t WorkOfTable = 1 << 20;

// The tableau's state n is FirstOwn + n.
constexpr uint32_t Waiting = Buchi::Scout + 1;
constexpr uint32_t Leaving = Waiting + 1;
constexpr uint32_t FirstOwn = Leaving + 1;

/// Puts a mark in the place of each greatest part that is a condition. Its name is the index.
Formula overConditions(Formula formula, std::vector<Formula>& conditions) {
  if (!formula.isCondition()) {
    for (Formula& operand : formula.operands)
      operand = overConditions(std::move(operand), conditions);
    return formula;
  }
  const auto known =
      std::ranges::find(conditions, spell(formula), [](const Formula& one) { return spell(one); });
  const size_t index = known - conditions.begin();
  if (known == conditions.end())
    conditions.push_back(std::move(formula));
  return {Connective::Mark, std::to_string(index)};
}

/// It has a state for each letter.
Automaton lettersOver(size_t conditions) {
  Automaton letters{Graph(1U << conditions, 0, {})};
  for (size_t index = 0; index < conditions; ++index) {
    std::vector<StateId>& states = letters.marks.emplace_back(std::to_string(index)).states;
    for (StateId letter = 0; letter < letters.graph.stateCount(); ++letter)
      if ((letter >> index) % 2 == 1)
        states.push_back(letter);
  }
  return letters;
}

/// If the tableau can stay in its first state whatever it reads, as for `F p`, the scout stands for
/// that and may leave it anywhere. Else the tableau starts behind the scout, after one level.
void addScout(Buchi& table, size_t letters) {
  const auto rowsOf = [&](uint32_t state) {
    return std::span(table.rows).subspan(state * letters, letters);
  };
  const auto stays = [](const Buchi::Row& row) {
    return std::ranges::count(row.next, FirstOwn) > 0;
  };
  const bool mayStay = !table.accepts[FirstOwn] && std::ranges::all_of(rowsOf(FirstOwn), stays);
  for (size_t letter = 0; letter < letters; ++letter) {
    rowsOf(0)[letter].jumps = {Buchi::Scout};
    rowsOf(Buchi::Scout)[letter].next = {Buchi::Scout};
    if (!mayStay) {
      rowsOf(0)[letter].jumps.push_back(Waiting);
      rowsOf(Waiting)[letter].jumps = {FirstOwn};
      continue;
    }
    std::vector<uint32_t>& next = rowsOf(Leaving)[letter].next = rowsOf(FirstOwn)[letter].next;
    std::erase(next, FirstOwn);
    if (!next.empty())
      rowsOf(Buchi::Scout)[letter].jumps = {Leaving};
  }
}

/// Empty if it is too large.
Buchi tableOf(const Property& property, Budget& budget) {
  Buchi table{.countsEnds = property.qualifier == Qualifier::InEveryRun};
  const Formula formula = overConditions(soughtBy(property), table.conditions);
  if (table.conditions.size() > MostConditions)
    return {};
  const Automaton letters = lettersOver(table.conditions.size());
  const bool isWhole = budget.within(WorkOfTable, [&] {
    Tableau tableau(formula, letters, budget);
    table.accepts.resize(FirstOwn);
    table.rows.resize(FirstOwn * tableau.colours().size());
    for (uint32_t state = 0, last = 0; state <= last; ++state) {
      budget.tick(tableau.colours().size());
      table.accepts.push_back(tableau.accepts(state));
      for (const uint32_t colour : tableau.colours()) {
        Buchi::Row& row = table.rows.emplace_back();
        for (const uint32_t next : tableau.successorsOf(state, colour)) {
          row.next.push_back(FirstOwn + next);
          last = std::max(last, next);
        }
      }
    }
  });
  if (!isWhole)
    return {};
  addScout(table, letters.graph.stateCount());
  return table;
}

} // namespace

std::optional<Finding> ProductSearch::takeOver(ExplicitSearch& graph, uint64_t nodes,
                                               const Aim& aim, const SearchSubject& subject) {
  if (hasGivenUp_ || aim.kind != Aim::Kind::Stuttering ||
      nodes <= std::min(GrowthOfGraphForFormula * inquiry_.engines.options.largestGraph,
                        inquiry_.budget.limits().bytes / BytesOfLimitPerNode))
    return std::nullopt;
  if (!search_) {
    const Aim product{.kind = Aim::Kind::AcceptingCycle,
                      .reduces = aim.reduces,
                      .hastens = aim.hastens,
                      .automaton = tableOf(property_, inquiry_.budget)};
    if (hasGivenUp_ = product.automaton.isEmpty(); hasGivenUp_)
      return std::nullopt;
    graph.discard();
    search_ = std::make_unique<ExplicitSearch>(*subject.subject, product, inquiry_.rules,
                                               inquiry_.engines, inquiry_.budget);
  }
  switch (search_->run()) {
  case ExplicitSearch::Outcome::Found:
    return findingOf(subject.mapRun(search_->layout(), search_->witness()));
  case ExplicitSearch::Outcome::None: return sawAll(aim);
  case ExplicitSearch::Outcome::TooWide: return Finding::open(std::string(TooWideToSearch));
  default:
    search_->discard();
    hasGivenUp_ = true;
    return std::nullopt;
  }
}

} // namespace icm
