// The atoms `len(c) > k`, to which every comparison of lengths is reduced. They stand in a formula
// as marks, though no state has them: they depend on what the channels hold.
#pragma once

#include "ir/machine.h"
#include "support/budget.h"
#include "support/name_table.h"

#include <absl/functional/function_ref.h>

#include <map>

namespace icm {

/// The greatest k.
constexpr uint32_t MaxLengthBound = 1'000'000;

struct LengthRange {
  uint32_t low = 0;
  uint32_t high = NoId; ///< NoId for none.

  auto operator<=>(const LengthRange&) const = default;
};

/// The condition that the length of `channel` is in `range`.
Formula lengthWithin(std::string_view channel, LengthRange range);

/// Reads `len(c) > 2`, or that with another comparison, from the start of `text`, a view into
/// `file`, and takes it off. Nothing if `text` does not start with `len(`. Throws InputError.
std::optional<Formula> readLengthComparison(const SourceFile& file, std::string_view& text,
                                            const NameTable& channels);

struct LengthAtom {
  std::string name;
  ChannelId channel = 0;
  uint32_t bound = 0; ///< It holds if the channel has more messages.
  uint32_t place = 0; ///< Among the marks that it was found in.
};
/// In the order of their names.
using LengthAtoms = std::vector<LengthAtom>;

LengthAtoms lengthAtomsAmong(const MarkNames& marks, const Vocabulary& vocabulary);

/// Those of the property and, if it measures a channel, the one that tells where it must not look.
MarkNames marksSeenBy(const Property& property);

/// Is given a length atom, and whether it stands negated.
using AtomFilter = absl::FunctionRef<bool(std::string_view atom, bool isNegated)>;
/// Gives each length atom that `picks` picks the value that favours the condition, in each place.
/// So the result holds wherever the condition does.
Formula assumingLengths(const Formula& condition, AtomFilter picks);

/// A range for each channel that it says something of.
using LengthBox = std::map<ChannelId, LengthRange>;

/// The lengths with which `condition` holds in a state that has just the marks that `has`.
std::vector<LengthBox> boxesWhere(const Formula& condition, const LengthAtoms& atoms,
                                  absl::FunctionRef<bool(std::string_view)> has, Budget& budget);

/// The losses that bring the lengths into the box, each by its channel. Nothing if none do.
std::optional<std::vector<ChannelId>> lossesInto(const LengthBox& box,
                                                 absl::FunctionRef<uint32_t(ChannelId)> lengthOf,
                                                 absl::FunctionRef<bool(ChannelId)> isLossy);

} // namespace icm
