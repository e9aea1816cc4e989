// The top level of the IR: processes with typed variables, and channels of typed messages
// (docs/processes.md). Its meaning is the network that `unfold` makes of it.
#pragma once

#include "ir/machine.h"
#include "process/code.h"
#include "process/schedule.h"

#include <deque>
#include <optional>

namespace icm {

class Parcel;

/// A value of an instance's type is an index into System::processes.
using ProcessId = uint32_t;

struct Process {
  std::string name;
  Span span;
  bool isInstance = false; ///< It only serves calls, and has finished while it waits for one.
  Code code;
};

/// A value of a channel's type is an index into System::channels.
struct TypedChannel {
  std::string name;
  Faults faults = Faults::Insertion;
  const Type* message = nullptr;
  Span span; ///< Of the type.
  std::optional<uint32_t> capacity;
};

/// Its parts point at each other, so it is never copied.
struct System {
  std::vector<TypedChannel> channels;
  std::vector<Process> processes;
  std::vector<Property> checks;
  /// Processes that have no variables, as an import gives them, with their channels and checks.
  /// They are their own unfolding. If they are here, the members above are empty.
  std::optional<Network> automata;
  /// If set, there is one process, and it runs these rules. Each has a StatementStart, in order.
  std::unique_ptr<Schedule> schedule;

  /// Writes what another process needs to make the same system (see frontend/recipe.h).
  std::function<void(Parcel&)> putRecipe;

  /// The types and the variables that `source` does not own. A temporary has no name.
  TypeTable types;
  std::deque<Variable> variables;
  std::shared_ptr<const void> source;

  [[nodiscard]] bool hasAtomicBlocks() const {
    return std::ranges::any_of(processes, &Code::hasAtomicBlocks, &Process::code);
  }
  [[nodiscard]] bool hasTimeouts() const {
    return std::ranges::any_of(
        processes, [](const Process& one) { return one.code.has(Instruction::Kind::Timeout); });
  }
  [[nodiscard]] bool declaresCapacity() const {
    return std::ranges::any_of(channels,
                               [](const TypedChannel& one) { return one.capacity.has_value(); });
  }
};

} // namespace icm
