// Takes the successors of a round to the rank that owns them, and sorts them by shard there.
//
// Each rank has its own keys, so a configuration travels as its words. A hash of some or all of
// those picks the owner. A *query* is a successor about which the sender wants to know one bit.
// With a single rank, all that is left is the sorting.
#pragma once

#include "methods/explicit/search/packed_space.h"
#include "methods/explicit/search/seen_set.h"
#include "support/parcel.h"

#include <atomic>

namespace icm {

class Post {
public:
  struct Query {
    operator uint64_t() const { return key; }
    /// Queries may share their answer, which is then yes if one of them has that.
    void sayYes() const { std::atomic_ref(*answer).store(1, std::memory_order_relaxed); }

    uint64_t key;
    uint8_t* answer;
  };

  explicit Post(PackedSpace& space);

  /// The words below that node of the tree count, but for the automaton's state and the extra.
  void pickOwnersBy(uint32_t node);
  [[nodiscard]] unsigned ownerOf(const uint64_t* words) const {
    uint64_t hash = 0;
    for (size_t index = 0; index < owning_.size(); ++index)
      hash = (std::rotl(hash, 29) ^ (words[index] & owning_[index])) * SecondScrambler;
    return highProduct(scramble(hash), ranks_);
  }
  [[nodiscard]] bool owns(const uint64_t* words) const { return ownerOf(words) == rank_; }

  /// On the thread of `worker`, for successors that its expander has just given. With an `answer`
  /// they are queries, and that must stay where it is until reply().
  void send(unsigned worker, Expander& expander, Configurations successors, uint8_t* answer) {
    Desk& desk = desks_[worker];
    for (size_t index = 0; index < successors.size(); ++index) {
      const uint64_t* words = successors[index];
      if (job_ == nullptr) {
        desk.file(expander.keyOf(words), answer);
        continue;
      }
      // Its own go by the same way, since a branch here could not be predicted.
      Outbox& box = desk.outboxes[ownerOf(words)];
      copyWords(words, (answer != nullptr ? box.queries : box.others).extend(width_), width_);
      if (answer != nullptr)
        box.answers.append(answer);
    }
  }

  // Every rank must call these, in this order. The first and the last are one exchange each.
  /// The result covers the shapes that the ranks have given, and the keys that have arrived.
  SeenSet::Shape deliver(SeenSet::Shape shape);
  [[nodiscard]] size_t mostInOneShard() const;
  /// Calls `take` with some spans of keys and of queries: all that belong to the shard.
  template <class Take>
  void drain(size_t shard, Take take) {
    const auto empty = [&](auto& items) {
      if (!items.empty())
        take(std::span(items.begin(), items.end()));
      items.shrinkTo(0);
    };
    for (Desk& desk : desks_) {
      empty(desk.keys.at(shard));
      empty(desk.queries.at(shard));
    }
  }
  /// It may be left out if no rank has sent a query.
  void reply();

private:
  struct Outbox {
    BigArray<uint64_t> queries;
    BigArray<uint64_t> others;
    BigArray<uint8_t*> answers;
  };
  /// Each thread has one.
  struct alignas(64) Desk {
    void file(uint64_t key, uint8_t* answer) {
      keyBits |= key;
      if (answer != nullptr)
        append(queries[shardOf(key)], {key, answer});
      else
        append(keys[shardOf(key)], key);
    }
    /// The processor does not follow so many streams by itself.
    template <class T>
    static void append(BigArray<T>& items, T item) {
      T* const place = items.extend(1);
      *place = item;
      __builtin_prefetch(reinterpret_cast<char*>(place) + 128, 1);
    }

    std::array<BigArray<uint64_t>, ShardCount> keys;
    std::array<BigArray<Query>, ShardCount> queries;
    uint64_t keyBits = 0;
    std::vector<Outbox> outboxes; ///< For each rank.
  };
  struct Arrival {
    Configurations configurations;
    uint8_t* answers; ///< One for each, or null.
  };

  void exchange(SeenSet::Shape& shape);
  void pack(unsigned rank);
  void unpack(unsigned rank);
  void file(unsigned worker, const Arrival& arrival);

  PackedSpace& space_;
  Job* job_; ///< Null for a single rank.
  unsigned rank_ = 0;
  unsigned ranks_ = 1;
  uint32_t width_;
  std::vector<uint64_t> owning_; ///< For each word, the bits that count for the owner.
  std::vector<Desk> desks_;
  std::vector<Arrival> arrivals_;
  // For each rank.
  std::vector<Parcel> out_;
  std::vector<Parcel> in_;
  std::vector<std::vector<uint8_t>> replies_;
};

/// Configurations for another rank, with the bytes of their extras.
void putConfigurations(Parcel& parcel, PackedSpace& space,
                       std::span<const std::span<const uint64_t>> parts);
/// They lie in the parcel, and have the extras of this rank. One that does not fit is a shortage.
Configurations takeConfigurations(Parcel& parcel, PackedSpace& space);
/// A hash that is the same on every rank.
uint64_t fingerprintOf(std::span<const uint64_t> words, PackedSpace& space);

} // namespace icm
