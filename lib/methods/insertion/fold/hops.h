// The interpreter's fast path. In a *shape*, a control state with the lengths of the folded
// channels, every threshold and emptiness test has a known outcome, and only a head letter can
// still decide the move. A *hop* is that move and the sure ones after it, as one change of bits:
//
//   q0 -> q1 : c?1, q1 -> q2 : d!0, q2 -> q3 : c empty     c >>= 1, d keeps its bits; 3 steps
//
// Hops are recorded from FoldedChannels when first needed. Running one takes no branch on a letter.
#pragma once

#include "methods/insertion/fold/folded_channels.h"
#include "support/sequence_table.h"

namespace icm {

/// Which hop leaves a shape: `firstHop`, plus the letter.
struct Look {
  uint32_t firstHop = 0;
  uint32_t word = Register::Unused;
  uint16_t shift = 0;
  uint16_t mask = 0;
};

struct Hop {
  enum class Kind : uint8_t {
    Plain,
    ToCheckpoint,
    End,     ///< Of the stretch.
    Opaque,  ///< The move is no single change, so FoldedChannels must take it.
    Unknown, ///< Not recorded yet.
  };

  Change change;
  Look next; ///< That of `to`.
  ShapeId to = 0;
  Kind kind = Kind::Unknown;

  [[nodiscard]] bool moves() const { return kind <= Kind::ToCheckpoint; }
};

class Hops {
public:
  struct Shape {
    Look look;
    StateId state;
    uint32_t slot;        ///< The one whose head decides, or NoId.
    uint32_t letterCount; ///< It has this many hops.
    uint64_t fingerprint;
  };

  explicit Hops(const FoldPlan& plan);

  /// NoId if it is new and there is no more room.
  ShapeId shapeOf(StateId state, const FoldedChannels& channels);
  [[nodiscard]] const Shape& shape(ShapeId id) const { return shapes_[id]; }
  [[nodiscard]] uint32_t shapeCount() const { return shapes_.size(); }
  /// Gives `channels` the extents of a shape.
  void restore(ShapeId id, FoldedChannels& channels) const {
    const size_t count = channels.extents.size();
    std::copy_n(extents_.data() + (id * count), count, channels.extents.data());
  }
  /// It is not Unknown.
  Hop hop(ShapeId from, uint32_t letter);
  [[nodiscard]] const std::vector<uint32_t>& packedWords() const { return packedWords_; }

  /// Runs hops until the stretch ends or pauses, or leaves off before an Opaque one.
  Stop run(ShapeId from, uint64_t* registers);

private:
  /// The slot whose head the moves of `state` depend on, NoId, or Several.
  [[nodiscard]] uint32_t decidingSlot(StateId state, const FoldedChannels& channels) const;
  ShapeId addShape(StateId state, const FoldedChannels& channels);
  /// Fires `edge` in `scratch_` if `change` can take it in.
  bool absorb(const LeanEdge& edge, Change& change);
  Hop record(ShapeId from, uint32_t letter);

  const FoldPlan& plan_;
  /// Which hops are recorded depends on the engine, so that must not count as work.
  Budget unlimited_;
  FoldedChannels scratch_;
  std::vector<uint32_t> packedWords_;
  SequenceTable<uint32_t> keys_;
  std::vector<uint32_t> key_;
  BigArray<ShapeId> lastShape_; ///< For each state.
  BigArray<Shape> shapes_;
  BigArray<FoldedChannels::Extent> extents_; ///< For each shape, one for each slot.
  BigArray<Hop> hops_;
};

} // namespace icm
