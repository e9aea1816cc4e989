// Processes with no variables and no handshakes: a flat machine, or the groups of a network. Their
// steps are looked up by the state and, for a read, by the letter. No generated code beats that.
#pragma once

#include "methods/explicit/subject.h"

namespace icm {

class Tables final : public Subject {
public:
  struct Input {
    const Graph* graph;
    std::span<const Mark> marks;
    std::vector<bool> isFinished; ///< Empty unless a deadlock is sought.
  };

  Tables(std::span<const Input> processes, const MarkNames& marks, const Rules& rules,
         Budget& budget);

  std::unique_ptr<Stepper> makeStepper(const Layout& layout, Budget& budget) override;

private:
  class Walker;

  struct Move {
    ChannelId channel;
    uint32_t letter;
    uint32_t flips; ///< In the number of the state.
    EdgeId edge;
    /// For the first read of a channel, how many there are. They follow, ordered by letter.
    uint32_t reads;
    Action action;
    bool isDense; ///< Each of those has the next letter.
    bool isVisible;
    bool fails;
  };
  struct Table {
    StateId initial = 0;
    std::vector<uint32_t> firstMove; ///< For each state, and one past the last.
    std::vector<Move> moves;
    /// For each state, an index into `sights`. Empty if there is never anything to see.
    std::vector<uint32_t> sightOf;
    std::vector<Sight> sights{1};
    std::vector<bool> isFinished;
    std::vector<bool> isTireless; ///< Empty if no state is.
  };

  void findSights(Table& table, const Input& input);
  static void groupReads(std::span<Move> moves);

  std::vector<Table> tables_;
};

} // namespace icm
