// The rules of fairness (docs/liveness.md#fair-runs), as duties. Configurations and moves *ask* for
// a duty, and *pay* it. A loop is fair if it pays each duty that it asks for.
//
//   duty      asked for by                           paid by
//   Process   every configuration, if it has a step  a step of the process
//   Delivery  a write of a message                   a read of that message
//   Head      a configuration that can read a head   a read of the channel
//   Branch    a configuration that offers it         a step into the branch
//   Supply    a read of a message                    a write of it; only abstractions need this
//   Premise   a state with one condition             a state with another (see premises.h)
//
// Messages may also pile up for ever in a channel that is no longer read. None of them is lost, so
// no Delivery is due. Pile says that a write may do that, and Stir that the channel does not rest.
//
// A configuration in the middle of an atomic block pays Hold. It excuses no process.
#pragma once

#include "ir/agents.h"

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <set>

namespace icm {

struct Duty {
  enum class Kind : uint8_t { Process, Delivery, Head, Branch, Supply, Premise, Pile, Stir, Hold };

  Kind kind = Kind::Process;
  uint32_t subject = 0; ///< A component, a channel or a premise.
  uint64_t detail = 0;  ///< A message, or the number of a branch.

  auto operator<=>(const Duty&) const = default;
  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Duty& duty) { // NOLINT(*-identifier-naming)
    return Hash::combine(std::move(hash), duty.kind, duty.subject, duty.detail);
  }
};

/// A step, as fairness sees it.
struct Act {
  Agent agent;
  Action action = Action::Skip;
  ChannelId channel = 0;
  uint64_t message = 0;
  bool isInserted = false;

  [[nodiscard]] bool readsHead() const { return action == Action::Read && !isInserted; }
};

inline Act actOf(const Agent& agent, const Label& label, bool isInserted = false) {
  return {agent, label.action, label.channel, label.message, isInserted};
}

/// Of one configuration, or of one move.
struct Dues {
  /// For a configuration in which `act` can be taken.
  void offer(const Act& act);
  /// For a step. What it asks for depends on the channel, and is left to the caller.
  void take(const Act& act);

  [[nodiscard]] bool isHeld() const { return std::ranges::count(pays, Duty{Duty::Kind::Hold}) > 0; }

  std::vector<Duty> asks;
  std::vector<Duty> pays;
};

/// Numbers the dues of a graph. Number 0 has none.
class Ledger {
public:
  Ledger() { enter({}); }

  uint32_t enter(Dues dues);
  /// Both lists ascend.
  [[nodiscard]] const Dues& operator[](uint32_t entry) const { return entries_[entry]; }

private:
  std::deque<Dues> entries_;
  absl::flat_hash_map<std::pair<std::vector<Duty>, std::vector<Duty>>, uint32_t> ids_;
};

/// The dues of all that a loop visits.
class Tally {
public:
  void addConfiguration(const Dues& dues);
  void addMove(const Dues& dues);

  [[nodiscard]] bool isAsked(const Duty& duty) const { return asked_.contains(duty); }
  /// The duties that make the loop unfair, ascending.
  [[nodiscard]] std::vector<Duty> debts() const;

private:
  std::map<Duty, uint64_t> asked_; ///< For a process, by how many configurations.
  std::set<Duty> paid_;
  uint64_t configurations_ = 0;
};

} // namespace icm
