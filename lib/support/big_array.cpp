#include "support/big_array.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <new>

namespace icm {
namespace {

/// Less than this comes from malloc. Sanitizers know neither the bounds of a mapping nor mremap.
#ifdef ICM_SANITIZED
constexpr size_t SmallestMapping = ~size_t{0};
#else
constexpr size_t SmallestMapping = size_t{1} << 16;
#endif
constexpr size_t HugePage = size_t{2} << 20;
/// A huge page is resident as a whole, which would waste too much of a smaller array.
constexpr size_t SmallestWithHugePages = 2 * HugePage;

} // namespace

Pages::~Pages() {
  if (bytes_ >= SmallestMapping)
    munmap(data_, bytes_);
  else
    std::free(data_);
}

void Pages::release(size_t offset, size_t bytes) {
  const size_t page = sysconf(_SC_PAGESIZE);
  const size_t first = (offset + page - 1) / page * page;
  const size_t end = (offset + bytes) / page * page;
  if (bytes_ >= SmallestMapping && first < end)
    madvise(static_cast<char*>(data_) + first, end - first, MADV_DONTNEED);
}

void Pages::growTo(size_t bytes) {
  if (bytes <= bytes_)
    return;
  if (bytes >= SmallestWithHugePages) // The system then aligns it for them.
    bytes = (bytes + HugePage - 1) / HugePage * HugePage;
  const bool isMapped = bytes_ >= SmallestMapping;
  void* grown = nullptr;
  if (isMapped)
    grown = mremap(data_, bytes_, bytes, MREMAP_MAYMOVE);
  else if (bytes >= SmallestMapping)
    grown = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  else
    grown = std::calloc(bytes, 1);
  if (grown == nullptr || grown == MAP_FAILED)
    throw std::bad_alloc();
  if (bytes >= SmallestWithHugePages)
    madvise(grown, bytes, MADV_HUGEPAGE);
  if (!isMapped && data_ != nullptr) {
    std::memcpy(grown, data_, bytes_);
    std::free(data_);
  }
  data_ = grown;
  bytes_ = bytes;
}

} // namespace icm
