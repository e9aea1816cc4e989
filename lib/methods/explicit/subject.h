// The processes' half of the successor function, and all that the explicit search knows of what it
// searches. There are four kinds: graphs that share only channels (tables.h), a network with
// handshakes (network_subject.h), processes with variables (process_subject.h), and rules over
// shared variables (schedule_subject.h).
#pragma once

#include "methods/engine/engines.h"
#include "methods/explicit/extras.h"
#include "methods/explicit/successors.h"
#include "support/name_table.h"

namespace icm {

/// Indices into Subject::visible, in any order.
using Marks = absl::InlinedVector<uint32_t, 8>;

/// What can be told of a configuration at a glance.
struct Sight {
  /// A probe has ended the run, and may have come to the mark that is sought.
  enum class Probe : uint8_t { None, Reading, Matched };
  static constexpr uint64_t NoSignature = ~uint64_t{0};

  uint64_t signature = NoSignature; ///< Those with the same one have the same visible marks.
  bool hasFailed = false;
  Probe probe = Probe::None;
};

/// What a property asks of a Subject.
struct Viewpoint {
  MarkNames marks;
  const Formula* goal =
      nullptr; ///< If it only asks for a run to this. It must outlive the subject.
};

/// Each thread has its own.
class Stepper {
public:
  virtual ~Stepper() = default;

  /// The words are zero. False if the layout has too few extra bits.
  virtual bool writeInitial(uint64_t* words) = 0;
  /// The other methods are about this configuration, which must stay where it is.
  virtual Sight enter(const uint64_t* words) = 0;
  virtual void addMarks(Marks& marks) = 0;
  /// For the processes from `first` to just before `last`. No run may have ended.
  virtual void addSteps(ProcessId first, ProcessId last, Successors& out) = 0;
  virtual void addProbeSteps(Successors& /*out*/) {}
  virtual bool hasFinished() = 0;
  /// Whether some process will always have a step, whatever happens.
  virtual bool isTireless() { return false; }
};

class Subject {
public:
  explicit Subject(const Viewpoint& viewpoint)
      : goal(viewpoint.goal), owners(viewpoint.marks.size()) {
    for (const std::string_view mark : viewpoint.marks)
      visible.intern(mark);
  }
  Subject(const Subject&) = delete;
  Subject& operator=(const Subject&) = delete;
  virtual ~Subject() = default;

  [[nodiscard]] ProcessId size() const { return footprint.fields.size(); }
  /// Both must outlive it. The budget is that thread's own.
  virtual std::unique_ptr<Stepper> makeStepper(const Layout& layout, Budget& budget) = 0;
  /// The name of PackedStep::message.
  [[nodiscard]] virtual std::string spell(ChannelId /*channel*/, uint64_t /*message*/) const {
    return "";
  }
  /// Is told of the steps since the last call, while no thread is at work. It may compile now.
  virtual void noteSteps(uint64_t /*steps*/, Engines& /*engines*/, Budget& /*budget*/) {}

  Footprint footprint;
  const Formula* goal;
  NameTable visible;
  std::vector<std::vector<ProcessId>> owners; ///< For each visible mark, those that may have it.
  uint64_t workPerStep = 1;                   ///< In ticks, whatever the engine.
  Extras extras;
  std::shared_ptr<const uint64_t> copies; ///< The handle of those on other ranks, if there are any.
};

} // namespace icm
