// The variables of the Schedule: the user's, and those that stand for the state of SPIN's machine.
#pragma once

#include "process/make.h"
#include "process/system.h"
#include "promela/lowering/value_analysis.h"

namespace icm::promela {

class Memory {
public:
  Memory(const Program& read, const Population& counted, const ValueAnalysis& analysed,
         System& lowered);

  /// The least that holds these values. Its values have the names of mtypes or channels.
  const Type* typeFor(const Scalar& declared, const Values& held);
  /// It starts with `initial`, or else with its least value.
  Expr add(Schedule::Datum datum, const Type* type, Value initial = {}, Span span = {});
  Expr addControl(const std::string& name, int64_t high, int64_t initial = 0);

  /// A constant, if it never changes.
  [[nodiscard]] const Expr& variable(VariableId id, TaskId task) const {
    return variables_.at(instanceOf(program, id, task));
  }
  [[nodiscard]] Expr isAt(TaskId task, PlaceId place) const {
    return make::equals(places[task], place);
  }
  [[nodiscard]] const Proctype& proctypeOf(TaskId task) const {
    return program.proctypes[population.tasks[task].proctype];
  }
  /// The guard, and that its tasks are at their places.
  [[nodiscard]] Expr isEnabled(const Rule& rule) const;

  const Program& program;
  const Population& population;
  const ValueAnalysis& values;
  System& system;
  Schedule& schedule;
  std::shared_ptr<std::vector<std::string>> channelNames; ///< By value.
  /// A task with one place, for the rules of no process.
  TaskId environment = NoId;
  Expr lock;
  std::vector<Expr> places; ///< For each task.
  // These two are variables only if exits are tracked.
  std::vector<Expr> pids;
  Expr processCount;
  int64_t claims = 0; ///< `_nr_pr` counts them too.

private:
  void nameChannels();
  void addTask(TaskId task);
  Expr declare(VariableId id, TaskId task);

  std::map<Population::Instance, Expr> variables_;
  std::vector<std::shared_ptr<std::vector<std::string>>> mtypeNames_;
  std::map<std::tuple<const void*, int64_t, int64_t>, const Type*> namedTypes_;
};

inline Effect storeEffect(Expr place, Expr value) {
  Effect effect;
  effect.operands.push_back(std::move(place));
  effect.operands.push_back(std::move(value));
  return effect;
}

/// Element number `element` of a variable, with its dimensions laid end to end.
Expr flatElement(Expr whole, size_t element);

} // namespace icm::promela
