// An array of plain data that may grow to gigabytes. Unlike a vector it is never copied or held
// twice as it grows, since the system moves its pages, and it asks for huge pages.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>

namespace icm {

/// How many items ahead a loop prefetches, where it goes through a large array in no order.
constexpr size_t LookAhead = 24;

/// Memory that is zero until written.
class Pages {
public:
  Pages() = default;
  Pages(Pages&& other) noexcept { *this = std::move(other); }
  Pages& operator=(Pages&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Pages();

  /// Keeps the content. Throws std::bad_alloc.
  void growTo(size_t bytes);
  /// Gives back the whole pages in a range that will not be used again.
  void release(size_t offset, size_t bytes);
  [[nodiscard]] void* data() const { return data_; }
  [[nodiscard]] size_t bytes() const { return bytes_; }

private:
  void* data_ = nullptr;
  size_t bytes_ = 0;
};

template <class T>
class BigArray {
  static_assert(std::is_trivially_copyable_v<T>);

public:
  BigArray() = default;
  /// All bytes are zero, and take no memory until they are written.
  explicit BigArray(size_t size) : size_(size) { pages_.growTo(size * sizeof(T)); }
  BigArray(BigArray&& other) noexcept { *this = std::move(other); }
  BigArray& operator=(BigArray&& other) noexcept {
    pages_ = std::move(other.pages_);
    std::swap(size_, other.size_);
    return *this;
  }
  ~BigArray() = default;

  /// Appends `count` items, which the caller must set.
  T* extend(size_t count) {
    if ((size_ + count) * sizeof(T) > pages_.bytes())
      pages_.growTo(std::max(2 * size_, size_ + count) * sizeof(T));
    return data() + std::exchange(size_, size_ + count);
  }
  void append(T item) { *extend(1) = item; }
  /// For items that will not be used again.
  void release(size_t first, size_t count) { pages_.release(first * sizeof(T), count * sizeof(T)); }
  void shrinkTo(size_t size) { size_ = size; }

  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] T* data() { return static_cast<T*>(pages_.data()); }
  [[nodiscard]] const T* data() const { return static_cast<const T*>(pages_.data()); }
  [[nodiscard]] const T* begin() const { return data(); }
  [[nodiscard]] const T* end() const { return data() + size_; }
  [[nodiscard]] T& back() { return data()[size_ - 1]; }
  T& operator[](size_t index) { return data()[index]; }
  const T& operator[](size_t index) const { return data()[index]; }

private:
  Pages pages_;
  size_t size_ = 0;
};

} // namespace icm
