// Knows what users of Promela, TLA+ and C write out of habit, and gives icm's form. It is asked
// only about text that is an error, so none of its words is a keyword.
#pragma once

#include <optional>
#include <span>
#include <string>

namespace icm {

struct Habit {
  size_t first = 0; ///< With `last`, the tokens that show it.
  size_t last = 0;
  std::string_view message;
};

/// `tokens` are those of a text without its comments, and `found` is the one that did not parse.
std::optional<Habit> findHabit(std::span<const std::string> tokens, size_t found,
                               bool hasStatements);

/// `; ...` for a name that nothing declares, or nothing.
std::string hintForForeignName(std::string_view name);

} // namespace icm
