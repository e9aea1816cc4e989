// Properties with `len`, decided as plainly as the manual defines them, and with no code from lib/.
#pragma once

#include "naive_liveness.h"

#include <array>
#include <functional>
#include <string>

namespace icm::naive_lengths {

using Lengths = std::array<size_t, 2>;

/// What a condition may look at.
struct Sight {
  bool p = false;
  bool q = false;
  Lengths lengths{};
};

struct Condition {
  std::string text;
  std::function<bool(const Sight&)> holds;
  /// A channel and a k for each of its atoms `len(c) > k`.
  std::vector<std::pair<size_t, size_t>> atoms;
};

/// The configurations of a network. In `space`, every loss is a move of that kind.
struct World {
  naive_liveness::Space space;
  std::vector<Sight> sights;
};

/// Leaves out what has more than `horizon` messages in a channel.
World survey(const naive_liveness::Network& network, std::optional<uint32_t> capacity,
             size_t horizon);

/// The operators P and Q of the question stand for the two conditions.
std::optional<bool> decide(const World& world, const naive_liveness::Question& question,
                           const Condition& first, const Condition& second);

/// `ctl` formulas over the conditions `p` and `q`. The last two count steps.
inline constexpr std::array CtlFormulas{"AG (p -> EF q)", "AG (p -> AF q)", "E[p U q]",
                                        "EF (p && EG q)", "AG (p -> AX q)", "EX EX (p || q)"};
/// The world must be complete.
bool decideCtl(const World& world, size_t formula, const Condition& first, const Condition& second);

} // namespace icm::naive_lengths
