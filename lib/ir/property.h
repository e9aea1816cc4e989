// What `check` can ask, with every atom reduced to a mark.
#pragma once

#include "support/source.h"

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

using MarkNames = std::set<std::string_view>;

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

struct Property {
  Question question = Question::Terminates;
  std::vector<Formula> formulas;
  std::string text; ///< As the user wrote it.
  Span span;
  std::string instance; ///< For `counts`.

  [[nodiscard]] MarkNames marks() const;
};

/// The keyword or symbol: `&&`, `AG`, and `A` for `A[P U Q]`.
std::string_view spell(Connective connective);
std::string_view spell(Question question);
/// These are as they stand in the flat form.
std::string spell(const Formula& formula);
std::string spell(const Property& property);

std::optional<Connective> parseConnective(std::string_view word);
std::optional<Question> parseQuestion(std::string_view word);
/// `; did you mean ...` for a word that is no question.
std::string suggestQuestion(std::string_view word);

/// Whether a run can show that it holds. For the other questions, a run can show that they fail.
bool isProvedByRun(Question question);
/// Whether it asks if some run comes to a condition: `reachable` and `never` do.
bool seeksState(Question question);
/// What an infinite run satisfies if it settles `leadsto`, `recurs` or `ltl`.
Formula soughtBy(const Property& property);

/// `ctl EF P` as `reachable P`, and `ctl AG P` as `never !P`. Nothing for any other `ctl`.
std::optional<Property> asReachability(const Property& ctl);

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
