// Moves the state of one process between its fields in a configuration and a frame (see
// engine/process_code.h). A variable has a field only if it may be live where the process rests,
// and that field is zero wherever the variable is dead.
#pragma once

#include "ir/size_guard.h"
#include "methods/engine/process_code.h"
#include "methods/explicit/layout.h"

namespace icm {

/// What does not depend on the layout.
struct FrameShape {
  /// The fields that come before those of the variables.
  enum Field : uint8_t { Place, Mark, OpenChoices, Serving, Awaiting, FirstVariable };
  struct Cell {
    uint32_t index; ///< In the frame.
    int64_t low;
  };
  /// Some adjacent `cells`.
  struct Run {
    uint32_t first;
    uint32_t last;
  };

  FrameShape(const System& system, const ProcessCode& process, SizeGuard& guard);

  std::vector<unsigned> fields;       ///< Their widths.
  std::vector<Cell> cells;            ///< For each field of a variable.
  std::vector<Address> places;        ///< Where it may rest.
  std::vector<uint32_t> placeOf;      ///< For each address, an index into `places`, or NoId.
  std::vector<std::vector<Run>> live; ///< For each place.
  std::vector<Run> watched;
  std::vector<uint32_t> watchedCells; ///< In the frame.
  size_t size;                        ///< Of a frame.
};

class FramePacker {
public:
  FramePacker(const FrameShape& shape, std::span<const BitField> fields);

  [[nodiscard]] Address addressIn(const uint64_t* words) const {
    return shape_.places[fields_[FrameShape::Place].of(words)];
  }
  [[nodiscard]] const BitField& field(FrameShape::Field which) const { return fields_[which]; }

  /// Dead variables stay as they were.
  void unpack(const uint64_t* words, int64_t* frame) const {
    unpack(words, shape_.live[fields_[FrameShape::Place].of(words)], frame);
  }
  /// The same for just what a property may see.
  void unpackWatched(const uint64_t* words, int64_t* frame) const {
    unpack(words, shape_.watched, frame);
  }
  /// The frame must be at a resting place. It leaves the fields of calls alone.
  void pack(const int64_t* frame, uint64_t* words) const {
    clear(words);
    const uint32_t place = shape_.placeOf[frame[Frame::Place]];
    const auto put = [&](const BitField& field, uint64_t value) {
      words[field.word] |= value << field.shift;
    };
    put(fields_[FrameShape::Place], place);
    put(fields_[FrameShape::Mark], frame[Frame::Mark]);
    put(fields_[FrameShape::OpenChoices], frame[Frame::OpenChoices]);
    for (const auto& [first, last] : shape_.live[place]) {
      // One store for each word, since the next would have to wait for it.
      uint32_t word = cells_[first].field.word;
      uint64_t bits = 0;
      for (const Placed& cell : std::span(cells_).subspan(first, last - first)) {
        if (cell.field.word != word)
          words[std::exchange(word, cell.field.word)] |= std::exchange(bits, 0);
        bits |= (frame[cell.index] - cell.low) << cell.field.shift;
      }
      words[word] |= bits;
    }
  }
  void clear(uint64_t* words) const {
    for (const auto& [word, kept] : others_)
      words[word] &= kept;
  }

private:
  struct Placed {
    BitField field;
    uint64_t low;
    uint32_t index;
  };

  void unpack(const uint64_t* words, std::span<const FrameShape::Run> runs, int64_t* frame) const {
    frame[Frame::Place] = addressIn(words);
    frame[Frame::Mark] = static_cast<int64_t>(fields_[FrameShape::Mark].of(words));
    frame[Frame::OpenChoices] = static_cast<int64_t>(fields_[FrameShape::OpenChoices].of(words));
    for (const auto& [first, last] : runs)
      for (const Placed& cell : std::span(cells_).subspan(first, last - first))
        frame[cell.index] = static_cast<int64_t>(cell.field.of(words) + cell.low);
  }

  const FrameShape& shape_;
  std::span<const BitField> fields_;
  std::vector<Placed> cells_;
  std::vector<std::pair<uint32_t, uint64_t>> others_; ///< For each of its words, the bits to keep.
};

} // namespace icm
