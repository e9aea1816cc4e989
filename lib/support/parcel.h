// Values as a row of words, for another process of the same build. It is no file format: plain data
// goes as it lies in memory, a container item by item, and an aggregate member by member.
//
//   parcel.put(rules, name);          Rules rules; std::string name; parcel.take(rules, name);
//
// Any other class needs putInto(Parcel&, const T&) and takeFrom(Parcel&, T&).
#pragma once

#include <cstdint>
#include <cstring>
#include <ranges>
#include <span>
#include <stdexcept>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

namespace icm {

/// Converts to anything, to count the members of an aggregate.
struct AnyMember {
  template <class T>
  operator T() const;
};

template <class T, class... Members>
constexpr size_t countMembers() {
  if constexpr (requires { T{Members()..., AnyMember()}; })
    return countMembers<T, Members..., AnyMember>();
  else
    return sizeof...(Members);
}

// NOLINTBEGIN(*-macro-parentheses): C++20 has no binding of any length.
#define ICM_TIE_MEMBERS(count, ...)                                                                \
  template <class T>                                                                               \
    requires(countMembers<std::remove_const_t<T>>() == count)                                      \
  auto membersOf(T& aggregate) {                                                                   \
    auto& [__VA_ARGS__] = aggregate;                                                               \
    return std::tie(__VA_ARGS__);                                                                  \
  }
// NOLINTEND(*-macro-parentheses)
ICM_TIE_MEMBERS(2, a, b)
ICM_TIE_MEMBERS(3, a, b, c)
ICM_TIE_MEMBERS(4, a, b, c, d)
ICM_TIE_MEMBERS(5, a, b, c, d, e)
ICM_TIE_MEMBERS(6, a, b, c, d, e, f)
ICM_TIE_MEMBERS(7, a, b, c, d, e, f, g)
ICM_TIE_MEMBERS(8, a, b, c, d, e, f, g, h)
ICM_TIE_MEMBERS(9, a, b, c, d, e, f, g, h, i)
ICM_TIE_MEMBERS(10, a, b, c, d, e, f, g, h, i, j)
ICM_TIE_MEMBERS(11, a, b, c, d, e, f, g, h, i, j, k)
ICM_TIE_MEMBERS(12, a, b, c, d, e, f, g, h, i, j, k, l)
ICM_TIE_MEMBERS(13, a, b, c, d, e, f, g, h, i, j, k, l, m)
#undef ICM_TIE_MEMBERS

class Parcel {
public:
  template <class... Values>
  Parcel& put(const Values&... values) {
    (putOne(values), ...);
    return *this;
  }
  /// In the order in which they were put.
  template <class... Values>
  void take(Values&... values) {
    (takeOne(values), ...);
  }
  template <class T>
  T take() {
    T value{};
    takeOne(value);
    return value;
  }

  /// These two copy no more than they must, and store no size.
  void putWords(std::span<const uint64_t> more) {
    words.insert(words.end(), more.begin(), more.end());
  }
  std::span<uint64_t> takeWords(size_t count) {
    if (count > words.size() - taken_)
      throw std::logic_error("a parcel ends too soon");
    return std::span(words).subspan(std::exchange(taken_, taken_ + count), count);
  }

  [[nodiscard]] bool isUsedUp() const { return taken_ == words.size(); }
  /// It keeps its memory.
  void clear() {
    words.clear();
    taken_ = 0;
  }

  std::vector<uint64_t> words;

private:
  template <class T>
  static constexpr bool IsPlainRow = requires(T row) {
    requires std::is_trivially_copyable_v<std::remove_pointer_t<decltype(row.data())>>;
  };
  static size_t wordsFor(size_t bytes) { return (bytes + sizeof(uint64_t) - 1) / sizeof(uint64_t); }

  void putBytes(const void* data, size_t bytes) {
    const size_t first = words.size();
    words.resize(first + wordsFor(bytes));
    if (bytes > 0)
      std::memcpy(&words[first], data, bytes);
  }
  void takeBytes(void* data, size_t bytes) {
    if (bytes > 0)
      std::memcpy(data, takeWords(wordsFor(bytes)).data(), bytes);
  }

  template <class T>
  void putOne(const T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      static_assert(!std::is_pointer_v<T> && !std::ranges::view<T>);
      putBytes(&value, sizeof value);
    } else if constexpr (IsPlainRow<T>) {
      putOne(value.size());
      putBytes(value.data(), value.size() * sizeof value[0]);
    } else if constexpr (std::ranges::range<T>) {
      putOne(value.size());
      for (const typename T::value_type& item : value)
        putOne(item);
    } else if constexpr (std::is_aggregate_v<T>) {
      std::apply([this](const auto&... members) { this->put(members...); }, membersOf(value));
    } else {
      putInto(*this, value);
    }
  }

  template <class T>
  void takeOne(T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
      takeBytes(&value, sizeof value);
    } else if constexpr (IsPlainRow<T>) {
      value.resize(take<size_t>());
      takeBytes(value.data(), value.size() * sizeof value[0]);
    } else if constexpr (std::ranges::range<T>) {
      value.clear();
      for (auto count = take<size_t>(); count > 0; --count)
        value.insert(value.end(), take<typename T::value_type>());
    } else if constexpr (std::is_aggregate_v<T>) {
      std::apply([this](auto&... members) { this->take(members...); }, membersOf(value));
    } else {
      takeFrom(*this, value);
    }
  }

  size_t taken_ = 0;
};

inline void putInto(Parcel& outer, const Parcel& inner) {
  outer.put(inner.words);
}
inline void takeFrom(Parcel& outer, Parcel& inner) {
  outer.take(inner.words);
}

} // namespace icm
