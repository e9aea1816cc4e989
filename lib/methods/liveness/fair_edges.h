// Which edges a fair run over unbounded channels may take infinitely often. It is Streett emptiness
// on an over-approximation, with what is true of every fair run over lossy or perfect channels:
//  - A message that is read infinitely often is written infinitely often.
//  - One that is written infinitely often is read infinitely often, unless its channel piles up.
//  - A channel does not pile up if its reader stands *ready* for any head, infinitely often.
//  - A process or a fair branch that surely has a step gets its turn.
#pragma once

#include "ir/faults.h"
#include "methods/abstraction/exploration.h"
#include "methods/liveness/premises.h"

namespace icm {

/// What is known of the channels in each state of a control graph.
struct Outlook {
  std::vector<bool> isPossible; ///< For each edge, whether some run may take it.
  /// For each state, the channels in which it can read whatever is at the head. Ascending.
  std::vector<std::vector<ChannelId>> ready;
};

/// Any message that is written may be anywhere.
Outlook plainOutlook(const Graph& control, const Rules& rules, Budget& budget);
/// By LetterOrder, with generations.
Outlook outlookByOrder(const Graph& control, const Rules& rules, Budget& budget);

class FairEdges {
public:
  /// The origin of each edge of `graph` is the one of `control` that it copies. A state with any
  /// edges has a copy of each. With no `agents`, a run need only keep the premises.
  FairEdges(const Graph& graph, const std::vector<bool>& isAccepting, const Graph& control,
            const Agents* agents, const Premises& premises, const Rules& rules, Budget& budget);

  // Each of these two drops more edges.
  void narrow(Outlook outlook);
  /// `exploration` is a complete one of the graph. It comes after the other.
  void narrow(const Exploration& exploration);

  /// For each edge of the graph, whether a fair, accepting run may take it infinitely often.
  [[nodiscard]] const std::vector<bool>& mayRecur() const { return mayRecur_; }
  [[nodiscard]] bool isEmpty() const { return std::ranges::count(mayRecur_, true) == 0; }
  /// Of an edge of the graph.
  [[nodiscard]] Act actAlong(EdgeId edge) const;

private:
  /// A graph with every run of `graph_`.
  struct Sketch {
    const Graph& graph;
    const std::vector<bool>& isAccepting;
    std::function<EdgeId(const Edge&)> copied; ///< The edge of `graph_`.
    /// Whether each configuration that its source stands for can take an edge of a perfect channel.
    std::function<bool(const Edge&)> isCertain;
  };

  void narrowBy(const Sketch& sketch);
  [[nodiscard]] Dues duesAt(const Sketch& sketch, StateId node) const;
  [[nodiscard]] Dues duesAlong(EdgeId edge) const;

  const Graph& graph_;
  const std::vector<bool>& isAccepting_;
  const Graph& control_;
  const Agents* agents_;
  const Premises& premises_;
  const Rules& rules_;
  Budget& budget_;
  Outlook outlook_;
  std::vector<bool> mayRecur_;
};

} // namespace icm
