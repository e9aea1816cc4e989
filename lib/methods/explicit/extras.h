// What is rare has no field in a configuration: an echo, a state just before a failure, or the
// state of a probe. It is written out as bytes, and the configuration has the number of those as
// its *extra*. The bytes mean the same on every rank, and the numbers do not.
#pragma once

#include "support/bits.h"
#include "support/sequence_table.h"

#include <mutex>

namespace icm {

/// Shared by all threads. No bytes are number 0.
class Extras {
public:
  Extras() { table_.intern({}); }

  uint32_t intern(std::span<const uint8_t> bytes) {
    const std::scoped_lock lock(mutex_);
    return table_.intern(bytes).id;
  }
  void read(uint32_t id, std::vector<uint8_t>& bytes) {
    const std::scoped_lock lock(mutex_);
    bytes.assign(table_[id].begin(), table_[id].end());
  }
  uint32_t size() {
    const std::scoped_lock lock(mutex_);
    return table_.size();
  }

  /// The greatest value of the field stands for all that do not fit, and is in no configuration.
  static bool fits(uint32_t id, const BitField& field) { return id == 0 || id < field.mask; }

private:
  std::mutex mutex_;
  Budget unlimited_;
  SequenceTable<uint8_t> table_{unlimited_};
};

} // namespace icm
