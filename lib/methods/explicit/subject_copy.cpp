#include "methods/explicit/subject_copy.h"

#include "methods/explicit/network_subject.h"
#include "methods/explicit/process_subject.h"
#include "methods/explicit/schedule_subject.h"
#include "methods/explicit/tables.h"
#include "process/printer.h"

#include <sstream>

namespace icm {

// NOLINTBEGIN(misc-use-anonymous-namespace): Parcel must find these by their arguments.
static void putInto(Parcel& parcel, const Graph& graph) {
  parcel.put(graph.stateCount(), graph.initial(), graph.edges());
}

static void takeFrom(Parcel& parcel, Graph& graph) {
  const auto states = parcel.take<uint32_t>();
  const auto initial = parcel.take<StateId>();
  graph = Graph(states, initial, parcel.take<std::vector<Edge>>());
}
// NOLINTEND(misc-use-anonymous-namespace)

namespace {

enum class SubjectKind : uint8_t { Tables, Network, Processes, Schedule };

size_t digestOf(const System& system) {
  std::ostringstream text;
  printSystem(text, system);
  return std::hash<std::string_view>()(text.view());
}

void putSystem(Parcel& parcel, const System& system) {
  if (!system.putRecipe)
    throw std::logic_error("processes that were read from no file cannot go to other ranks");
  system.putRecipe(parcel);
  parcel.put(digestOf(system));
}

void requireSame(bool isSame) {
  if (!isSame)
    throw Stopped("the model is lowered to something else than by rank 0");
}

std::shared_ptr<const System> takeSystem(Parcel& parcel, const SystemMaker& makeSystem) {
  std::shared_ptr<const System> system = makeSystem(parcel);
  requireSame(parcel.take<size_t>() == digestOf(*system));
  return system;
}

} // namespace

void SubjectCopy::describe(const Subject& subject, Parcel& parcel) {
  parcel.put(subject.visible.names(), subject.goal != nullptr,
             subject.goal != nullptr ? *subject.goal : Formula(), subject.footprint);
  if (const auto* tables = dynamic_cast<const Tables*>(&subject)) {
    parcel.put(SubjectKind::Tables, tables->owners, tables->tables_, tables->signatures_);
  } else if (const auto* network = dynamic_cast<const NetworkSubject*>(&subject)) {
    parcel.put(SubjectKind::Network, network->network_, network->probedMark_, network->rules_);
  } else if (const auto* processes = dynamic_cast<const ProcessSubject*>(&subject)) {
    putSystem(parcel.put(SubjectKind::Processes, processes->focus_, processes->maxStates_),
              processes->system_);
  } else {
    const auto& schedule = dynamic_cast<const ScheduleSubject&>(subject);
    putSystem(parcel.put(SubjectKind::Schedule, schedule.exits_), schedule.system_);
  }
}

SubjectCopy::SubjectCopy(Parcel& parcel, const SystemMaker& makeSystem, Budget& budget) {
  std::vector<std::string> marks;
  bool hasGoal = false;
  Footprint footprint;
  parcel.take(marks, hasGoal, goal_, footprint);
  const Viewpoint viewpoint{{marks.begin(), marks.end()}, hasGoal ? &goal_ : nullptr};
  switch (parcel.take<SubjectKind>()) {
  case SubjectKind::Tables: {
    std::unique_ptr<Tables> tables(new Tables(viewpoint));
    tables->footprint = footprint;
    parcel.take(tables->owners, tables->tables_, tables->signatures_);
    subject_ = std::move(tables);
    break;
  }
  case SubjectKind::Network: {
    std::string probedMark;
    Rules rules;
    parcel.take(network_, probedMark, rules);
    subject_ = std::make_unique<NetworkSubject>(network_, viewpoint, probedMark, rules, budget);
    break;
  }
  case SubjectKind::Processes: {
    uint64_t maxStates = 0;
    parcel.take(focus_, maxStates);
    system_ = takeSystem(parcel, makeSystem);
    subject_ =
        std::make_unique<ProcessSubject>(*system_, focus_, viewpoint, SizeGuard(maxStates, budget));
    break;
  }
  case SubjectKind::Schedule: {
    const auto exits = parcel.take<ScheduleSubject::Exits>();
    system_ = takeSystem(parcel, makeSystem);
    subject_ = std::make_unique<ScheduleSubject>(*system_, viewpoint, exits, budget);
  }
  }
  requireSame(Parcel().put(subject_->footprint).words == Parcel().put(footprint).words);
}

} // namespace icm
