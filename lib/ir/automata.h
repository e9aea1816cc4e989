// The automata of a network, a state at a time. They may be written down in a Network, or be
// unfolded from processes as they are asked for. product/network_moves.h takes its steps from
// either.
#pragma once

#include "ir/machine.h"
#include "support/name_table.h"

#include <absl/functional/function_ref.h>

namespace icm {

using ComponentId = uint32_t;

struct LocalState {
  /// A state of the same component that stands for all those with the same marks.
  StateId firstLike = 0;
  uint32_t openChoices = 0;    ///< As in Component.
  ComponentId waitsFor = NoId; ///< The one component that all its edges wait for, if there is one.
  bool accepts = false;        ///< Whether it waits for a handshake at all.
  bool isFinal = false;
  bool isFailed = false;
  Atomicity atomicity = Atomicity::Outside;
  bool mayHalt = false;
};

/// Edges stay where they are for as long as the object lives.
class Automata {
public:
  using EdgeVisitor = absl::FunctionRef<void(const Edge&)>;

  Automata() = default;
  Automata(const Automata&) = delete;
  Automata& operator=(const Automata&) = delete;
  virtual ~Automata() = default;

  [[nodiscard]] ComponentId size() const { return states_.size(); }
  [[nodiscard]] LocalState at(ComponentId id, StateId state) const { return states_[id][state]; }
  [[nodiscard]] bool hasAtomicBlocks() const { return hasAtomicBlocks_; }
  /// Whether it only moves in calls.
  [[nodiscard]] bool isInstance(ComponentId id) const { return isInstance_[id]; }
  /// The component that runs the `init` blocks, or NoId.
  [[nodiscard]] ComponentId boot() const { return boot_; }
  /// The components that may call it, ascending.
  [[nodiscard]] const std::vector<ComponentId>& callersOf(ComponentId id) const {
    return callers_[id];
  }
  /// Whether an atomic block may find it busy, and give way. It then matters when it returns.
  [[nodiscard]] bool isContended(ComponentId id) const {
    return hasAtomicBlocks_ && isInstance_[id] && callers_[id].size() > 1;
  }
  /// Of all components.
  [[nodiscard]] const NameTable& markNames() const { return markNames_; }

  [[nodiscard]] virtual StateId initialOf(ComponentId id) const = 0;
  /// Indices into markNames().
  [[nodiscard]] virtual std::span<const uint32_t> marksOf(ComponentId id, StateId state) const = 0;
  /// An order of the states that does not depend on when they were met.
  [[nodiscard]] virtual bool precedes(ComponentId /*id*/, StateId a, StateId b) const {
    return a < b;
  }
  /// It may leave out those that accept a handshake.
  virtual void forEachEdge(ComponentId id, StateId state, EdgeVisitor visit) = 0;
  /// The only edge of a state, if it has just one that may be taken at once. Else null.
  virtual const Edge* soleEdge(ComponentId id, StateId state) = 0;
  virtual void forEachAccept(ComponentId id, StateId state, EventId event, EdgeVisitor visit) = 0;
  /// The components that accept `event` in some state.
  [[nodiscard]] virtual std::span<const ComponentId> acceptersOf(EventId event) const = 0;
  /// Adds those that may be the other side of a handshake of this state.
  virtual void addPartners(ComponentId id, StateId state, std::vector<ComponentId>& partners) = 0;

protected:
  std::vector<std::vector<LocalState>> states_; ///< For each component.
  std::vector<bool> isInstance_;
  std::vector<std::vector<ComponentId>> callers_;
  NameTable markNames_; ///< With AtomicMark and EchoMark, if it has such blocks.
  ComponentId boot_ = NoId;
  bool hasAtomicBlocks_ = false;
};

} // namespace icm
