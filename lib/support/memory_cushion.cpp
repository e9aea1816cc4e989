#include "support/memory_cushion.h"

#include "support/memory.h"

#include <atomic>
#include <cstdlib>
#include <new>

namespace icm {
namespace {

constexpr uint64_t CushionsInLimit = 8;

size_t cushionBytes = 0;
/// From malloc, which may keep for itself what the work frees. It is never touched.
std::atomic<void*> cushion = nullptr;

void giveUpCushion() {
  void* held = cushion.exchange(nullptr);
  if (held == nullptr)
    throw std::bad_alloc();
  std::free(held);
}

} // namespace

void holdMemoryCushion() {
  cushionBytes = mappableBytes().value_or(0) / CushionsInLimit;
  cushion = cushionBytes > 0 ? std::malloc(cushionBytes) : nullptr;
  if (cushion != nullptr)
    std::set_new_handler(giveUpCushion);
  else // The limit is more than the system would give.
    cushionBytes = 0;
}

bool renewMemoryCushion() {
  if (cushionBytes > 0 && cushion == nullptr)
    cushion = std::malloc(cushionBytes);
  return cushionBytes == 0 || cushion != nullptr;
}

} // namespace icm
