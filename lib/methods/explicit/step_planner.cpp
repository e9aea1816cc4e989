#include "methods/explicit/step_planner.h"

#include "support/sorted.h"

#include <algorithm>
#include <numeric>

namespace icm {
namespace {

using Operation = StepCode::Operation;

/// Reads of letters that are further apart than this get a guard each.
constexpr uint32_t WidestGap = 8;

/// A move, with the value that some field must have for it.
struct Guarded {
  BitField key;
  uint32_t value = 0;
  StepCode::Move move;

  [[nodiscard]] auto field() const { return std::tuple(key.word, key.shift, key.mask); }
};

class Planner {
public:
  Planner(std::span<const Graph* const> processes, const Rules& rules,
          std::span<const uint32_t> cells, Budget& budget)
      : processes_(processes), rules_(rules), cells_(cells), budget_(budget),
        letters_(cells.size()) {
    code_.channels.resize(cells.size());
    code_.processes.resize(processes.size());
  }

  std::optional<StepCode> run(unsigned wordBits) {
    findLetters();
    if (!layOut(wordBits))
      return std::nullopt;
    code_.firstMove.push_back(0);
    for (size_t index = 0; index < processes_.size(); ++index)
      addProcess(*processes_[index], code_.processes[index]);
    return std::move(code_);
  }

private:
  /// A field that has yet to get its place.
  struct Request {
    BitField* field;
    unsigned bits;
  };

  void findLetters() {
    for (const Graph* graph : processes_) {
      budget_.tick(graph->edges().size());
      for (const Edge& edge : graph->edges())
        if (edge.label.action == Action::Write && cells_[edge.label.channel] > 0)
          letters_[edge.label.channel].push_back(edge.label.message);
    }
    for (std::vector<MessageId>& letters : letters_)
      sortUnique(letters);
  }

  void requestChannel(ChannelId id, unsigned wordBits, std::vector<Request>& requests) {
    StepCode::Channel& channel = code_.channels[id];
    if (letters_[id].empty() || !channel.parts.empty())
      return;
    channel.bits = std::bit_width(letters_[id].size());
    channel.reciprocal = ((1 << 16) / channel.bits) + 1;
    for (unsigned shift = 0; shift + channel.bits <= WordBits; shift += channel.bits)
      channel.ones |= uint64_t{1} << shift;
    const uint32_t perPart = std::max(wordBits / channel.bits, 1U);
    channel.parts.resize((cells_[id] + perPart - 1) / perPart);
    for (uint32_t part = 0; part < channel.parts.size(); ++part)
      requests.push_back(
          {&channel.parts[part], std::min(perPart, cells_[id] - (part * perPart)) * channel.bits});
  }

  static uint32_t place(std::span<const Request> requests, unsigned bitsPerWord) {
    BitLayout layout(bitsPerWord);
    for (const auto& [field, bits] : requests)
      *field = layout.add(bits);
    return layout.wordCount();
  }

  /// Each process lies beside the channels that it writes, so a step changes few words. The words
  /// are filled evenly, so none has nearly as many values as there are configurations.
  bool layOut(unsigned wordBits) {
    std::vector<Request> requests;
    for (size_t index = 0; index < processes_.size(); ++index) {
      const Graph& graph = *processes_[index];
      requests.push_back({&code_.processes[index].state,
                          static_cast<unsigned>(std::bit_width(graph.stateCount() - 1))});
      for (const Edge& edge : graph.edges())
        if (edge.label.action == Action::Write)
          requestChannel(edge.label.channel, wordBits, requests);
    }
    code_.width = place(requests, wordBits);
    unsigned bitsPerWord = wordBits / 2;
    while (place(requests, bitsPerWord) > code_.width)
      ++bitsPerWord;
    return code_.width <= MaxPackedWords;
  }

  void addMoves(const Label& label, StepCode::Move move, std::vector<Guarded>& moves) const {
    if (!label.usesChannel()) {
      moves.push_back({{}, 0, move});
      return;
    }
    const StepCode::Channel& channel = code_.channels[label.channel];
    const Faults faults = rules_.faults[label.channel];
    move.channel = label.channel;
    move.letter = indexIn(letters_[label.channel], label.message) + 1; // 0 if it is never written.
    const auto add = [&](Operation operation, const BitField& key, uint32_t value, bool isFaulty) {
      move.operation = operation;
      move.isFaulty = isFaulty;
      moves.push_back({key, value, move});
    };
    if (label.action == Action::Write && move.letter != 0) {
      const BitField last = rules_.isFull(cells_[label.channel])
                                ? channel.lastCellOf(channel.parts.back())
                                : BitField();
      add(Operation::Push, last, 0, false);
      if (faults == Faults::Lossy)
        add(Operation::None, last, 0, true);
    } else if (label.action == Action::Read) {
      if (move.letter != 0)
        add(Operation::Pop, channel.head(), move.letter, false);
      if (faults == Faults::Insertion)
        add(Operation::None, {}, 0, true);
    } else if (label.action == Action::Empty) {
      add(Operation::None, channel.parts.empty() ? BitField() : channel.head(), 0, false);
    } else if (label.action == Action::NotIn) {
      add(move.letter != 0 ? Operation::RequireAbsent : Operation::None, {}, 0, false);
    }
  }

  /// `moves` have one key, and ascending values. Gives the most deltas that they can yield.
  uint32_t addGuard(std::span<const Guarded> moves) {
    const uint32_t low = moves.front().value;
    code_.guards.push_back({moves.front().key, low, moves.back().value - low + 1,
                            static_cast<uint32_t>(code_.firstMove.size() - 1)});
    uint32_t most = 0;
    for (uint32_t value = low; !moves.empty(); ++value) {
      uint32_t deltas = 0;
      for (; !moves.empty() && moves.front().value == value; moves = moves.subspan(1)) {
        const StepCode::Move& move = moves.front().move;
        budget_.reserveId(code_.moves, "moves");
        code_.moves.push_back(move);
        deltas += move.operation == Operation::Pop ? code_.channels[move.channel].parts.size() : 1;
      }
      code_.firstMove.push_back(code_.moves.size());
      most = std::max(most, deltas);
    }
    return most;
  }

  void addProcess(const Graph& graph, StepCode::Process& process) {
    uint32_t maxDeltas = 0;
    std::vector<Guarded> moves;
    for (StateId state = 0; state < graph.stateCount(); ++state) {
      process.firstGuard.push_back(code_.guards.size());
      moves.clear();
      for (const Edge& edge : graph.edgesFrom(state))
        addMoves(edge.label,
                 {.stateBits = uint64_t{state ^ edge.to} << process.state.shift,
                  .edge = graph.idOf(edge)},
                 moves);
      budget_.tick(1 + moves.size());
      std::ranges::sort(moves, {}, [](const Guarded& one) {
        return std::tuple(one.field(), one.value, one.move.edge, one.move.isFaulty);
      });
      uint32_t deltas = 0;
      for (size_t first = 0, end = 1; first < moves.size(); ++end)
        if (end == moves.size() || moves[end].field() != moves[first].field() ||
            moves[end].value > moves[end - 1].value + WidestGap) {
          deltas += addGuard(std::span(moves).subspan(first, end - first));
          first = end;
        }
      maxDeltas = std::max(maxDeltas, deltas);
    }
    process.firstGuard.push_back(code_.guards.size());
    code_.maxDeltas += maxDeltas;
  }

  std::span<const Graph* const> processes_;
  const Rules& rules_;
  std::span<const uint32_t> cells_;
  Budget& budget_;
  std::vector<std::vector<MessageId>> letters_; ///< For each channel, those written, ascending.
  StepCode code_;
};

} // namespace

std::optional<StepCode> planSteps(std::span<const Graph* const> processes, const Rules& rules,
                                  std::span<const uint32_t> cells, unsigned wordBits,
                                  Budget& budget) {
  return Planner(processes, rules, cells, budget).run(wordBits);
}

} // namespace icm
