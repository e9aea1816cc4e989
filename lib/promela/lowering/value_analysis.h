// The values that each variable and each field of a message may have, in whatever order the
// statements run. An `int` that holds one of three numbers then takes two bits, a parameter with
// one value is a constant, and a channel variable stands for a few channels.
#pragma once

#include "promela/lowering/population.h"
#include "promela/lowering/setting.h"
#include "support/budget.h"

namespace icm::promela {

class ValueAnalysis {
public:
  struct Holding {
    std::vector<Values> initial; ///< For each element.
    Values stored;
    Values all;
  };

  ValueAnalysis(const Program& program, const Population& population, const Setting& setting,
                Budget& budget);

  [[nodiscard]] const Holding& holdingOf(VariableId variable, TaskId task) const {
    return holdings_.at(instanceOf(program_, variable, task));
  }
  [[nodiscard]] const std::vector<Values>& fieldsOf(ChannelId channel) const {
    return fields_[channel];
  }
  [[nodiscard]] Values of(const Term& term, TaskId task) const;
  /// Ascending.
  [[nodiscard]] std::vector<ChannelId> channelsOf(const Term& term, TaskId task) const;
  [[nodiscard]] const ChannelType& typeOf(ChannelId channel) const;
  /// A channel variable is a byte, as in SPIN, unless there are more channels than that.
  [[nodiscard]] Scalar narrowed(Scalar type) const;

private:
  [[nodiscard]] Values ofLeaf(const Term& leaf, TaskId task) const;
  void store(const Term& place, TaskId task, const Values& values);
  void transfer(const Transition& use, TaskId task);
  void start(const Transition& run, TaskId creator, TaskId child);
  void follow(const Transition& transition, TaskId task);

  const Program& program_;
  const Population& population_;
  bool inserts_;
  std::map<Population::Instance, Holding> holdings_;
  std::vector<std::vector<Values>> fields_;
  bool hasGrown_ = true;
};

} // namespace icm::promela
