// Tries several methods by turns, each time with four times the work, until one of them knows.
// Turns are counted in work, not time, so a verdict is the same on every machine.
#pragma once

#include "decide/inquiry.h"
#include "methods/abstraction/space.h"

namespace icm {

enum class Allowance : uint8_t {
  Brief,       ///< Gets about a second.
  WhileFinite, ///< Gets sixteen times that, unless a channel is seen to grow without end.
  Complete,    ///< Is sure to know in the end, and has no limit.
};

struct Method {
  std::string name; ///< A noun phrase: it is the stage, and is listed in an `unknown`.
  Allowance allowance;
  /// It may be cut short and called again. An open finding takes the method out of the portfolio.
  std::function<Finding()> run;
  /// It goes on where it was cut short. If it is also complete, none of its work is wasted, and it
  /// gets longer turns.
  bool resumes = false;
};

/// If none knows, the note says what was tried and what the user can do. The search that is exact
/// for a finite space must be the first method, and have this `graph` and `branching`.
Finding runPortfolio(Inquiry& inquiry, const Graph& graph, Branching branching,
                     std::vector<Method> methods);

/// In ticks of the budget.
double longestTurn(Allowance allowance, double effort);
/// What the user can do about an `unknown`.
std::string adviceAfter(bool ranToEnd, const Inquiry& inquiry);

constexpr std::string_view OnTheFly = "a search on the fly";

/// The first method of a portfolio.
Method searchOfAllStates(const Inquiry& inquiry, std::function<Finding()> run);
/// The note of a search that has seen the whole space.
constexpr std::string_view AllStatesSeen = ": by exhaustive search";
constexpr std::string_view AllStatesSeenWithReduction =
    ": by exhaustive search with partial-order reduction";

} // namespace icm
