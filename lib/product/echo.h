// A branch of `choose` is taken together with its first channel step. The marks that it passed on
// the way are shown after that step, a skip apart: an *echo* (docs/semantics.md#choice).
//
//   choose { mark a; mark b; c!0; }       c!0, then a, then b, then what follows the write
//
// The components that an echo holds do not move until it lets them go. All others may, unless
// the channel step has failed.
#pragma once

#include "ir/automata.h"
#include "ir/machine.h"

namespace icm {

/// A state for each component, and then its echoes, by component. So a tuple means the same to
/// every search of the network.
using Tuple = std::vector<uint32_t>;

/// An atomic block shows the marks from before it as an echo too. That one holds all components.
enum class Hold : uint8_t {
  None,
  Block,    ///< This component moves next in the block. The echo waits for the end of that.
  Spinning, ///< The block goes round for ever.
  Showing,  ///< The block has ended or given way, and its branch has changes left to show.
};

/// The part of an echo that one component shows.
struct Echo {
  ComponentId component;
  ComponentId leader;         ///< It opened the branch, and takes the echo's skips.
  std::vector<StateId> shown; ///< States with the marks to show, from now on. Never empty.
  Hold hold = Hold::None;     ///< At most one in a tuple has any.
};

// In these, `count` is the number of components.
void addEchoes(Tuple& tuple, size_t count, std::vector<Echo> echoes);
std::vector<Echo> echoesIn(const Tuple& tuple, size_t count);
/// The leader of the echo that holds `id`, or NoId.
ComponentId holderOf(const Tuple& tuple, size_t count, ComponentId id);
/// How an atomic block holds the run.
Hold holdIn(const Tuple& tuple, size_t count);
inline bool isHeldByBlock(const Tuple& tuple, size_t count) {
  return holdIn(tuple, count) != Hold::None;
}
/// That of a flat machine, for any Hold but None.
inline std::string_view markOf(Hold hold) {
  return hold == Hold::Showing ? EchoMark : AtomicMark;
}
/// Takes the echoes of that block out of the tuple. The one that has the Hold comes first.
std::vector<Echo> takeEchoesOfBlock(Tuple& tuple, size_t count);
/// The state whose marks `id` shows.
StateId shownState(const Tuple& tuple, size_t count, ComponentId id);
/// Takes one skip of the echo.
void advanceEcho(Tuple& tuple, size_t count, ComponentId leader);
/// `part` is a tuple of a network that has just `members`. Puts its states and echoes in `tuple`.
void replacePart(Tuple& tuple, size_t count, Tuple part, std::span<const ComponentId> members);

} // namespace icm
