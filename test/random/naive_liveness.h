// Liveness with its qualifiers, decided as plainly as possible and with no code from lib/: write
// out every configuration, with each loss as a move, and look at the strongly connected components.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <vector>

namespace icm::naive_liveness {

enum class Fault : uint8_t { Insertion, Lossy, Perfect };
enum class Action : uint8_t { Skip, Write, Read, Empty, Absent };

struct Label {
  Action action = Action::Skip;
  uint32_t channel = 0;
  uint32_t message = 0;
  auto operator<=>(const Label&) const = default;
};

struct Edge {
  uint32_t from = 0;
  uint32_t to = 0;
  Label label;
  /// The fair branch that it belongs to, from 1, or 0 for none.
  uint32_t fair = 0;
  /// Whether it is written as a branch of `choose`. The branch and its channel step are one step,
  /// so this changes no run.
  bool isBranch = false;
};

/// It starts in state 0.
struct Automaton {
  uint32_t states = 1;
  std::vector<Edge> edges;
  std::set<uint32_t> p;
  std::set<uint32_t> q;
  std::set<uint32_t> failed;
};

/// At most three automata with eight fair branches each, two channels and four messages.
struct Network {
  std::vector<Fault> channels;
  uint32_t messages = 2;
  std::vector<Automaton> automata;
};

/// The `_` of `c!_` and `c?_`.
constexpr uint32_t AnyMessage = UINT32_MAX;

enum class Operator : uint8_t {
  P,
  Q,
  Step,
  Not,
  And,
  Or,
  Implies,
  Iff,
  Next,
  Finally,
  Globally,
  Until,
  Release,
  WeakUntil
};

struct Formula {
  Operator op = Operator::P;
  std::vector<Formula> operands;
  /// For `Operator::Step`: the write or read that has just happened.
  Label step;
};

uint32_t countTemporal(const Formula& formula);

enum class Kind : uint8_t { Terminates, Leadsto, Recurs, Ltl, Never, Reachable, AgEf };
enum class Qualifier : uint8_t { None, EveryRun, Fairly, AlmostSurely };

struct Question {
  Kind kind = Kind::Terminates;
  Qualifier qualifier = Qualifier::None;
  Formula first;
  Formula second;
};

/// What a property sees of a configuration.
struct Letter {
  bool p = false;
  bool q = false;
  Label last;
};

/// `End` leads to a copy of a configuration with no step, and from the copy to itself.
enum class MoveKind : uint8_t { Step, Loss, End };

/// Each rule of fairness has a bit for each thing that it speaks of. An infinite run is fair if
/// each bit that it `asks` infinitely often is one that it `grants` infinitely often.
struct Move {
  MoveKind kind = MoveKind::Step;
  uint32_t from = 0;
  uint32_t to = 0;
  uint64_t asks = 0;
  uint64_t grants = 0;
};

/// The configurations by number. A move to one that was left out leads to `Beyond`, which has none.
struct Space {
  static constexpr uint32_t Beyond = 0;
  static constexpr uint32_t Start = 1;

  std::vector<Letter> letters;
  std::vector<Move> moves;
  bool isComplete = true;
};

/// Leaves out the configurations with more than `horizon` messages in a channel, and all after the
/// first few thousand. Unlike the capacity, that blocks no step.
Space explore(const Network& network, std::optional<uint32_t> capacity, uint32_t horizon = 8);

/// Whether the property holds. An incomplete space answers only if what it has shows the answer.
std::optional<bool> decide(const Space& space, const Question& question);

} // namespace icm::naive_liveness
