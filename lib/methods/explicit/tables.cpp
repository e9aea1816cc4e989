#include "methods/explicit/tables.h"

#include "methods/explicit/letters.h"
#include "methods/explicit/visibility.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

namespace {

/// A longer channel had better be read first, which the stubborn sets see to.
constexpr uint32_t LongestHastened = 2;
/// A block may never end.
constexpr uint32_t MostMovesOfBlock = 256;

} // namespace

class Tables::Walker final : public Stepper {
public:
  Walker(const Tables& tables, const Layout& layout)
      : layout_(layout), hasSignatures_(tables.signatures_ != 0) {
    for (const Table& table : tables.tables_) {
      const BitField state = layout.fields[processes_.size()][0];
      processes_.push_back({state, table.firstMove.data(), table.moves.data(), &table});
      if (!table.sightOf.empty())
        seen_.push_back(processes_.back());
      if (!table.isTireless.empty())
        tiring_.push_back(processes_.back());
    }
  }

  bool writeInitial(uint64_t* words) override {
    for (const Placed& process : processes_)
      process.state.set(words, process.table->initial);
    return true;
  }

  Sight enter(const uint64_t* words) override {
    words_ = words;
    uint64_t signature = 0;
    uint32_t all = 0;
    for (const Placed& process : seen_) {
      const uint32_t sight = process.table->sightOf[process.state.of(words)];
      signature += (sight & ~Flags) * process.table->weight;
      all |= sight;
    }
    holder_ = (all & Held) != 0 ? findHolder() : NoId;
    return {hasSignatures_ ? signature : Sight::NoSignature, (all & Failed) != 0};
  }

  void addMarks(Marks& marks) override {
    for (const Placed& process : seen_)
      for (const uint32_t mark :
           process.table->marks[process.table->sightOf[process.state.of(words_)] & ~Flags])
        marks.push_back(mark);
  }

  [[gnu::flatten]] void addSteps(ProcessId first, ProcessId last, Successors& out) override {
    if (holder_ != NoId) {
      if (out.menu != nullptr)
        out.menu->partners.push_back(holder_);
      first = std::max(first, holder_);
      last = std::min(last, holder_ + 1);
    }
    for (ProcessId id = first; id < last; ++id) {
      const Placed& process = processes_[id];
      const uint32_t* range = process.firstMove + process.state.of(words_);
      const Move* const end = process.moves + range[1];
      for (const Move* lead = process.moves + range[0]; lead != end; lead += lead->run) {
        const std::span<const Move> run(lead, lead->run);
        const ChannelId channel = lead->channel;
        if (lead->action == Action::Read && !out.inserts(channel)) {
          addReads(id, run, out);
        } else if (lead->action != Action::Write) {
          addEach(id, run, out);
        } else if (out.mayWrite(channel)) {
          add(id, *lead, {Action::Write, channel, lead->letter}, out);
          if (run.size() > 1)
            addEach(id, run.subspan(1), out);
        }
      }
    }
  }

  bool hasFinished() override {
    return std::ranges::all_of(processes_, [&](const Placed& process) {
      return process.table->isFinished[process.state.of(words_)];
    });
  }

  bool isTireless() override {
    return std::ranges::any_of(tiring_, [&](const Placed& process) {
      return process.table->isTireless[process.state.of(words_)];
    });
  }

  /// The moves that went with `step` on its way to `target`, without being steps of their own.
  std::vector<const Move*> movesWith(const PackedStep& step, PackedConfiguration source,
                                     const PackedConfiguration& target,
                                     const Footprint& footprint) {
    for (const ChannelId channel : step.losses)
      layout_.channels[channel].erase(source.data(), 0, 1);
    const Placed& process = processes_[step.mover];
    const Move* move = process.moves + process.firstMove[process.state.of(source.data())];
    while (move->edge != step.edge)
      ++move;
    Successors out(layout_, footprint, true);
    out.start(source.data());
    out.hastens = out.takesTimeouts = true;
    std::optional<std::vector<const Move*>> found;
    out.add(step.label, step.mover, step.edge, [&](uint64_t* words) {
      std::vector<const Move*> taken;
      flip(process, *move, words);
      if (!std::equal(target.begin(), target.end(), words))
        goOn(process, *move, words, out, &taken);
      if (!found && std::equal(target.begin(), target.end(), words))
        found = std::move(taken);
      return true;
    });
    if (!found)
      throw std::logic_error("a hastened step cannot be taken again");
    return *found;
  }

private:
  struct Placed {
    BitField state;
    const uint32_t* firstMove;
    const Move* moves;
    const Table* table;
  };

  [[nodiscard, gnu::noinline]] ProcessId findHolder() const {
    const auto holds = [&](const Placed& process) {
      const std::vector<uint32_t>& sightOf = process.table->sightOf;
      return !sightOf.empty() && (sightOf[process.state.of(words_)] & Held) != 0;
    };
    return std::ranges::find_if(processes_, holds) - processes_.begin();
  }

  static void flip(const Placed& process, const Move& move, uint64_t* words) {
    words[process.state.word] ^= uint64_t{move.flips} << process.state.shift;
  }

  /// Null if the process had better wait. It takes the move on the channel.
  const Move* hastenedMove(const Placed& process, uint64_t* words) const {
    const Move& move = process.moves[process.firstMove[process.state.of(words)]];
    if (move.action != Action::Write)
      return &move;
    const PackedChannel& channel = layout_.channels[move.channel];
    const uint32_t length = channel.lengthIn(words);
    if (length >= std::min(channel.cells, LongestHastened))
      return nullptr;
    channel.push(words, length, move.letter);
    return &move;
  }

  /// The same in the middle of a block. Null if it has a choice, or needs more room.
  const Move* heldMove(const Placed& process, uint64_t* words, const Successors& out) const {
    const uint32_t* range = process.firstMove + process.state.of(words);
    const std::span<const Move> moves(process.moves + range[0], process.moves + range[1]);
    if (moves.size() == 1 && !Label{moves[0].action}.usesChannel())
      return moves.data();
    if (moves.size() != 2 || moves[0].action != Action::Write || moves[1].action != Action::Timeout)
      return nullptr;
    const PackedChannel& channel = layout_.channels[moves[0].channel];
    const uint32_t length = channel.lengthIn(words);
    out.noteLaterWrite(moves[0].channel, length);
    if (length == channel.cells)
      return channel.isAtCapacity && channel.faults != Faults::Lossy ? &moves[1] : nullptr;
    channel.push(words, length, moves[0].letter);
    return moves.data();
  }

  /// Takes the moves that go with `first`.
  [[gnu::noinline]] void goOn(const Placed& process, const Move& first, uint64_t* words,
                              const Successors& out, std::vector<const Move*>* taken) const {
    const Move* last = &first;
    for (uint32_t count = 0; out.hastens && !last->echoes &&
                             (last->holds ? ++count < MostMovesOfBlock : last->hastens);) {
      const Move* next = last->holds ? heldMove(process, words, out) : hastenedMove(process, words);
      if (next == nullptr)
        break;
      last = next;
      flip(process, *last, words);
      out.noteEffect(last->isVisible, last->fails);
      if (taken != nullptr)
        taken->push_back(last);
    }
    if (last->holds)
      out.noteHold();
  }

  void add(ProcessId id, const Move& move, const PackedLabel& label, Successors& out) const {
    const auto arrive = [&](uint64_t* target) {
      flip(processes_[id], move, target);
      if ((out.hastens && move.hastens) || move.holds)
        goOn(processes_[id], move, target, out, nullptr);
      return true;
    };
    if (out.add(label, id, move.edge, arrive))
      out.noteEffect(move.isVisible, move.fails);
  }

  [[gnu::noinline]] void addEach(ProcessId id, std::span<const Move> run, Successors& out) const {
    for (const Move& move : run)
      add(id, move, {move.action, move.channel, move.letter}, out);
  }

  void addReads(ProcessId id, std::span<const Move> reads, Successors& out) const {
    size_t taken = 0;
    const ChannelId channel = reads[0].channel;
    out.forEachReadable(channel, [&](PackedLetter letter) {
      if (!reads[0].isDense) {
        taken += addSparseReads(id, reads, letter, out);
      } else if (const size_t index = letter - reads[0].letter; index < reads.size()) {
        add(id, reads[index], {Action::Read, channel, letter}, out);
        ++taken;
      }
    });
    if (taken < reads.size())
      out.noteBlockedRead(channel);
  }

  [[gnu::noinline]] size_t addSparseReads(ProcessId id, std::span<const Move> reads,
                                          PackedLetter letter, Successors& out) const {
    const std::span<const Move> own = std::ranges::equal_range(reads, letter, {}, &Move::letter);
    addEach(id, own, out);
    return own.size();
  }

  const Layout& layout_;
  bool hasSignatures_;
  std::vector<Placed> processes_;
  std::vector<Placed> seen_;
  std::vector<Placed> tiring_;
  const uint64_t* words_ = nullptr;
  ProcessId holder_ = NoId; ///< The one that is in the middle of an atomic block.
};

Tables::Tables(std::span<const Input> processes, const Viewpoint& viewpoint, const Rules& rules,
               Budget& budget)
    : Subject(viewpoint) {
  std::vector<const Graph*> graphs;
  for (const Input& input : processes) {
    const Graph& graph = *graphs.emplace_back(input.graph);
    footprint.fields.push_back({static_cast<unsigned>(std::bit_width(graph.stateCount() - 1))});
    Table& table =
        tables_.emplace_back(Table{.initial = graph.initial(), .isFinished = input.isFinished});
    findSights(table, input);
    if (!input.isFinished.empty() && processes.size() > 1)
      table.isTireless = tirelessStates(graph, {}, rules);
    if (std::ranges::count(table.isTireless, true) == 0)
      table.isTireless.clear();
  }
  const Letters letters(graphs, rules.faults.size(), footprint, budget);
  Visibility visibility(*this);
  for (ProcessId id = 0; id < size(); ++id) {
    addMoves(id, *graphs[id], letters, rules, visibility, budget);
    if (size() > 1)
      findHaste(tables_[id], *graphs[id]);
  }
}

void Tables::findSights(Table& table, const Input& input) {
  for (const Mark& mark : input.marks) {
    const std::optional<uint32_t> id = visible.find(mark.name);
    const uint32_t flag = (mark.name == FailureMark ? Failed : 0) |
                          (holdsRun(mark.name) ? Held : 0) | (mark.name == EchoMark ? Echoing : 0);
    if (mark.states.empty() || (!id && flag == 0))
      continue;
    if (id)
      owners[*id].push_back(tables_.size() - 1);
    table.sightOf.resize(input.graph->stateCount());
    absl::flat_hash_map<uint32_t, uint32_t> withMark;
    for (const StateId state : mark.states) {
      uint32_t& sight = table.sightOf[state];
      if (id) {
        const auto [entry, isNew] = withMark.try_emplace(sight & ~Flags, table.marks.size());
        if (isNew) {
          table.marks.push_back(table.marks[entry->first]);
          table.marks.back().push_back(*id);
        }
        sight = entry->second | (sight & Flags);
      }
      sight |= flag;
    }
  }
  table.weight = signatures_;
  if (__builtin_mul_overflow(table.weight, table.marks.size(), &signatures_))
    signatures_ = 0;
}

void Tables::addMoves(ProcessId id, const Graph& graph, const Letters& letters, const Rules& rules,
                      Visibility& visibility, Budget& budget) {
  Table& table = tables_[id];
  budget.reserve(graph.edges().size() * sizeof(Move));
  table.moves.reserve(graph.edges().size());
  const auto sightOf = [&](StateId state) {
    return table.sightOf.empty() ? 0 : table.sightOf[state];
  };
  for (StateId state = 0; state < graph.stateCount(); ++state) {
    table.firstMove.push_back(table.moves.size());
    budget.tick(1 + graph.edgesFrom(state).size());
    for (const Edge& edge : graph.edgesFrom(state)) {
      const auto [action, channel, letter] = letters.pack(edge.label);
      const uint32_t before = sightOf(state) & ~Flags;
      const uint32_t after = sightOf(edge.to) & ~Flags;
      if (action != Action::Read || letter != 0 || rules.faults[channel] == Faults::Insertion)
        table.moves.push_back(
            {channel, static_cast<uint32_t>(letter), state ^ edge.to, graph.idOf(edge), 0, action,
             false,
             before != after && visibility.matters(id, table.marks[before], table.marks[after]),
             sightOf(edge.to) >= Failed, false, (sightOf(edge.to) & Held) != 0,
             (sightOf(edge.to) & Echoing) != 0});
    }
    findRuns(std::span(table.moves).subspan(table.firstMove.back()));
  }
  table.firstMove.push_back(table.moves.size());
}

void Tables::findHaste(Table& table, const Graph& graph) const {
  enum class Pace : uint8_t { Unknown, Stays, Hastened };
  const auto isFree = [&](StateId state) {
    if (table.firstMove[state + 1] != table.firstMove[state] + 1)
      return false;
    const Move& move = table.moves[table.firstMove[state]];
    return !move.isVisible && !move.fails && !move.holds &&
           (table.sightOf.empty() || (table.sightOf[state] & Held) == 0) &&
           (move.action == Action::Skip ||
            (move.action == Action::Write && footprint.channels[move.channel].writers.size() == 1));
  };
  std::vector<Pace> paces(graph.stateCount());
  std::vector<StateId> chain;
  for (StateId start = 0; start < paces.size(); ++start) {
    StateId state = start;
    for (; paces[state] == Pace::Unknown && isFree(state);
         state ^= table.moves[table.firstMove[state]].flips) {
      paces[state] = Pace::Stays;
      chain.push_back(state);
    }
    for (const StateId member : chain) // Where the chain has come back to itself, it stays.
      paces[member] = member == state ? Pace::Stays : Pace::Hastened;
    chain.clear();
  }
  for (Move& move : table.moves)
    move.hastens = !move.fails && paces[graph.edge(move.edge).to] == Pace::Hastened;
}

PackedRun Tables::withEveryStep(const Layout& layout, const PackedRun& run) const {
  PackedRun whole{.finalLosses = run.finalLosses};
  Walker walker(*this, layout);
  for (size_t index = 0; index < run.steps.size(); ++index) {
    const ProcessId id = whole.steps.emplace_back(run.steps[index]).mover;
    for (const Move* move : walker.movesWith(run.steps[index], run.configurations[index],
                                             run.configurations[index + 1], footprint))
      whole.steps.push_back({id, {move->action, move->channel, move->letter}, move->edge});
    if (index < run.loopStart)
      whole.loopStart = whole.steps.size();
  }
  return whole;
}

void Tables::findRuns(std::span<Move> moves) {
  while (!moves.empty()) {
    const auto differs = [lead = moves[0]](const Move& move) {
      return move.action != lead.action || move.channel != lead.channel;
    };
    const std::span<Move> run = moves.first(std::ranges::find_if(moves, differs) - moves.begin());
    if (run[0].action == Action::Read)
      std::ranges::sort(run, {},
                        [](const Move& move) { return std::pair(move.letter, move.edge); });
    run[0].run = run.size();
    run[0].isDense = std::ranges::adjacent_find(run, [](const Move& a, const Move& b) {
                       return a.letter + 1 != b.letter;
                     }) == run.end();
    moves = moves.subspan(run.size());
  }
}

std::unique_ptr<Stepper> Tables::makeStepper(const Layout& layout, Budget& /*budget*/) {
  return std::make_unique<Walker>(*this, layout);
}

} // namespace icm
