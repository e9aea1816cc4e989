// Cuts the middle out of a long trace, in bounded memory.
#pragma once

#include "evidence/trace/focus.h"

namespace icm {

/// As much of a World as rows show.
struct Snapshot {
  Snapshot() = default;
  Snapshot(const Model& model, const World& world);
  void apply(const Row& row);

  std::vector<Value> values;
  std::vector<ChannelView> channels;
  std::vector<StateId> states;
  bool isKnown = true;
};

class ExcerptReader {
public:
  virtual ~ExcerptReader() = default;

  virtual void begin(const Snapshot& start) = 0;
  virtual void add(const Row& row) = 0;
  virtual void omit(uint64_t steps, const Snapshot& after) = 0;
  virtual void beginLoop() = 0;
  virtual void end(const Snapshot& last) = 0;
};

/// In rows, for the prefix and for the loop.
struct ExcerptSize {
  static ExcerptSize everything() { return {Budget::NoLimit, Budget::NoLimit, 0}; }
  /// Half from each end, as far as that takes little memory.
  static ExcerptSize atMost(uint64_t rows) {
    const uint64_t last = std::min<uint64_t>(rows / 2, 2000);
    return {rows, rows - last, last};
  }

  uint64_t whole; ///< Up to this many, nothing is left out.
  uint64_t first;
  uint64_t last;
};

/// The rows that `focus` does not show are left out and do not count. Only the snapshots at the
/// start and at the end then have the true variables.
void readExcerpt(const Model& model, const Trace& trace, Calls calls, const Focus& focus,
                 ExcerptSize size, ExcerptReader& reader);

} // namespace icm
