// What the JIT compiles for the explicit search: the code of each process, as a function that takes
// it from one state to the next. The process is in a *frame* of 64-bit cells.
//
// Generated code takes the common steps whole. The interpreter takes the others, such as a call,
// and has the code run on from there. The code *declines* a failure and a very long silent loop.
#pragma once

#include "process/code.h"

namespace icm {

/// The cells of a frame.
struct Frame {
  static constexpr size_t Place = 0; ///< The address of the next instruction.
  static constexpr size_t Mark = 1;  ///< One more than its index in Code::marks, or 0.
  static constexpr size_t OpenChoices = 2;
  /// Where the process stands at a channel step, a Query gives these two.
  static constexpr size_t Channel = 3;
  static constexpr size_t Message = 4; ///< Its number, or AnyMessage for a pattern.
  static constexpr size_t FirstVariable = 5;

  static constexpr int64_t Query = -1;
  static constexpr int64_t Settle = -2;
  static constexpr int64_t AnyMessage = -1;
};

enum class Stepping : uint32_t { // NOLINT(performance-enum-size): generated code returns it.
  Done,
  Blocked, ///< The guard is false, or the message does not match. The frame is as it was.
  Declined,
  AtHandshake, ///< Done, and the next step is a call or a return, or the wait for one.
};

/// At a Choose, `input` is a branch. At a channel step it is the number of a message, or Query.
/// Anywhere, Settle only runs on through what is silent.
using ProcessFunction = Stepping (*)(int64_t* frame, int64_t input);

struct ProcessCode {
  const Code* code;
  std::set<const Variable*> watched;
};

} // namespace icm
