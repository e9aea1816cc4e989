// A run on ideal counters in the user's terms. It shows calls, and not the steps inside them, and
// it lists each loop once. Unlike a Trace it is held whole.
#pragma once

#include "evidence/trace/failure.h"
#include "methods/induction/call_search.h"
#include "methods/induction/ideal_stretch.h"

namespace icm {

struct CallRow {
  enum class Kind : uint8_t {
    Call,      ///< To a counter. For a miscount, its body has the faults and steps inside it.
    Statement, ///< Any other step, a mark or a loss.
    Repeat,    ///< Its body is taken `rounds` times.
  };
  struct CounterValue {
    std::string counter;
    Number value;
    Number modulus;
  };

  Kind kind = Kind::Statement;
  std::string process;
  Location place = 0;
  std::string statement;
  std::vector<std::string> effects; ///< Of a statement.
  bool isFault = false;

  std::string counter;
  std::optional<CounterCall> call; ///< Nothing for an `init`.
  std::optional<bool> answer;
  bool flipsAtEnd = false; ///< In the last round of its loop, it gives the other answer.
  bool isWrong = false;

  Number rounds;
  Number unit; ///< The modulus that `rounds` is best told in.
  std::vector<CallRow> body;
  /// What the counters that it changes should be after it. It is not given within a loop.
  std::vector<CounterValue> values;
};

struct CallTrace {
  std::vector<CallRow> prefix;
  std::optional<std::vector<CallRow>> loop; ///< It repeats for ever.
  std::optional<Failure> failure;
};

/// Gives the place in the user's file for one in the program.
using OriginOf = std::function<Span(Span)>;

/// `model` is of `machine`, and `route` a run of that.
CallTrace callsAlong(const Model& model, const IdealMachine& machine,
                     std::span<const Number> moduli, const Route& route,
                     std::span<const Fault> faults, const OriginOf& originOf);

/// The calls of a driver, with their faults. If calls are open, also with each channel step.
CallTrace callsOf(const Miscount& miscount, Lap lap, const IdealMachine& machine,
                  const Sources& sources, Calls calls);

/// Takes into each loop the rounds that stand just before and after it.
void gatherRounds(CallTrace& trace);

} // namespace icm
