#include "naive_lengths.h"

#include <algorithm>
#include <map>
#include <utility>

namespace icm::naive_lengths {
namespace {

namespace live = naive_liveness;

constexpr size_t MostPlaces = 1500;

struct Place {
  std::array<uint32_t, 3> states{};
  std::array<std::string, 2> channels;
  live::Label last;
  bool hasEnded = false;
  auto operator<=>(const Place&) const = default;
};

/// The bits of fairness are as in naive_liveness.h: one for each process, message, head and branch.
class Surveyor {
public:
  Surveyor(const live::Network& network, std::optional<uint32_t> capacity, size_t horizon)
      : network_(network), capacity_(capacity), horizon_(horizon) {}

  World run() {
    world_.space.letters.emplace_back();
    world_.sights.emplace_back();
    places_.emplace_back();
    number({});
    for (uint32_t from = live::Space::Start; from < places_.size(); ++from)
      expand(from);
    return std::move(world_);
  }

private:
  [[nodiscard]] bool has(const Place& at, std::set<uint32_t> live::Automaton::* mark) const {
    for (size_t process = 0; process < network_.automata.size(); ++process)
      if ((network_.automata[process].*mark).contains(at.states[process]))
        return true;
    return false;
  }

  uint32_t number(const Place& at) {
    if (const auto known = numbers_.find(at); known != numbers_.end())
      return known->second;
    const Lengths lengths{at.channels[0].size(), at.channels[1].size()};
    if (places_.size() > MostPlaces || std::ranges::max(lengths) > horizon_) {
      world_.space.isComplete = false;
      return live::Space::Beyond;
    }
    world_.space.letters.push_back({.last = at.last});
    world_.sights.push_back({has(at, &live::Automaton::p), has(at, &live::Automaton::q), lengths});
    places_.push_back(at);
    return numbers_[at] = places_.size() - 1;
  }

  /// Gives what is asked because the edge is enabled.
  uint64_t addSteps(uint32_t from, Place at, size_t process, const live::Edge& edge) {
    using enum live::Action;
    const auto [action, channel, message] = edge.label;
    const live::Fault fault = network_.channels[channel];
    const auto letter = static_cast<char>(message);
    std::string& content = at.channels[channel];
    at.states[process] = edge.to;
    at.last = action == Write && channel == 0 && message == 0 ? edge.label : live::Label();
    const uint64_t branch = edge.fair == 0 ? 0 : uint64_t{1} << (15 + (8 * process) + edge.fair);
    const uint64_t delivery = uint64_t{1} << (4 + (4 * channel) + message);
    const uint64_t head = uint64_t{1} << (12 + channel);
    uint64_t offered = 0;
    const auto add = [&](uint64_t asks, uint64_t grants) {
      world_.space.moves.push_back(
          {live::MoveKind::Step, from, number(at), asks, grants | branch | (1U << process)});
      offered |= branch | (grants & head);
    };
    if (action == Skip || (action == Empty && content.empty()) ||
        (action == Absent && content.find(letter) == std::string::npos) ||
        (action == Read && fault == live::Fault::Insertion))
      add(0, 0);
    if (action == Write && content.size() != capacity_) {
      content.push_back(letter);
      add(fault == live::Fault::Lossy ? delivery : 0, 0);
    }
    if (action == Read && content.starts_with(letter)) {
      content.erase(0, 1);
      add(0, head | delivery);
    }
    return offered;
  }

  void addLosses(uint32_t from, const Place& at) {
    for (size_t channel = 0; channel < network_.channels.size(); ++channel)
      for (size_t position = 0; network_.channels[channel] == live::Fault::Lossy &&
                                position < at.channels[channel].size();
           ++position) {
        Place next = at;
        next.channels[channel].erase(position, 1);
        world_.space.moves.push_back({live::MoveKind::Loss, from, number(next)});
      }
  }

  void expand(uint32_t from) {
    const Place at = places_[from];
    std::vector<live::Move>& moves = world_.space.moves;
    const size_t first = moves.size();
    const bool isOver = at.hasEnded || has(at, &live::Automaton::failed);
    uint64_t asks = 0;
    uint64_t grants = 0;
    for (size_t process = 0; process < network_.automata.size() && !isOver; ++process) {
      const size_t before = moves.size();
      for (const live::Edge& edge : network_.automata[process].edges)
        asks |= edge.from == at.states[process] ? addSteps(from, at, process, edge) : 0;
      asks |= 1U << process;
      grants |= moves.size() == before ? 1U << process : 0;
    }
    if (moves.size() == first)
      moves.push_back({live::MoveKind::End, from, number({at.states, at.channels, at.last, true})});
    if (!at.hasEnded)
      addLosses(from, at);
    for (size_t index = first; index < moves.size(); ++index) {
      moves[index].asks |= asks;
      moves[index].grants |= grants;
    }
  }

  const live::Network& network_;
  std::optional<uint32_t> capacity_;
  size_t horizon_;
  std::map<Place, uint32_t> numbers_;
  std::vector<Place> places_;
  World world_;
};

bool isSeenLoss(const World& world, const live::Move& move, const Condition& condition) {
  return move.kind == live::MoveKind::Loss &&
         std::ranges::any_of(condition.atoms, [&](const auto& atom) {
           return (world.sights[move.from].lengths[atom.first] > atom.second) !=
                  (world.sights[move.to].lengths[atom.first] > atom.second);
         });
}

/// A step of a path is a step of a process or a loss that is seen, with any other losses around it.
class Branches {
public:
  using Set = std::vector<bool>;

  Branches(const World& world, const Condition& first, const Condition& second)
      : all(world.sights.size(), true) {
    for (const Sight& sight : world.sights) {
      p.push_back(first.holds(sight));
      q.push_back(second.holds(sight));
    }
    Set hasStep(all.size());
    for (const live::Move& move : world.space.moves) {
      const bool isStep = move.kind == live::MoveKind::Step;
      hasStep[move.from] = hasStep[move.from] || isStep;
      if (isStep || isSeenLoss(world, move, first) || isSeenLoss(world, move, second))
        steps_.push_back(move);
      else if (move.kind == live::MoveKind::Loss)
        losses_.push_back(move);
    }
    mayEnd_ = no(beforeLosses(hasStep));
  }

  static Set no(Set set) {
    set.flip();
    return set;
  }
  static Set both(Set a, const Set& b) {
    for (size_t node = 0; node < a.size(); ++node)
      a[node] = a[node] && b[node];
    return a;
  }
  static Set either(const Set& a, const Set& b) { return no(both(no(a), no(b))); }

  [[nodiscard]] Set next(const Set& set) const {
    const Set after = beforeLosses(set);
    Set before(set.size());
    for (const live::Move& step : steps_)
      before[step.from] = before[step.from] || after[step.to];
    return beforeLosses(before);
  }
  [[nodiscard]] Set until(const Set& through, const Set& goal) const {
    return fixpoint(goal, [&](const Set& set) { return either(set, both(through, next(set))); });
  }
  [[nodiscard]] Set globally(const Set& inside) const {
    return fixpoint(inside, [&](const Set& set) { return both(set, either(mayEnd_, next(set))); });
  }

  Set all;
  Set p;
  Set q;

private:
  static Set fixpoint(Set set, const std::function<Set(const Set&)>& step) {
    for (Set last; set != last;)
      last = std::exchange(set, step(set));
    return set;
  }

  [[nodiscard]] Set beforeLosses(const Set& goal) const {
    return fixpoint(goal, [&](Set set) {
      for (const live::Move& loss : losses_)
        set[loss.from] = set[loss.from] || set[loss.to];
      return set;
    });
  }

  std::vector<live::Move> steps_;
  std::vector<live::Move> losses_;
  Set mayEnd_;
};

} // namespace

World survey(const live::Network& network, std::optional<uint32_t> capacity, size_t horizon) {
  return Surveyor(network, capacity, horizon).run();
}

std::optional<bool> decide(const World& world, const live::Question& question,
                           const Condition& first, const Condition& second) {
  live::Space space = world.space;
  for (size_t node = 0; node < space.letters.size(); ++node) {
    space.letters[node].p = first.holds(world.sights[node]);
    space.letters[node].q = second.holds(world.sights[node]);
  }
  for (live::Move& move : space.moves)
    if (question.qualifier != live::Qualifier::AlmostSurely &&
        (isSeenLoss(world, move, first) || isSeenLoss(world, move, second)))
      move.kind = live::MoveKind::Step;
  return live::decide(space, question);
}

bool decideCtl(const World& world, size_t formula, const Condition& first,
               const Condition& second) {
  const Branches at(world, first, second);
  const auto mayMeet = [&](const Branches::Set& set) -> bool {
    return at.until(at.all, Branches::both(at.p, set))[live::Space::Start];
  };
  switch (formula) {
  case 0: return !mayMeet(Branches::no(at.until(at.all, at.q)));
  case 1: return !mayMeet(at.globally(Branches::no(at.q)));
  case 2: return at.until(at.p, at.q)[live::Space::Start];
  case 3: return mayMeet(at.globally(at.q));
  case 4: return !mayMeet(at.next(Branches::no(at.q)));
  default: return at.next(at.next(Branches::either(at.p, at.q)))[live::Space::Start];
  }
}

} // namespace icm::naive_lengths
