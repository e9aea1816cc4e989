// A flat machine as one property sees it: without the probes that it does not ask about and the
// timeouts that cannot happen, with its channel atoms as marks, and with the agents that a
// qualifier needs.
#pragma once

#include "decide/move_search.h"
#include "ir/channel_atoms.h"

namespace icm {

class AskedMachine {
public:
  /// With no `agents`, it is one process. `whole` and any `agents` must outlive it.
  AskedMachine(const Automaton& whole, const Agents* agents, const Property& property,
               const Inquiry& inquiry);
  AskedMachine(const AskedMachine&) = delete;
  AskedMachine& operator=(const AskedMachine&) = delete;

  [[nodiscard]] StepMachine machine() const { return {view_, *marked_, agents_}; }
  /// The runs of machine() unfold to runs of this.
  [[nodiscard]] const Automaton& control() const { return *control_; }
  /// Makes a run of control() one of the whole machine.
  void restoreIds(Witness& witness) const;

private:
  Automaton copy_;
  Agents ownAgents_;
  SplitAutomaton split_;
  std::vector<EdgeId> wholeIds_; ///< Of the edges of the copy, if it lacks some.
  const Automaton* control_;
  const Automaton* marked_;
  const Agents* agents_;
  ViewPtr view_;
};

} // namespace icm
