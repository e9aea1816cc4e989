// A Promela model once it is read: names are resolved, structures are taken apart into their
// scalars, and each proctype is an automaton whose transitions are its basic statements.
#pragma once

#include "ir/property.h"
#include "process/schedule.h"

#include <absl/functional/function_ref.h>

namespace icm::promela {

using VariableId = uint32_t;
using ProctypeId = uint32_t;

/// The type of a variable or of a field of a message. A store wraps its value into the range.
struct Scalar {
  enum class Kind : uint8_t { Number, Mtype, Channel };
  int64_t low = 0;
  int64_t high = 255;
  Kind kind = Kind::Number;
  uint32_t mtypes = 0; ///< An index into Program::mtypes.
};

constexpr Scalar Int{std::numeric_limits<int32_t>::min(), std::numeric_limits<int32_t>::max()};
/// SPIN's limit, which also keeps a process's number in a byte.
constexpr uint32_t MaxProcesses = 255;

/// As Operator, as far as that goes. The unary ones are written with these.
enum class Infix : uint8_t {
  Or,
  And,
  Equal,
  NotEqual,
  Less,
  LessEqual,
  Greater,
  GreaterEqual,
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
  BitAnd,
  BitOr,
  BitXor,
  ShiftLeft,
  ShiftRight,
};

struct Term {
  enum class Kind : uint8_t {
    Constant,
    Variable, ///< Variable `id`, with an index for each of its dimensions.
    Operation,
    Conditional,
    // The channel is operands[0].
    Length,
    Full,
    Poll, ///< Has the arguments of a receive after that.
    RandomPoll,
    // In a receive, a Variable is stored and any other term is compared.
    Discard,
    Eval,
    Pid,
    ProcessCount,
    Timeout,
    // Any last operand is the number of the process.
    AtLabel,  ///< Program::labels[id]
    Remote,   ///< The local variable operands[0].
    Progress, ///< Some process is at such a label.
    Accepts,  ///< The same, or claim `id` is.
    AtLimit,
  };
  Kind kind = Kind::Constant;
  Span span;
  std::vector<Term> operands;
  int64_t value = 0;
  uint32_t id = NoId;
  Infix op = Infix::Or;

  [[nodiscard]] bool is(Kind other) const { return kind == other; }
  /// Visits it and all that is in it.
  void forEach(absl::FunctionRef<void(const Term&)> visit) const {
    visit(*this);
    for (const Term& operand : operands)
      operand.forEach(visit);
  }
};

inline Term constantTerm(int64_t value, Span span = {}) {
  return {Term::Kind::Constant, span, {}, value};
}
inline Term operationTerm(Infix op, Term left, Term right, Span span) {
  Term term{.kind = Term::Kind::Operation, .span = span, .op = op};
  term.operands.push_back(std::move(left));
  term.operands.push_back(std::move(right));
  return term;
}

struct ChannelType {
  uint32_t capacity = 0;
  std::vector<Scalar> fields;
};

struct Declared {
  [[nodiscard]] size_t size() const {
    size_t size = 1;
    for (const uint32_t length : dimensions)
      size *= length;
    return size;
  }

  std::string name; ///< `frame.header.kind`, without the indices.
  Span span;
  Scalar type;
  std::vector<uint32_t> dimensions;
  std::vector<Term> initial; ///< It repeats as often as it takes. None stands for 0.
  std::optional<ChannelType> creates;
  ProctypeId owner = NoId;
};

/// Element number `element` of a variable, with its dimensions laid end to end.
inline Term elementTerm(VariableId id, const Declared& declared, size_t element) {
  Term term{Term::Kind::Variable, declared.span, {}, 0, id};
  for (size_t each = declared.size(); const uint32_t length : declared.dimensions)
    term.operands.push_back(
        constantTerm(static_cast<int64_t>(element / (each /= length) % length)));
  return term;
}

struct Transition {
  enum class Kind : uint8_t {
    Condition,
    Else,
    Assign, ///< Pairs of a variable and its value.
    Send,   ///< These two have the channel, and then the fields.
    Receive,
    Assert,
    Print,
    Run, ///< The variable that gets the number of the process or a Discard, and the arguments.
  };
  Kind kind = Kind::Condition;
  Span span;
  std::vector<Term> terms;
  bool isUnordered = false; ///< `!!` or `??`
  bool keeps = false;       ///< `?<>`
  std::string format;
  ProctypeId started = NoId;
  uint32_t priority = 1;
  uint32_t site = NoId; ///< The same for all copies of one statement, and for no other.

  PlaceId target = 0;
  Rule::Hold hold = Rule::Hold::Nothing;
  /// It is only taken if none of those before it at its place can be, from this index on.
  uint32_t yieldsFrom = NoId;
};

struct Place {
  Span statement;
  std::vector<Transition> transitions;
  bool isEnd = false;
  bool isProgress = false;
  bool isAccepting = false;
};

struct Proctype {
  /// After its last statement. Place 0 is Absent.
  static constexpr PlaceId Terminated = 1;

  std::string name;
  Span span;
  Span end; ///< Its closing brace.
  uint32_t active = 0;
  uint32_t priority = 1;
  bool isClaim = false;
  std::optional<Term> provided;
  std::vector<VariableId> variables; ///< The parameters come first.
  size_t parameters = 0;
  std::vector<Place> places;
  PlaceId start = Terminated;
};

struct Program {
  struct Label {
    ProctypeId proctype = NoId;
    std::string name;
    Span span;
    std::vector<PlaceId> places;
  };

  std::vector<std::vector<std::string>> mtypes; ///< For each set, the names by value, from 0.
  std::vector<Declared> variables;
  std::vector<Proctype> proctypes; ///< In the order in which active ones get their numbers.
  std::vector<Label> labels;       ///< Those that remote references name.
  std::vector<Term> propositions;  ///< See markOfProposition().
  std::vector<Property> checks;
  std::vector<std::string> ownChecks; ///< The texts of the file's, whatever --property says.
  Span start;
  std::optional<Span> processCount; ///< The first `_nr_pr`.
  std::vector<Schedule::Gap> warnings;
};

} // namespace icm::promela
