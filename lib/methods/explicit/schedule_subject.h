// A Schedule, with its tasks as the processes of the search.
//
// If the search hastens, a step goes on for as long as there is just one way: through an atomic
// block, and then through steps that concern no other task. The states between are never stored.
#pragma once

#include "methods/explicit/rule_conflicts.h"
#include "methods/explicit/subject.h"

namespace icm {

class ScheduleSubject final : public Subject {
public:
  enum class Exits : uint8_t {
    AtAnyTime,
    Prompt, ///< A process is removed as soon as it can be. That leaves runs out, and has no
            ///< reduction.
  };
  /// The system must have a schedule, and outlive it.
  ScheduleSubject(const System& system, const Viewpoint& viewpoint, Exits exits, Budget& budget);

  std::unique_ptr<Stepper> makeStepper(const Layout& layout, Budget& budget) override;

private:
  friend class SubjectCopy;
  class Walker;

  const System& system_;
  const Schedule& schedule_;
  Exits exits_;
  std::vector<std::vector<TaskPlace>> places_;
  /// For each cell of the memory that is kept: a task, and one of its fields.
  std::vector<std::pair<TaskId, uint32_t>> fieldOfCell_;
  std::vector<std::pair<uint32_t, uint32_t>> shown_; ///< Each visible proposition, and its mark.
};

} // namespace icm
