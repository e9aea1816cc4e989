#include "naive_liveness.h"

#include <algorithm>
#include <numeric>

namespace icm::naive_liveness {
namespace {

using Moves = std::vector<Move>;
using Nodes = std::vector<bool>;
using Neighbours = std::vector<std::vector<uint32_t>>;

Neighbours neighbours(size_t size, const Moves& moves, bool isBackward) {
  Neighbours next(size);
  for (const Move& move : moves)
    next[isBackward ? move.to : move.from].push_back(isBackward ? move.from : move.to);
  return next;
}

/// Adds to `seen` what is new from `start` on, and lists it in postorder.
std::vector<uint32_t> flood(const Neighbours& next, uint32_t start, Nodes& seen) {
  std::vector<uint32_t> order;
  if (seen[start])
    return order;
  seen[start] = true;
  std::vector<std::pair<uint32_t, size_t>> stack{{start, 0}};
  while (!stack.empty()) {
    const uint32_t node = stack.back().first;
    const size_t index = stack.back().second++;
    if (index == next[node].size()) {
      order.push_back(node);
      stack.pop_back();
    } else if (const uint32_t target = next[node][index]; !seen[target]) {
      seen[target] = true;
      stack.emplace_back(target, 0);
    }
  }
  return order;
}

Nodes closure(const Nodes& starts, const Moves& moves, bool isBackward) {
  const Neighbours next = neighbours(starts.size(), moves, isBackward);
  Nodes seen(starts.size());
  for (uint32_t node = 0; node < starts.size(); ++node)
    if (starts[node])
      flood(next, node, seen);
  return seen;
}

/// For each node, a node that names its strongly connected component (Kosaraju).
std::vector<uint32_t> components(size_t size, const Moves& moves) {
  const Neighbours forward = neighbours(size, moves, false);
  const Neighbours backward = neighbours(size, moves, true);
  std::vector<uint32_t> order;
  Nodes seen(size);
  for (uint32_t node = 0; node < size; ++node)
    if (!forward[node].empty())
      std::ranges::copy(flood(forward, node, seen), std::back_inserter(order));
  std::ranges::reverse(order);
  std::vector<uint32_t> component(size);
  std::iota(component.begin(), component.end(), 0);
  seen.assign(size, false);
  for (const uint32_t root : order)
    for (const uint32_t node : flood(backward, root, seen))
      component[node] = root;
  return component;
}

/// Whether some cycle grants all that it asks. No such cycle has a move that asks for more than its
/// whole component grants, so those go until none is left.
bool hasGoodCycle(size_t size, Moves moves) {
  while (!moves.empty()) {
    const std::vector<uint32_t> component = components(size, moves);
    std::erase_if(moves,
                  [&](const Move& move) { return component[move.from] != component[move.to]; });
    std::vector<uint64_t> granted(size);
    for (const Move& move : moves)
      granted[component[move.from]] |= move.grants;
    if (std::erase_if(moves, [&](const Move& move) {
          return (move.asks & ~granted[component[move.from]]) != 0;
        }) == 0)
      break;
  }
  return !moves.empty();
}

/// A formula at one position. The masks have a bit for each temporal operator: `guess` says what it
/// needs of the next position, which for `X` is its operand and for the others themselves.
struct Position {
  Letter letter;
  uint32_t guess = 0;
  /// The only guess that can come before this position.
  uint32_t before = 0;
  /// The operators that put nothing off here. Each must be so infinitely often.
  uint32_t settled = 0;
  uint32_t nextBit = 1;

  bool evaluate(const Formula& formula) {
    const bool a = !formula.operands.empty() && evaluate(formula.operands[0]);
    const bool b = formula.operands.size() > 1 && evaluate(formula.operands[1]);
    const bool later = (guess & nextBit) != 0;
    const Label& step = formula.step;
    switch (formula.op) {
    case Operator::P: return letter.p;
    case Operator::Q: return letter.q;
    case Operator::Step:
      return step.action == letter.last.action && step.channel == letter.last.channel &&
             (step.message == AnyMessage || step.message == letter.last.message);
    case Operator::Not: return !a;
    case Operator::And: return a && b;
    case Operator::Or: return a || b;
    case Operator::Implies: return !a || b;
    case Operator::Iff: return a == b;
    case Operator::Next: record(a, true); return later;
    case Operator::Finally: return least(a || later, a);
    case Operator::Until: return least(b || (a && later), b);
    case Operator::Globally: return greatest(a && later, !a);
    case Operator::Release: return greatest(b && (a || later), !b);
    case Operator::WeakUntil: return greatest(b || (a && later), !a && !b);
    }
    return false;
  }

  bool least(bool value, bool isMet) { return record(value, !value || isMet); }
  bool greatest(bool value, bool isBroken) { return record(value, value || isBroken); }

  bool record(bool value, bool isSettled) {
    before |= value ? nextBit : 0;
    settled |= isSettled ? nextBit : 0;
    nextBit *= 2;
    return value;
  }
};

/// Whether one of the runs that the qualifier picks satisfies the formula.
bool someRun(const Space& space, Qualifier qualifier, const Formula& formula) {
  constexpr int AboveFairness = 40;
  const uint32_t guesses = 1U << countTemporal(formula);
  std::vector<Position> positions;
  Nodes starts;
  for (uint32_t node = 0; node < space.letters.size(); ++node)
    for (uint32_t guess = 0; guess < guesses; ++guess) {
      positions.push_back({space.letters[node], guess});
      starts.push_back(positions.back().evaluate(formula) && node == Space::Start);
    }
  Moves product;
  for (const Move& move : space.moves) {
    if (move.kind == MoveKind::End && qualifier == Qualifier::None)
      continue;
    for (uint32_t guess = 0; guess < guesses; ++guess) {
      const uint32_t to = (move.to * guesses) + guess;
      // A loss is no position of the word.
      const uint32_t before = move.kind == MoveKind::Loss ? guess : positions[to].before;
      const uint64_t fairness = qualifier == Qualifier::Fairly ? move.asks : 0;
      product.push_back({move.kind, (move.from * guesses) + before, to,
                         fairness | (uint64_t{guesses - 1} << AboveFairness),
                         move.grants | (uint64_t{positions[to].settled} << AboveFairness)});
    }
  }
  const Nodes reached = closure(starts, product, false);
  std::erase_if(product, [&](const Move& move) { return !reached[move.from]; });
  return hasGoodCycle(positions.size(), std::move(product));
}

Moves stepsAndLosses(const Space& space) {
  Moves moves = space.moves;
  std::erase_if(moves, [](const Move& move) { return move.kind == MoveKind::End; });
  return moves;
}

bool someInfiniteRun(const Space& space, Qualifier qualifier) {
  Moves moves = stepsAndLosses(space);
  if (qualifier != Qualifier::Fairly)
    for (Move& move : moves)
      move.asks = 0;
  return hasGoodCycle(space.letters.size(), std::move(moves));
}

Nodes where(const Space& space, const Formula& condition) {
  Nodes found(space.letters.size());
  for (uint32_t node = Space::Start; node < found.size(); ++node)
    found[node] = Position{space.letters[node]}.evaluate(condition);
  return found;
}

/// The transitions of positive probability. Node 2n is configuration n while it loses messages, one
/// by one, and node 2n + 1 is the same when it picks a step. With no step, it goes back to losing.
Moves markovChain(const Space& space) {
  Moves chain;
  for (uint32_t node = Space::Start; node < space.letters.size(); ++node)
    chain.push_back({MoveKind::Loss, 2 * node, (2 * node) + 1});
  for (const Move& move : space.moves) {
    const uint32_t from = (2 * move.from) + (move.kind == MoveKind::Loss ? 0 : 1);
    chain.push_back({move.kind, from, 2 * (move.kind == MoveKind::End ? move.from : move.to)});
  }
  return chain;
}

/// Almost every run comes to a bottom component, and takes all its transitions infinitely often.
bool failsWithPositiveProbability(const Space& space, const Question& question) {
  const size_t size = 2 * space.letters.size();
  Moves chain = markovChain(space);
  const std::vector<uint32_t> component = components(size, chain);
  const Nodes goal =
      where(space, question.kind == Kind::Leadsto ? question.second : question.first);
  Nodes isLeft(size);
  Nodes hasStep(size);
  Nodes hasGoal(size);
  for (const Move& move : chain) {
    const uint32_t home = component[move.from];
    isLeft[home] = isLeft[home] || component[move.to] != home;
    hasStep[home] = hasStep[home] || move.kind == MoveKind::Step;
    hasGoal[home] = hasGoal[home] || goal[move.from / 2];
  }
  Nodes starts(size);
  starts[(2 * Space::Start) + 1] = true;
  Nodes reached = closure(starts, chain, false);
  if (question.kind == Kind::Leadsto) {
    const Nodes request = where(space, question.first);
    for (uint32_t node = 0; node < size; ++node)
      starts[node] = reached[node] && request[node / 2];
    std::erase_if(chain, [&](const Move& move) { return goal[move.from / 2]; });
    reached = closure(starts, chain, false);
  }
  for (uint32_t node = 2 * Space::Start; node < size; ++node) {
    const uint32_t home = component[node];
    const bool isBad = question.kind == Kind::Terminates ? hasStep[home] : !hasGoal[home];
    if (reached[node] && !isLeft[home] && isBad)
      return true;
  }
  return false;
}

/// For `ctl` a step includes the losses before it, so no path ends where a loss enables a step.
bool isSomewhereOutOfReach(const Space& space, const Formula& condition) {
  const Moves moves = stepsAndLosses(space);
  Nodes goal = where(space, condition);
  goal[Space::Beyond] = true;
  const Nodes hasWay = closure(goal, moves, true);
  return !hasWay[Space::Start] ||
         std::ranges::any_of(moves, [&](const Move& move) { return !hasWay[move.to]; });
}

Formula unary(Operator op, const Formula& operand) {
  return {op, {operand}};
}

bool asksForOneRun(const Question& question) {
  return question.kind == Kind::Reachable ||
         (question.kind == Kind::Recurs &&
          (question.qualifier == Qualifier::None || question.qualifier == Qualifier::Fairly));
}

/// Whether the space has the run that the question asks for, or else a counterexample.
bool hasEvidence(const Space& space, const Question& question) {
  using enum Operator;
  const auto& [kind, qualifier, first, second] = question;
  if (qualifier == Qualifier::AlmostSurely)
    return failsWithPositiveProbability(space, question);
  Formula formula = first;
  switch (kind) {
  case Kind::Terminates: return someInfiniteRun(space, qualifier);
  case Kind::Never:
  case Kind::Reachable: return std::ranges::count(where(space, first), true) > 0;
  case Kind::AgEf: return isSomewhereOutOfReach(space, first);
  case Kind::Leadsto: formula = unary(Globally, {Implies, {first, unary(Finally, second)}}); break;
  case Kind::Recurs: formula = unary(Globally, unary(Finally, first)); break;
  case Kind::Ltl: break;
  }
  return someRun(space, qualifier, asksForOneRun(question) ? formula : unary(Not, formula));
}

} // namespace

uint32_t countTemporal(const Formula& formula) {
  uint32_t count = formula.op >= Operator::Next ? 1 : 0;
  for (const Formula& operand : formula.operands)
    count += countTemporal(operand);
  return count;
}

std::optional<bool> decide(const Space& space, const Question& question) {
  if (hasEvidence(space, question))
    return asksForOneRun(question);
  return space.isComplete ? std::optional(!asksForOneRun(question)) : std::nullopt;
}

} // namespace icm::naive_liveness
