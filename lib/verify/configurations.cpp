#include "verify/configurations.h"

#include <algorithm>

namespace icm::proof {
namespace {

bool covers(const Problem& problem, const Configuration& listed, const Configuration& other) {
  for (ChannelId id = 0; id < listed.channels.size(); ++id) {
    const Content& own = listed.channels[id];
    const Faults faults = problem.rules.faults[id];
    const bool simulates =
        own == other.channels[id] ||
        (faults == Faults::Lossy && isBelow(other.channels[id], own)) ||
        (faults == Faults::Insertion && !problem.seeksDeadlock && isBelow(own, other.channels[id]));
    if (!simulates && !problem.isForgotten[id])
      return false;
  }
  return listed.state == other.state;
}

} // namespace

bool isDoomed(const Problem& problem, const Configuration& configuration) {
  for (ChannelId id = 0; id < configuration.channels.size(); ++id)
    if (std::cmp_greater(configuration.channels[id].size(),
                         problem.threshold({id}, configuration.state)))
      return true;
  return problem.isDead[configuration.state];
}

void forEachSuccessor(const Problem& problem, const Configuration& source,
                      const std::function<void(const Configuration&)>& visit) {
  Configuration next = source;
  const auto offer = [&] {
    if (!isDoomed(problem, next))
      visit(next);
  };
  for (const Edge& edge : problem.graph.edgesFrom(source.state)) {
    const Label& label = edge.label;
    next.state = edge.to;
    if (!problem.uses(label)) {
      offer();
      continue;
    }
    const Faults faults = problem.rules.faults[label.channel];
    const Content& before = source.channels[label.channel];
    Content& content = next.channels[label.channel];
    if (step(label, problem.rules, content))
      offer();
    else if (label.action == Action::Write && faults == Faults::Lossy) // A loss makes room.
      for (size_t position = 0; position < before.size(); ++position) {
        content = before;
        content.lose(position);
        content.push(label.message);
        offer();
      }
    content = before;
    if (problem.seeksDeadlock && label.action == Action::Read && faults == Faults::Insertion &&
        before.startsWith(label.message)) // An inserted message leaves the head where it is.
      offer();
  }
}

// If a lossy channel can block at all, it does with only its first messages lost.
bool mayBeStuck(const Problem& problem, const Configuration& configuration) {
  if (!problem.seeksDeadlock || !problem.isSought[configuration.state])
    return false;
  for (ChannelId id = 0; id < configuration.channels.size(); ++id) {
    Word rest = configuration.channels[id].word();
    while (!problem.isForgotten[id] &&
           !problem.blocks(configuration.state, id, rest, problem.rules.isFull(id, rest.size()))) {
      if (rest.empty() || problem.rules.faults[id] != Faults::Lossy)
        return false;
      rest = rest.subspan(1);
    }
  }
  return true;
}

void checkConfigurations(const Problem& problem, size_t count,
                         const std::function<Listed(size_t)>& listed, Budget& budget) {
  const Configuration start{problem.graph.initial(),
                            std::vector<Content>(problem.rules.faults.size())};
  require(isDoomed(problem, start) ||
              (count > 0 && covers(problem, listed(0).configuration, start)),
          "the first configuration does not cover the start");
  for (size_t index = 0; index < count; ++index) {
    const Listed own = listed(index);
    require(!mayBeStuck(problem, own.configuration), "a configuration may be stuck");
    const bool mustFall = problem.isSought[own.configuration.state] && !problem.seeksDeadlock;
    size_t used = 0;
    forEachSuccessor(problem, own.configuration, [&](const Configuration& next) {
      budget.tick(8 + next.channels.size());
      require(used < own.covers.size() && own.covers[used] < count, "a successor has no cover");
      const Listed cover = listed(own.covers[used++]);
      require(covers(problem, cover.configuration, next), "a successor is not covered");
      require(mustFall ? cover.rank < own.rank : cover.rank <= own.rank, "a rank is too high");
    });
    require(used == own.covers.size(), "a configuration has more covers than successors");
  }
}

} // namespace icm::proof
