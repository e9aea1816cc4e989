// The processes and the channels that a model can ever have.
//
// Each execution of a `run` gets a task of its own if the executions can be counted, by running the
// creator on the values that are known. Its arguments are then mostly constants, which tells who
// uses which channel. Any other `run` takes the first free task of a *pool*.
#pragma once

#include "promela/values.h"

namespace icm::promela {

struct Population {
  struct Task {
    ProctypeId proctype = NoId;
    uint32_t priority = 1;
    uint32_t pool = NoId;
    std::optional<int64_t> pid; ///< If it runs from the start.
    std::string name;

    [[nodiscard]] bool isPooled() const { return pool != NoId; }
  };
  /// Whom a `run` may start, in order.
  struct Site {
    std::vector<TaskId> children;
    uint32_t pool = NoId;
  };
  struct Channel {
    VariableId creator = NoId;
    TaskId owner = NoId;
    uint32_t element = 0;
  };
  /// A variable of one task, or with NoId a global one.
  using Instance = std::pair<VariableId, TaskId>;

  std::vector<Task> tasks;
  std::vector<Channel> channels;                     ///< The value of one is its index plus 1.
  std::map<std::pair<TaskId, uint32_t>, Site> sites; ///< By the task and Transition::site.
  /// Processes are removed youngest first, so each pool is a stack. Its tasks are adjacent.
  std::vector<std::vector<TaskId>> pools;
  /// For each element, what it holds when its task starts, if that is always the same.
  std::map<Instance, std::vector<std::optional<int64_t>>> initial;
  /// Whether it matters when a process that has terminated is removed.
  bool tracksExits = false;
};

/// Throws InputError.
Population populationOf(const Program& program, uint32_t room);

Population::Instance instanceOf(const Program& program, VariableId variable, TaskId task);
/// The element of a variable that these indices pick, if each is known and in range.
std::optional<size_t> elementOf(const Program& program, const Term& variable, Leaves leaves);
/// Visits each expression of the statements, the initialisers and the `provided` of a proctype.
void forEachTerm(const Program& program, const Proctype& proctype,
                 absl::FunctionRef<void(const Term&)> visit);
/// Visits the variables that a statement stores to.
void forEachStore(const Transition& transition, absl::FunctionRef<void(const Term&)> visit);

} // namespace icm::promela
