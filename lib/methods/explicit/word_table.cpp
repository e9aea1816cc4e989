#include "methods/explicit/word_table.h"

#include "support/budget.h"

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
