#include "promela/lowering/run_counts.h"

#include "ir/graph.h"
#include "promela/lowering/population.h"

#include <absl/container/flat_hash_set.h>

namespace icm::promela {
namespace {

constexpr size_t MostStatesTried = 20'000;
constexpr int64_t UnknownValue = std::numeric_limits<int64_t>::min();

Graph flowOf(const Proctype& proctype) {
  std::vector<Edge> edges;
  for (PlaceId place = 0; place < proctype.places.size(); ++place)
    for (const Transition& transition : proctype.places[place].transitions)
      edges.push_back({place, transition.target, {}});
  return {static_cast<uint32_t>(proctype.places.size()), proctype.start, std::move(edges)};
}

std::vector<bool> placesReached(const Graph& flow, std::vector<PlaceId> starts) {
  return statesReached(flow, std::move(starts), [](const Edge&) { return true; });
}

class RunCounter {
public:
  RunCounter(const Program& program, const Creator& creator)
      : program_(program), creator_(creator), proctype_(creator.proctype) {
    for (PlaceId place = 0; place < proctype_.places.size(); ++place)
      for (const Transition& transition : proctype_.places[place].transitions)
        if (transition.kind == Transition::Kind::Run) {
          sites_[transition.site].run = &transition;
          placesOfSite_[transition.site].push_back(place);
          runners_.push_back(place);
        }
  }

  std::map<uint32_t, RunSite> count() {
    if (sites_.empty())
      return {};
    mayRun_ = placesReached(reversed(flowOf(proctype_)), runners_);
    if (explore([](VariableId) { return true; }))
      return sites_;
    // Some other variable may have spoilt it.
    std::set<VariableId> steering;
    std::set<uint32_t> looping;
    for (const auto& [id, site] : sites_)
      if (addSteering(site, steering))
        looping.insert(id);
    if (explore([&](VariableId id) { return steering.contains(id); }))
      return sites_;
    for (auto& [id, site] : sites_)
      site = {site.run,
              !looping.contains(id),
              {std::vector(site.run->terms.size() - 1, Values::any())}};
    return sites_;
  }

private:
  /// The place, the count of each site, and the variables that are followed.
  using State = std::vector<int64_t>;

  /// Adds the variables of its arguments, and of the conditions of any loop that it is in.
  bool addSteering(const RunSite& site, std::set<VariableId>& variables) const {
    const auto add = [&](const Transition& transition) {
      for (const Term& term : transition.terms)
        term.forEach([&](const Term& part) {
          if (part.is(Term::Kind::Variable))
            variables.insert(part.id);
        });
    };
    add(*site.run);
    const Graph flow = flowOf(proctype_);
    const std::vector<bool> isAfter = placesReached(flow, {site.run->target});
    const std::vector<bool> isBefore =
        placesReached(reversed(flow), placesOfSite_.at(site.run->site));
    bool isInLoop = false;
    for (PlaceId place = 0; place < isAfter.size(); ++place)
      for (const Transition& transition : proctype_.places[place].transitions)
        if (isAfter[place] && isBefore[place]) {
          isInLoop = true;
          if (transition.kind == Transition::Kind::Condition)
            add(transition);
        }
    return isInLoop;
  }

  bool explore(absl::FunctionRef<bool(VariableId)> follows) {
    State start(1 + sites_.size());
    start[0] = proctype_.start;
    cells_.clear();
    for (const auto& [variable, value] : creator_.own)
      if (follows(variable)) {
        cells_[variable] = start.size();
        start.push_back(value.value_or(UnknownValue));
      }
    for (auto& [id, site] : sites_)
      site.executions.clear();
    absl::flat_hash_set<State> seen{start};
    for (std::vector<State> pending{start}; !pending.empty();) {
      const State state = std::move(pending.back());
      pending.pop_back();
      const std::vector<Transition>& transitions = proctype_.places[state[0]].transitions;
      for (size_t index = 0; index < transitions.size(); ++index) {
        if (!mayTake(transitions, index, state))
          continue;
        State next = state;
        if (!take(transitions[index], next) || seen.size() > MostStatesTried)
          return false;
        if (mayRun_[next[0]] && seen.insert(next).second)
          pending.push_back(std::move(next));
      }
    }
    return true;
  }

  [[nodiscard]] Values leafIn(const Term& leaf, const State& state) const {
    const auto cell = leaf.is(Term::Kind::Variable) ? cells_.find(leaf.id) : cells_.end();
    if (cell == cells_.end())
      return creator_.others(leaf, [&](const Term& inner) { return leafIn(inner, state); });
    return state[cell->second] != UnknownValue ? Values(state[cell->second]) : Values::any();
  }

  [[nodiscard]] Values valuesIn(const Term& term, const State& state) const {
    return valuesOf(term, [&](const Term& leaf) { return leafIn(leaf, state); });
  }

  [[nodiscard]] bool mayTake(std::span<const Transition> all, size_t index,
                             const State& state) const {
    const auto isCondition = [&](size_t at) { return all[at].kind == Transition::Kind::Condition; };
    for (size_t rival = all[index].yieldsFrom; rival < index; ++rival)
      if (isCondition(rival) && !valuesIn(all[rival].terms[0], state).mayBe(0))
        return false;
    return !isCondition(index) || valuesIn(all[index].terms[0], state).only() != 0;
  }

  void store(const Term& place, const Values& values, State& state) const {
    if (const auto cell = cells_.find(place.id); cell != cells_.end())
      state[cell->second] =
          values.wrappedTo(program_.variables[place.id].type).only().value_or(UnknownValue);
  }

  /// False if a `run` comes too often to count.
  bool take(const Transition& transition, State& state) {
    const std::vector<Term>& terms = transition.terms;
    state[0] = transition.target;
    if (transition.kind == Transition::Kind::Assign) {
      for (size_t at = 0; at < terms.size(); at += 2)
        store(terms[at], valuesIn(terms[at + 1], state), state);
      return true;
    }
    if (transition.kind == Transition::Kind::Run) {
      const auto site = sites_.find(transition.site);
      const size_t count = ++state[1 + std::distance(sites_.begin(), site)];
      if (count >= MaxProcesses)
        return false;
      std::vector<std::vector<Values>>& executions = site->second.executions;
      executions.resize(std::max(executions.size(), count), std::vector<Values>(terms.size() - 1));
      for (size_t at = 1; at < terms.size(); ++at)
        executions[count - 1][at - 1].add(valuesIn(terms[at], state));
    }
    forEachStore(transition, [&](const Term& place) { store(place, Values::any(), state); });
    return true;
  }

  const Program& program_;
  const Creator& creator_;
  const Proctype& proctype_;
  std::map<uint32_t, RunSite> sites_;
  std::map<uint32_t, std::vector<PlaceId>> placesOfSite_;
  std::vector<PlaceId> runners_;
  std::vector<bool> mayRun_;
  std::map<VariableId, size_t> cells_; ///< In a State.
};

} // namespace

std::map<uint32_t, RunSite> countRuns(const Program& program, const Creator& creator) {
  return RunCounter(program, creator).count();
}

} // namespace icm::promela
