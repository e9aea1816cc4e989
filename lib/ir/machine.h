// The two forms of the IR: a network of automata, and the flat machine of the paper.
#pragma once

#include "ir/faults.h"
#include "ir/graph.h"
#include "ir/property.h"

#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace icm {

/// Marks the state after a failed `assert` or a value out of range. It ends a network's run.
constexpr std::string_view FailureMark = "@failed";
/// A state of a flat machine has finished if it has no edges. These two mark the exceptions: a
/// state with no edges where a process has not finished, and a state with edges where all have.
constexpr std::string_view StuckMark = "@stuck";
constexpr std::string_view FinishedMark = "@finished";
/// Marks the states of a flat machine that belong to a probe (see probes.h).
constexpr std::string_view ProbeMark = "@probe";

/// Marks the states of a flat machine in which an atomic block holds the run. Their other marks are
/// those from before the block.
constexpr std::string_view AtomicMark = "@atomic";
/// Marks those in which a block has ended, and the echo of its branch still holds the run.
constexpr std::string_view EchoMark = "@echo";

/// Whether it is one of those two, which keep the other processes from moving.
constexpr bool holdsRun(std::string_view mark) {
  return mark == AtomicMark || mark == EchoMark;
}

/// The automaton that runs the `init` blocks.
constexpr std::string_view BootName = "@boot";
/// The instance that holds the shared variables.
constexpr std::string_view SharedName = "@shared";

struct Channel {
  std::string name;
  Faults faults = Faults::Insertion;
  std::optional<uint32_t> capacity; ///< As declared.
};

constexpr size_t MaxChannels = 100'000;

/// The names that labels refer to.
struct Vocabulary {
  std::vector<Channel> channels;
  std::vector<std::string> alphabet;
  std::vector<std::string> events; ///< Empty in a flat machine.

  /// `c!a`, `a notin c`, ...
  [[nodiscard]] std::string spell(const Label& label) const;
  /// A `capacity` overrides those that are declared.
  [[nodiscard]] Rules rules(std::optional<uint32_t> capacity = std::nullopt) const;
};

struct Mark {
  std::string name;
  std::vector<StateId> states; ///< Ascending; may be empty.
  Span span;                   ///< Of its name, if it was read from the flat form.
};

struct Automaton {
  Graph graph;
  std::vector<std::string> stateNames; ///< Empty for the names q0, q1, ...
  std::vector<Mark> marks;

  [[nodiscard]] std::string stateName(StateId state) const;
  [[nodiscard]] bool hasStateWith(std::string_view mark) const;
  [[nodiscard]] bool canFail() const { return hasStateWith(FailureMark); }
  /// For each state, whether it has this mark, which need not exist.
  [[nodiscard]] std::vector<bool> statesWith(std::string_view mark) const;
  /// For each state, whether `condition`, which has no temporal operator, is true of it.
  [[nodiscard]] std::vector<bool> statesWhere(const Formula& condition) const;
  /// For each state of a flat machine, whether a run may end there without being a deadlock.
  [[nodiscard]] std::vector<bool> finishedStates() const;
};

/// The marks of each state, with equal sets numbered alike. The empty set is number 0.
struct MarkSets {
  explicit MarkSets(const Automaton& automaton);

  std::vector<uint32_t> ofState;
  std::vector<std::vector<uint32_t>> members; ///< For each set, indices into Automaton::marks.
};

struct Machine {
  Vocabulary vocabulary;
  Automaton control;
  std::vector<Property> checks;
};

/// Where a state stands to atomic blocks (docs/semantics.md#atomic-blocks).
enum class Atomicity : uint8_t {
  Outside,
  Start,  ///< Its edge leads into one.
  Inside, ///< Also where a guard reads shared variables.
};

/// A process or a machine instance.
struct Component {
  std::string name;
  Automaton automaton;
  /// For each state, how many branches of `choose` it is inside that no step has taken yet.
  std::vector<uint32_t> openChoices;
  std::vector<bool> isFinal; ///< For each state, whether it has run to its end or halted.
  // For each state too, but these may be empty if there is nothing to say.
  std::vector<Atomicity> atomicity;
  std::vector<bool> mayHalt; ///< Whether it counts as finished if the run ends here.

  /// Whether it runs on its own, rather than serving calls or starting the others.
  [[nodiscard]] bool isProcess() const;
};

/// A component in which no state is final or inside a `choose`.
Component plainComponent(std::string name, Automaton automaton);
/// One that is final where a flat machine with this `control` has finished.
Component componentOf(std::string name, Automaton control);

/// Wherever `condition` holds of the components' marks, the network is also in the initial state of
/// `automaton`. An edge of that ends the components' part in the run.
struct Probe {
  std::string name;
  Formula condition;
  Automaton automaton;
};

/// How the product of a network is to take its silent steps.
enum class Pace : uint8_t {
  Merged,  ///< It leaves out those that nothing can prevent or see.
  Exact,   ///< Each is a step, for a property that countsSkips().
  Halting, ///< Merged, and an echo halts all components (see verify/migration.h).
};

/// Whether a skip that no mark can tell may change the verdict. It ends a channel atom, and keeps a
/// process from what fairness would ask of it. It is also a chance to lose a message, and `ctl`
/// with nested operators can ask whether such a chance is left. `X` alone does not make it true:
/// that counts the steps of the merged machine, by definition.
bool countsSkips(const Property& property, const Vocabulary& vocabulary);
bool countsSkips(std::span<const Property> properties, const Vocabulary& vocabulary);

struct Network {
  Vocabulary vocabulary;
  std::vector<Component> components;
  std::vector<Property> checks;
  std::vector<Probe> probes;
  Pace pace = Pace::Merged; ///< No part of the flat form.

  [[nodiscard]] bool hasComponentWith(std::string_view mark) const;
  [[nodiscard]] bool hasAtomicBlocks() const;
  /// Whether some component has a state where it fails. The product may not reach it.
  [[nodiscard]] bool canFail() const { return hasComponentWith(FailureMark); }
};

using Module = std::variant<Machine, Network>;

/// Of the components.
std::vector<const Graph*> graphsOf(const Network& network);
/// The components first, and then any probes.
std::vector<const Automaton*> automataOf(const Network& network);
std::vector<const Automaton*> automataOf(const Module& module);

} // namespace icm
