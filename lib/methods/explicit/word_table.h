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
  uint64_t operator[](uint32_t id) const {
    return current_.load(std::memory_order_acquire)->words[id];
  }

  void prefetch(uint32_t id) const {
    __builtin_prefetch(&current_.load(std::memory_order_acquire)->words[id]);
  }
  // These two are for a word that will soon be interned, in this order.
  void prefetchSlot(uint64_t word) const {
    const Table& table = *current_.load(std::memory_order_acquire);
    __builtin_prefetch(&table.slots[scramble(word) >> table.shift]);
  }
  void prefetchWord(uint64_t word) const {
    Table& table = *current_.load(std::memory_order_acquire);
    __builtin_prefetch(&table.words[std::atomic_ref(table.slots[scramble(word) >> table.shift])
                                        .load(std::memory_order_relaxed)]);
  }
  /// Frees the smaller tables that other threads may have been reading. None may be using it now.
  void dropOldTables() { tables_.erase(tables_.begin(), tables_.end() - 1); }

private:
  static constexpr unsigned FirstSlotBits = 6;

  struct Table {
    struct Probe {
      uint32_t id;
      size_t place;
    };
    Probe probe(uint64_t word) {
      for (size_t place = scramble(word) >> shift;; place = (place + 1) & (slots.size() - 1)) {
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
