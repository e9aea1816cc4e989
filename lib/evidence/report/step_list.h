// A trace as programs want it: an entry for each step of the witness, with the losses and the
// changes of all its rows. The JSON and the C++ library both list runs so.
#pragma once

#include "evidence/trace/trace.h"

namespace icm {

/// A witness with more steps is not listed, unless the user asks.
constexpr uint64_t DefaultStepsListed = 100'000;

struct ListedLoss {
  ChannelId channel;
  MessageId message;
  uint32_t position; ///< From the head, which is 0.
  bool isFirstOfItsKind;
};

struct ListedStep {
  std::string from;
  std::string to;
  Label label;
  Location origin = 0;
  std::string_view process;
  bool isInserted = false;
  bool isProbing = false;
  std::vector<ListedLoss> lost;     ///< Before the step, in order.
  std::vector<ListedLoss> thenLost; ///< After it, if it ends the prefix or the loop.
  /// Names and new values, in the order of their first change.
  std::vector<std::pair<std::string_view, std::string>> changed;
  std::string output; ///< Of a `printf`.
};

class StepReader {
public:
  virtual ~StepReader() = default;

  virtual void begin(const World& world) = 0;
  virtual void add(const ListedStep& step) = 0;
  virtual void beginLoop() = 0;
  /// If the trace has a gap, the list is not whole: it stops there.
  virtual void end(const World& world, bool isWhole) = 0;
};

void listSteps(const Model& model, const Trace& trace, StepReader& reader);

} // namespace icm
