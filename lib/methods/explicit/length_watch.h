// The lengths of channels, as the explicit search sees them. A length atom is a visible mark, which
// the channels give and no process.
//
// A search for a goal takes no loss that a step does not need. So it also stops where losses would
// bring the goal about.
#pragma once

#include "methods/explicit/stubborn.h"

namespace icm {

/// Makes each user of a measured channel an owner of its atoms, and each process one of AtomicMark.
void addOwnersOfLengths(const Aim& aim, Subject& subject);

class LengthWatch {
public:
  /// All three must outlive it.
  LengthWatch(const Aim& aim, const Subject& subject, const Layout& layout);

  /// Adds the atoms that hold.
  void addMarks(const uint64_t* words, Marks& marks) const;
  /// The fewest that bring about Aim::goal, each by its channel. Nothing if none do.
  std::optional<std::vector<ChannelId>> lossesToGoal(const uint64_t* words, const Marks& marks,
                                                     Budget& budget) const;

  /// For each channel, or empty if none is measured.
  std::vector<LengthBias> biases;
  /// It holds wherever the goal does, now or after losses.
  Formula nearGoal;
  bool mayLoseToGoal = false;

private:
  const Aim& aim_;
  const Subject& subject_;
  const Layout& layout_;
};

} // namespace icm
