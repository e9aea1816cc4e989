#include "naive_faults.h"

#include <algorithm>
#include <map>
#include <utility>

namespace icm::naive {
namespace {

using Content = std::vector<MessageId>;
using Configurations = std::set<Configuration>;

constexpr int Laps = 8;

Faults faultsOf(const Machine& machine, ChannelId channel) {
  return machine.vocabulary.channels[channel].faults;
}

bool isBelow(const Configuration& small, const Configuration& large) {
  const auto embeds = [](const Content& word, const Content& longer) {
    auto rest = longer.begin();
    return std::ranges::all_of(word, [&](MessageId letter) {
      rest = std::find(rest, longer.end(), letter);
      if (rest == longer.end())
        return false;
      ++rest;
      return true;
    });
  };
  return small.state == large.state && std::ranges::equal(small.channels, large.channels, embeds);
}

/// The outcomes of an edge when nothing is lost.
std::vector<Configuration> withoutLoss(const Machine& machine, Capacity capacity,
                                       const Configuration& from, const Edge& edge) {
  const Label& label = edge.label;
  if (edge.from != from.state || (label.action == Action::Write && capacity &&
                                  from.channels[label.channel].size() >= *capacity))
    return {};
  std::vector<Configuration> all = outcomes(from, edge);
  if (label.action == Action::Read && faultsOf(machine, label.channel) != Faults::Insertion)
    all.pop_back();
  return all;
}

void addLosses(const Machine& machine, const Configuration& from, Configurations& all) {
  if (!all.insert(from).second)
    return;
  for (ChannelId channel = 0; channel < from.channels.size(); ++channel)
    for (size_t i = 0; i < from.channels[channel].size(); ++i)
      if (faultsOf(machine, channel) == Faults::Lossy) {
        Configuration less = from;
        less.channels[channel].erase(less.channels[channel].begin() + static_cast<ptrdiff_t>(i));
        addLosses(machine, less, all);
      }
}

/// Loses only what stands in the way of the edge, which keeps the outcomes few.
std::vector<Configuration> withNeededLosses(const Machine& machine, Capacity capacity,
                                            const Configuration& from, const Edge& edge) {
  std::vector<Configuration> all = withoutLoss(machine, capacity, from, edge);
  const Label& label = edge.label;
  if (!all.empty() || !label.usesChannel() || faultsOf(machine, label.channel) != Faults::Lossy)
    return all;
  const Content& content = from.channels[label.channel];
  for (size_t i = 0; i < content.size(); ++i) {
    if (label.action == Action::NotIn && content[i] != label.message)
      continue;
    Configuration less = from;
    less.channels[label.channel].erase(less.channels[label.channel].begin() +
                                       static_cast<ptrdiff_t>(i));
    std::ranges::copy(withNeededLosses(machine, capacity, less, edge), std::back_inserter(all));
    if (label.action != Action::Write)
      break;
  }
  return all;
}

bool isStuck(const Machine& machine, Capacity capacity, const Configuration& at) {
  return std::ranges::all_of(machine.control.graph.edgesFrom(at.state), [&](const Edge& edge) {
    return withoutLoss(machine, capacity, at, edge).empty();
  });
}

std::vector<Content> wordsUpTo(size_t length, size_t letters) {
  std::vector<Content> words(1);
  for (size_t i = 0; i < words.size(); ++i)
    for (MessageId letter = 0; letter < letters && words[i].size() < length; ++letter) {
      words.push_back(words[i]);
      words.back().push_back(letter);
    }
  return words;
}

std::vector<Configuration> startsOf(const Machine& machine, uint32_t longest) {
  std::vector<Configuration> starts{initial(machine)};
  for (ChannelId channel = 0; channel < machine.vocabulary.channels.size(); ++channel)
    for (Configuration start : std::exchange(starts, {}))
      for (const Content& word : wordsUpTo(longest, machine.vocabulary.alphabet.size())) {
        start.channels[channel] = word;
        starts.push_back(start);
      }
  return starts;
}

bool loopsUnderLoss(const Machine& machine, std::vector<Configuration>& path,
                    Configurations& done) {
  const Configuration from = path.back();
  for (const Edge& edge : machine.control.graph.edgesFrom(from.state))
    for (const Configuration& to : withNeededLosses(machine, std::nullopt, from, edge)) {
      if (std::ranges::any_of(path, [&](const Configuration& old) { return isBelow(old, to); }))
        return true;
      path.push_back(to);
      if (done.insert(to).second && loopsUnderLoss(machine, path, done))
        return true;
      path.pop_back();
    }
  return false;
}

} // namespace

StateSpace explore(const Machine& machine, uint32_t capacity, bool startsAnyhow) {
  StateSpace space;
  std::map<Configuration, size_t> numbers;
  const auto number = [&](const Configuration& configuration, size_t depth) {
    const auto [entry, isNew] = numbers.emplace(configuration, numbers.size());
    if (isNew) {
      space.configurations.push_back(configuration);
      space.depths.push_back(depth);
    }
    return entry->second;
  };
  for (const Configuration& start : startsOf(machine, startsAnyhow ? capacity : 0))
    number(start, 0);
  for (size_t node = 0; node < numbers.size(); ++node) {
    Configurations before;
    Configurations after;
    addLosses(machine, space.configurations[node], before);
    for (const Configuration& from : before)
      for (const Edge& edge : machine.control.graph.edgesFrom(from.state)) {
        const std::vector<Configuration> all = withoutLoss(machine, capacity, from, edge);
        space.isWhole = space.isWhole && (!all.empty() || edge.label.action != Action::Write);
        for (const Configuration& to : all)
          addLosses(machine, to, after);
      }
    space.isStuck.push_back(isStuck(machine, capacity, space.configurations[node]));
    space.successors.emplace_back();
    for (const Configuration& to : after)
      space.successors[node].insert(number(to, space.depths[node] + 1));
  }
  return space;
}

bool isRun(const Machine& machine, Capacity capacity, const Witness& witness) {
  std::vector<EdgeId> edges = witness.prefix.edges;
  for (int lap = 0; lap < Laps; ++lap)
    edges.insert(edges.end(), witness.loop.edges.begin(), witness.loop.edges.end());
  Configuration start = initial(machine);
  if (!witness.initial.empty())
    start.channels = witness.initial;
  Configurations now{start};
  for (const EdgeId id : edges)
    for (const Configuration& from : std::exchange(now, {}))
      for (const Configuration& to :
           withNeededLosses(machine, capacity, from, machine.control.graph.edge(id)))
        now.insert(to);
  return !now.empty();
}

bool endsStuck(const Machine& machine, Capacity capacity, const Witness& witness) {
  const std::vector<EdgeId>& edges = witness.prefix.edges;
  Configuration now = initial(machine);
  for (size_t step = 0;; ++step) {
    bool isInserted = false;
    for (const Fault& fault : witness.prefix.faults) {
      Content& content = now.channels[fault.channel];
      if (fault.step == step && faultsOf(machine, fault.channel) == Faults::Lossy)
        content.erase(content.begin() + fault.position);
      else if (fault.step == step)
        isInserted = true;
    }
    if (step == edges.size())
      return isStuck(machine, capacity, now);
    const auto all =
        withNeededLosses(machine, capacity, now, machine.control.graph.edge(edges[step]));
    if (all.empty())
      return false;
    now = isInserted ? all.back() : all.front();
  }
}

std::vector<Reached> minimalReachable(const Machine& machine) {
  std::vector<Reached> all{{initial(machine), 0}};
  for (size_t next = 0; next < all.size(); ++next)
    for (const Edge& edge : machine.control.graph.edgesFrom(all[next].configuration.state))
      for (const Configuration& to : outcomes(all[next].configuration, edge))
        if (std::ranges::none_of(
                all, [&](const Reached& old) { return isBelow(old.configuration, to); }))
          all.push_back({to, all[next].depth + 1});
  return all;
}

Machine dual(const Machine& machine, const States& goal) {
  const Graph& graph = machine.control.graph;
  const StateId start = graph.stateCount();
  Machine result{machine.vocabulary};
  std::vector<Edge> edges;
  for (Edge edge : graph.edges()) {
    std::swap(edge.from, edge.to);
    if (edge.label.action == Action::Read || edge.label.action == Action::Write)
      edge.label.action = edge.label.action == Action::Read ? Action::Write : Action::Read;
    edges.push_back(edge);
  }
  for (StateId state = 0; state < start; ++state)
    if (goal[state])
      edges.push_back({start, state});
  // The original run may end with any contents, and starts with none.
  for (ChannelId channel = 0; channel < result.vocabulary.channels.size(); ++channel) {
    Faults& faults = result.vocabulary.channels[channel].faults;
    faults = faults == Faults::Lossy ? Faults::Insertion : Faults::Lossy;
    for (MessageId letter = 0; letter < result.vocabulary.alphabet.size(); ++letter)
      edges.push_back({start, start, {Action::Write, channel, letter}});
    edges.push_back({channel == 0 ? graph.initial() : start + channel,
                     start + channel + 1,
                     {Action::Empty, channel}});
  }
  const StateId end = start + result.vocabulary.channels.size();
  result.control = {Graph(end + 1, start, edges), {}, {{"p", {end}}}};
  return result;
}

bool terminatesUnderLoss(const Machine& machine) {
  std::vector path{initial(machine)};
  Configurations done;
  return !loopsUnderLoss(machine, path, done);
}

Machine withDeadlockState(const Machine& machine) {
  const Graph& graph = machine.control.graph;
  std::vector<Edge> edges = graph.edges();
  std::vector<StateId> ends;
  StateId count = graph.stateCount();
  for (StateId state = 0; state < graph.stateCount(); ++state) {
    const std::span<const Edge> own = graph.edgesFrom(state);
    if (own.empty() ||
        !std::ranges::all_of(own, [](const Edge& edge) { return edge.label.usesChannel(); }))
      continue;
    // From each channel in turn, read a word that would block all the edges that use it.
    StateId before = state;
    for (ChannelId channel = 0; channel < machine.vocabulary.channels.size(); ++channel) {
      const StateId after = count++;
      Configuration at{state, initial(machine).channels};
      const auto isBlocked = [&](const Edge& edge) {
        return edge.label.channel != channel ||
               withoutLoss(machine, std::nullopt, at, edge).empty();
      };
      for (const Content& word : wordsUpTo(own.size(), machine.vocabulary.alphabet.size())) {
        at.channels[channel] = word;
        if (!std::ranges::all_of(own, isBlocked))
          continue;
        StateId last = before;
        for (const MessageId letter : word)
          edges.push_back({std::exchange(last, count), count++, {Action::Read, channel, letter}});
        edges.push_back({last, after});
      }
      before = after;
    }
    ends.push_back(before);
  }
  for (const StateId end : ends)
    edges.push_back({end, count});
  return {machine.vocabulary, {Graph(count + 1, graph.initial(), edges)}};
}

} // namespace icm::naive
