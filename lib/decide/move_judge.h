// Looks for a run that settles a property among the moves that a search has seen.
#pragma once

#include "decide/run_graph.h"
#include "methods/liveness/duties.h"

namespace icm {

/// Its legs start in nodes of a StateGraph, and their kinds are its moves.
struct MovePath {
  std::vector<Leg> prefix;
  std::vector<Leg> loop;
  StateId end = 0; ///< Of the prefix.

  [[nodiscard]] size_t size() const { return prefix.size() + loop.size(); }
};

struct SeenMoves {
  const StateGraph& space;
  const Layout& layout;
  const Rules& rules;
  std::vector<Act> acts; ///< For each move. Of a loss, only the channel counts.
  Palette palette;

  /// Whether the move leaves out a message that could make a difference later.
  [[nodiscard]] bool lacksRoom(uint32_t move) const {
    const PackedStep& step = space.moves()[move];
    return step.overflows && layout.channels[step.label.channel].cells > 0;
  }
};

/// If it has no path, is whole, and no channel is too short, no run settles the property.
struct Ruling {
  std::optional<MovePath> path; ///< A short one.
  bool isWhole = false;         ///< Whether more configurations of this room could not matter.
  std::set<ChannelId> tooShort;
};

/// The property is `reachable`, `never`, or one that may have a qualifier.
Ruling judgeMoves(const SeenMoves& seen, const Property& property, Budget& budget);

} // namespace icm
