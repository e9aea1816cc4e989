// What the types of the variables alone say of an expression (interval analysis).
#pragma once

#include "process/system.h"

namespace icm {

struct Interval {
  int64_t low = std::numeric_limits<int64_t>::min();
  int64_t high = std::numeric_limits<int64_t>::max();

  [[nodiscard]] bool isWithin(const Type& type) const {
    return type.low <= low && high <= type.high;
  }
};

/// It has every cell of `expr`, which holds data. Nothing if its last operation may go wrong.
std::optional<Interval> intervalOf(const Expr& expr);
/// The channels that `expr` may stand for, ascending.
std::vector<ChannelId> channelsOf(const Expr& expr, const System& system);
/// False only if no run can fail.
bool mayFail(const System& system);

} // namespace icm
