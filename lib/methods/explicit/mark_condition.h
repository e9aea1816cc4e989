// A condition on the visible marks of a Subject, and the processes that can change its value.
#pragma once

#include "methods/explicit/subject.h"

namespace icm {

class MarkCondition {
public:
  /// `formula` has no temporal operator. The subject must outlive it.
  MarkCondition(const Formula& formula, const Subject& subject);

  /// `marks` ascend.
  [[nodiscard]] bool holds(std::span<const uint32_t> marks) const;
  /// Adds processes of which one must change its marks before the condition can change its value.
  void addDeciders(std::span<const uint32_t> marks, std::vector<ProcessId>& deciders) const;

  /// What a change in the marks of one process may do to the value, whatever the others have.
  struct Change {
    bool mayStay = false; ///< True before and after.
    bool mayStayFalse = false;
    bool mayFall = false;
    bool mayRise = false;
  };
  [[nodiscard]] Change changeBy(ProcessId id, const Marks& before, const Marks& after) const;

private:
  // Everything else is a disjunction, negated or not, of operands that are negated or not.
  uint32_t mark_ = NoId;
  std::span<const ProcessId> owners_; ///< Of the mark.
  bool isLength_ = false;             ///< Then it may hold whatever marks a process has.
  bool isNegated_ = false;
  std::vector<MarkCondition> operands_;
};

} // namespace icm
