// Processes with no variables and no handshakes: a flat machine, or the groups of a network. Their
// steps are looked up by the state and, for a read, by the letter. No generated code beats that.
//
// With reduction, a process is *hastened* through each state whose only step is a skip, or a write
// to a channel that is its alone to write, if the property cannot tell. That step is a stubborn set
// by itself, so it is taken with the one before, and the configuration between is never stored.
// Nor are those in the middle of an atomic block, as long as it has no choice.
#pragma once

#include "methods/explicit/packed_run.h"
#include "methods/explicit/subject.h"

namespace icm {

class Letters;
class Visibility;

class Tables final : public Subject {
public:
  struct Input {
    const Graph* graph;
    std::span<const Mark> marks;
    std::vector<bool> isFinished; ///< Empty unless a deadlock is sought.
  };

  Tables(std::span<const Input> processes, const Viewpoint& viewpoint, const Rules& rules,
         Budget& budget);

  std::unique_ptr<Stepper> makeStepper(const Layout& layout, Budget& budget) override;
  /// Puts back the steps that were hastened. The run then has no configurations.
  [[nodiscard]] PackedRun withEveryStep(const Layout& layout, const PackedRun& run) const;

private:
  friend class SubjectCopy;
  class Walker;
  static constexpr uint32_t Failed = uint32_t{1} << 31;
  static constexpr uint32_t Held = uint32_t{1} << 30;
  static constexpr uint32_t Echoing = uint32_t{1} << 29;
  static constexpr uint32_t Flags = Failed | Held | Echoing;

  struct Move {
    ChannelId channel;
    uint32_t letter;
    uint32_t flips; ///< In the number of the state.
    EdgeId edge;
    /// For the first of some reads or writes of one channel, how many there are. Reads are ordered
    /// by letter.
    uint32_t run;
    Action action;
    bool isDense : 1; ///< Each of those has the next letter.
    bool isVisible : 1;
    bool fails : 1;
    bool hastens : 1; ///< The process is hastened through its target.
    bool holds : 1;   ///< Its target is in the middle of an atomic block, or of its echo.
    bool echoes : 1;  ///< The latter, where a property looks.
  };
  struct Table {
    std::vector<uint32_t> firstMove; ///< For each state, and one past the last.
    std::vector<Move> moves;
    /// For each state, an index into `marks`, plus Flags. Empty if there is never anything to see.
    std::vector<uint32_t> sightOf;
    std::vector<Marks> marks{1};
    uint64_t weight = 0; ///< Of that index in a signature.
    StateId initial = 0;
    std::vector<bool> isFinished;
    std::vector<bool> isTireless; ///< Empty if no state is.
  };

  explicit Tables(const Viewpoint& viewpoint) : Subject(viewpoint) {}
  void findSights(Table& table, const Input& input);
  void addMoves(ProcessId id, const Graph& graph, const Letters& letters, const Rules& rules,
                Visibility& visibility, Budget& budget);
  void findHaste(Table& table, const Graph& graph) const;
  static void findRuns(std::span<Move> moves);

  std::vector<Table> tables_;
  uint64_t signatures_ = 1; ///< How many there are, or 0 if they do not fit in a word.
};

} // namespace icm
