#include "methods/explicit/word_table.h"

#include "support/budget.h"

#include <array>

namespace icm {
namespace {

constexpr unsigned MaxSlotBits = 32;

} // namespace

void WordTable::grow(unsigned slotBits) {
  if (slotBits > MaxSlotBits)
    throw Stopped("there are more than 2^31 parts of configurations to store");
  const size_t slots = size_t{1} << slotBits;
  auto table = std::make_unique<Table>(
      Table{WordBits - slotBits, BigArray<uint32_t>(slots), BigArray<uint64_t>(slots / 2)});
  for (uint32_t id = 1; id <= lastId_; ++id) {
    const uint64_t word = table->words[id] = (*this)[id];
    table->slots[table->probe(word).place] = id;
  }
  tables_.push_back(std::move(table));
  current_.store(tables_.back().get(), std::memory_order_release);
}

void WordTable::internAll(std::span<const uint64_t> words, uint32_t* ids) {
  // NOLINTBEGIN(*-member-init)
  std::array<uint64_t, MostAtOnce> distinct;
  std::array<uint32_t, MostAtOnce> found;
  // NOLINTEND(*-member-init)
  uint32_t count = 0;
  for (size_t index = 0; index < words.size(); ++index) {
    distinct[count] = words[index];
    count += index == 0 || words[index] != words[index - 1] ? 1 : 0;
    ids[index] = count - 1;
  }
  Table& table = *current_.load(std::memory_order_acquire);
  for (const uint64_t word : std::span(distinct).first(count))
    __builtin_prefetch(&table.slots[table.homeOf(word)]);
  for (const uint64_t word : std::span(distinct).first(count))
    __builtin_prefetch(&table.words[std::atomic_ref(table.slots[table.homeOf(word)])
                                        .load(std::memory_order_relaxed)]);
  for (size_t index = 0; index < count; ++index)
    found[index] = intern(distinct[index]);
  for (uint32_t& id : std::span(ids, words.size()))
    id = found[id];
}

uint32_t WordTable::add(uint64_t word) {
  const std::scoped_lock lock(mutex_);
  if (lastId_ + 1 == tables_.back()->words.size())
    grow(WordBits - tables_.back()->shift + 1);
  Table& table = *tables_.back();
  const auto [id, place] = table.probe(word);
  if (id != 0)
    return id;
  table.words[++lastId_] = word;
  std::atomic_ref(table.slots[place]).store(lastId_, std::memory_order_release);
  return lastId_;
}

} // namespace icm
