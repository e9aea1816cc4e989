// What `check` can ask, with every atom reduced to a mark.
#pragma once

#include "support/source.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace icm {

enum class Connective : uint8_t {
  Mark,
  True,
  False,
  Not,
  And,
  Or,
  Implies,
  // LTL
  Globally,
  Finally,
  Next,
  Until,
  Release,
  // CTL
  AllGlobally,
  AllFinally,
  AllNext,
  AllUntil,
  SomeGlobally,
  SomeFinally,
  SomeNext,
  SomeUntil,
};

enum class Question : uint8_t {
  Terminates,
  TerminatesStructurally,
  Reachable,
  Never,
  LeadsTo,
  Recurs,
  Ltl,
  Ctl,
  DeadlockFree,
  Assertions,
  Counts, ///< Only of processes: a network has no calls.
};

/// Which runs a property speaks of (docs/liveness.md). With any, a run that ends counts too.
enum class Qualifier : uint8_t { None, InEveryRun, Fairly, AlmostSurely };

using MarkNames = std::set<std::string_view>;

/// `c!a` and `c?a` stand in a formula as marks, though no state has them (see channel_atoms.h).
inline bool isChannelAtom(std::string_view mark) {
  return mark.find_first_of("!?") != std::string_view::npos;
}

/// So does `len(c) > 2` (see length_atoms.h). No mark of the user's has a blank.
inline bool isLengthAtom(std::string_view mark) {
  return mark.starts_with("len(") && mark.find(' ') != std::string_view::npos;
}

struct Formula {
  Connective connective = Connective::True;
  std::string mark;
  std::vector<Formula> operands; ///< And and Or take two or more.

  /// Whether it has no temporal operator, and so is true or false of a control state.
  [[nodiscard]] bool isCondition() const;
  /// How deep its temporal operators nest.
  [[nodiscard]] uint32_t temporalDepth() const;
  /// The value of a condition in a state that has just the marks that `has`.
  [[nodiscard]] bool holdsWith(const std::function<bool(std::string_view)>& has) const;
  [[nodiscard]] bool uses(Connective wanted) const;
  /// Whether it has `X`, `AX` or `EX`.
  [[nodiscard]] bool countsSteps() const {
    return uses(Connective::Next) || uses(Connective::AllNext) || uses(Connective::SomeNext);
  }
  void addMarksTo(MarkNames& marks) const;
};

/// And or Or of any number of operands.
Formula combine(Connective connective, std::vector<Formula> operands);

/// Writes out `P W Q` or `P <-> Q`. Both repeat an operand, so this throws InputError at `span` if
/// the result is too large.
Formula expandShorthand(std::string_view symbol, Formula left, Formula right, Span span);

struct Property {
  Question question = Question::Terminates;
  std::vector<Formula> formulas;
  std::string text; ///< What results call it: its name, or else as the user wrote it.
  Span span;
  std::string instance; ///< For `counts`.
  Qualifier qualifier = Qualifier::None;
  std::string wording; ///< If it has a name, what the user wrote after that.

  [[nodiscard]] MarkNames marks() const;
  [[nodiscard]] bool hasChannelAtoms() const { return std::ranges::any_of(marks(), isChannelAtom); }
  /// Whether it depends on the length of a channel.
  [[nodiscard]] bool measures() const { return std::ranges::any_of(marks(), isLengthAtom); }
  /// Whether it follows lengths along a run, as `leadsto`, `recurs` and `ltl` do.
  [[nodiscard]] bool followsLengths() const;
  /// Whether it depends on the steps of a run, and not just on the marks between them.
  [[nodiscard]] bool seesSteps() const {
    return qualifier != Qualifier::None || hasChannelAtoms() || followsLengths();
  }
  /// Throws InputError at `at` if the question cannot have it.
  void qualify(Qualifier wanted, Span at);
};

/// The keyword or symbol: `&&`, `AG`, and `A` for `A[P U Q]`.
std::string_view spell(Connective connective);
std::string_view spell(Question question);
std::string_view spell(Qualifier qualifier);
/// These are as they stand in the flat form.
std::string spell(const Formula& formula);
std::string spell(const Property& property);

std::optional<Connective> parseConnective(std::string_view word);
std::optional<Question> parseQuestion(std::string_view word);
/// `; did you mean ...` for a word that is no question.
std::string suggestQuestion(std::string_view word);

/// Whether a run can show that it holds. Else a run can show that it fails.
bool isProvedByRun(const Property& property);
/// Whether it asks if some run comes to a condition: `reachable` and `never` do.
bool seeksState(Question question);
/// What a run satisfies if it settles `leadsto`, `recurs` or `ltl`.
Formula soughtBy(const Property& property);

/// `ctl EF P` as `reachable P`, and `ctl AG P` as `never !P`. Nothing for any other `ctl`.
std::optional<Property> asReachability(const Property& ctl);

/// `ctl AG EF P` as `recurs P almost surely`, which is the same if the space is finite or all
/// channels are lossy. Nothing for any other `ctl`.
std::optional<Property> asRecurrence(const Property& ctl);

/// How many formulas the question is asked about.
size_t formulaCount(Question question);
/// Whether `connective` may stand in the formulas of `question`.
bool allows(Question question, Connective connective);

/// A property that needs no formula.
Property plainProperty(Question question);

/// The one that a certificate or a saved run calls `text`, or null. The file may have been
/// formatted since, so blanks count only between words.
const Property* findProperty(std::span<const Property> properties, std::string_view text);

} // namespace icm
