// Evaluates a CTL formula on a part of a space, or on an approximate one.
//
// Each subformula has two sets of nodes: where it *surely* holds, by the certain moves alone, and
// where it *possibly* does, by all moves and by anything at all beyond the nodes not yet expanded.
// Negation swaps the two. On a whole, exact space they are the same.
//
// Paths are maximal: they are infinite, or end in a configuration with no step. A loss that the
// formula sees (see SeenLengths) is a step of a path, but none that the path must take.
#pragma once

#include "ir/machine.h"
#include "methods/abstraction/exploration.h"

#include <array>
#include <deque>

namespace icm {

class ModalCheck {
public:
  ModalCheck(const Formula& formula, const Automaton& control, Exploration& exploration,
             Budget& budget);

  /// At the initial configuration; nothing if it could be either.
  std::optional<bool> value();

  /// A run that shows the formula to have `value`, where one run can. The space must be exact.
  std::optional<Witness> explain(bool value);

private:
  using TermId = uint32_t;
  using Nodes = std::vector<bool>;

  /// With Not, And, SomeNext, SomeUntil and SomeGlobally only. `Mark` stands for any condition.
  struct Term {
    Connective connective;
    std::vector<TermId> operands;
    std::array<Nodes, 2> nodes; ///< Possibly, and surely. Empty until they are needed.
  };

  TermId add(Connective connective, std::vector<TermId> operands);
  TermId translate(const Formula& formula);
  const Nodes& nodesOf(TermId id, bool surely);
  Nodes evaluate(const Term& term, bool surely);

  enum class SeenLosses : uint8_t { Count, LeaveOut };

  [[nodiscard]] bool counts(EdgeId edge, bool surely, SeenLosses losses = SeenLosses::Count) const;
  [[nodiscard]] Nodes orUnsettled(Nodes nodes) const;
  [[nodiscard]] Nodes until(const Nodes& through, Nodes targets, bool surely,
                            SeenLosses losses = SeenLosses::Count) const;
  [[nodiscard]] Nodes next(const Nodes& targets, bool surely,
                           SeenLosses losses = SeenLosses::Count) const;
  [[nodiscard]] Nodes globally(const Nodes& nodes, bool surely) const;
  [[nodiscard]] Nodes deadEnds(bool surely) const;

  bool follow(TermId id, bool value);
  bool extendPath(const Nodes& through, const Nodes& targets);
  void followForever(const Nodes& nodes);

  const Automaton& control_;
  Exploration& exploration_;
  Budget& budget_;
  Graph graph_;
  Graph backwards_;
  Nodes isSettled_;
  std::deque<Term> terms_;
  TermId root_;
  std::vector<Node> path_{0};
  std::vector<Node> loop_;
};

} // namespace icm
