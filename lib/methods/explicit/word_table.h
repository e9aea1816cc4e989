// Numbers words in the order they are first seen, for several threads at once. Nearly every word is
// known already, so a lookup takes no lock, and adding one does.
#pragma once

#include "support/big_array.h"
#include "support/bits.h"

#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

namespace icm {

class WordTable {
public:
  WordTable() { grow(FirstSlotBits); }

  /// Never 0.
  uint32_t intern(uint64_t word) {
    const uint32_t id = current_.load(std::memory_order_acquire)->probe(word).id;
    return id != 0 ? id : add(word);
  }
  static constexpr size_t MostAtOnce = 64;
  /// Sets an id for each. Their lookups overlap, and one that is as the one before needs none.
  void internAll(std::span<const uint64_t> words, uint32_t* ids);
  uint64_t operator[](uint32_t id) const {
    return current_.load(std::memory_order_acquire)->words[id];
  }

  void prefetch(uint32_t id) const {
    __builtin_prefetch(&current_.load(std::memory_order_acquire)->words[id]);
  }
  // No other thread may be using it during these two.
  [[nodiscard]] uint32_t size() const { return lastId_; }
  /// Frees the smaller tables that other threads may have been reading.
  void dropOldTables() { tables_.erase(tables_.begin(), tables_.end() - 1); }

private:
  static constexpr unsigned FirstSlotBits = 6;

  struct Table {
    struct Probe {
      uint32_t id;
      size_t place;
    };
    [[nodiscard]] size_t homeOf(uint64_t word) const { return scramble(word) >> shift; }
    Probe probe(uint64_t word) {
      for (size_t place = homeOf(word);; place = (place + 1) & (slots.size() - 1)) {
        const uint32_t id = std::atomic_ref(slots[place]).load(std::memory_order_acquire);
        if (id == 0 || words[id] == word)
          return {id, place};
      }
    }

    unsigned shift;
    BigArray<uint32_t> slots; ///< At most half are used.
    BigArray<uint64_t> words;
  };

  uint32_t add(uint64_t word);
  void grow(unsigned slotBits);

  std::atomic<Table*> current_ = nullptr;
  // Apart from what every lookup reads.
  alignas(64) std::mutex mutex_;
  uint32_t lastId_ = 0;
  std::vector<std::unique_ptr<Table>> tables_;
};

} // namespace icm
