// Promela's arithmetic, which is that of C's `int`, on single numbers and on small sets of them.
#pragma once

#include "promela/program.h"

namespace icm::promela {

int64_t wrap(int64_t value, const Scalar& type);
/// Nothing for a division by zero.
std::optional<int64_t> calculate(Infix op, int64_t left, int64_t right);

/// The numbers that something may be. It starts with none.
class Values {
public:
  Values() = default;
  explicit Values(int64_t value) : members_{value} {}
  static Values any();
  static Values between(int64_t low, int64_t high);

  [[nodiscard]] bool isAny() const { return isAny_; }
  [[nodiscard]] bool isEmpty() const { return !isAny_ && members_.empty(); }
  /// Ascending. None if it is any.
  [[nodiscard]] std::span<const int64_t> members() const { return members_; }
  [[nodiscard]] std::optional<int64_t> only() const {
    return members_.size() == 1 ? std::optional(members_[0]) : std::nullopt;
  }
  [[nodiscard]] bool mayBe(int64_t value) const {
    return isAny_ || std::ranges::binary_search(members_, value);
  }
  [[nodiscard]] Values wrappedTo(const Scalar& type) const;

  /// Says whether it has grown.
  bool add(const Values& more);
  bool operator==(const Values&) const = default;

private:
  static constexpr size_t MostMembers = 40;

  absl::InlinedVector<int64_t, 2> members_;
  bool isAny_ = false;
};

/// Gives the values of a term that is not made of others by an operator.
using Leaves = absl::FunctionRef<Values(const Term&)>;
Values valuesOf(const Term& term, Leaves leaves);

} // namespace icm::promela
