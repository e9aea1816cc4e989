// What a search on the fly takes its steps from, and the way from its runs to a machine's.
#pragma once

#include "decide/inquiry.h"
#include "methods/explicit/packed_run.h"
#include "methods/explicit/stubborn.h"

namespace icm {

class LazyNetwork;

struct SearchSubject {
  std::shared_ptr<Subject> subject;
  std::function<MappedRun(const Layout&, const PackedRun&)> mapRun;
  /// The process of the subject that a component is, or is part of.
  std::function<ProcessId(ComponentId)> processOf = [](ComponentId id) { return id; };
};

struct SubjectOptions {
  Viewpoint viewpoint;
  std::string probedMark; ///< Empty unless a probe may find the goal.
  bool seeksDeadlock = false;
  bool reduces = false;
};

/// Tables, if the network can be made into those at little cost. It must outlive the result.
SearchSubject subjectOf(const Network& network, const SubjectOptions& options, Inquiry& inquiry);
/// A run is told in `network`, which must have a focus, and outlive the result.
SearchSubject subjectOf(LazyNetwork& network, const SubjectOptions& options, Inquiry& inquiry);

Finding findingOf(MappedRun run);
/// For a search with that aim, which has found no run.
Finding sawAll(const Aim& aim);

/// For a goal that is a disjunction: the parts of the network that share nothing, and each of which
/// can bring it about alone.
std::vector<std::vector<ComponentId>> independentParts(const Network& network, const Formula& goal,
                                                       Budget& budget);

} // namespace icm
