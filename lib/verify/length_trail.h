// What a property with `len` sees along one run: a position for the start, for each step, and for
// each loss that changes one of its atoms. Inside an atomic block the atoms keep their values.
#pragma once

#include "ir/length_atoms.h"
#include "verify/channels.h"

namespace icm::proof {

class LengthTrail {
public:
  /// The run starts with empty channels. Both must outlive it.
  LengthTrail(const Automaton& control, const LengthAtoms& atoms);

  void addStep(StateId state, const std::vector<Content>& channels);
  void addLoss(const std::vector<Content>& channels);
  /// The loop must end in a position that is like the last one so far.
  void beginLoop();

  [[nodiscard]] bool measures(ChannelId channel) const;
  /// Whether all the atoms of a channel are true of it throughout the loop.
  [[nodiscard]] bool staysLong(ChannelId channel) const { return !wasShort_.contains(channel); }
  /// With no loop, the run stays in its last position.
  [[nodiscard]] bool settles(const Property& property) const;

private:
  struct Position {
    StateId state;
    std::vector<bool> atoms;

    bool operator==(const Position&) const = default;
  };

  Position positionIn(StateId state, const std::vector<Content>& channels);

  const Automaton& control_;
  const LengthAtoms& atoms_;
  std::vector<bool> isAtomic_;
  std::vector<Position> positions_;
  std::optional<size_t> loopStart_;
  std::set<ChannelId> wasShort_;
};

} // namespace icm::proof
