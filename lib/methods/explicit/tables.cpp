#include "methods/explicit/tables.h"

#include "methods/explicit/letters.h"
#include "methods/explicit/visibility.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

namespace {

/// A longer channel had better be read first, which the stubborn sets see to.
constexpr uint32_t LongestHastened = 2;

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
      process.state.set(words, process.table->graph->initial());
    return true;
  }

  Sight enter(const uint64_t* words) override {
    words_ = words;
    uint64_t signature = 0;
    uint32_t all = 0;
    for (const Placed& process : seen_) {
      const uint32_t sight = process.table->sightOf[process.state.of(words)];
      signature += (sight & ~Failed) * process.table->weight;
      all |= sight;
    }
    return {hasSignatures_ ? signature : Sight::NoSignature, (all & Failed) != 0};
  }

  void addMarks(Marks& marks) override {
    for (const Placed& process : seen_)
      for (const uint32_t mark :
           process.table->marks[process.table->sightOf[process.state.of(words_)] & ~Failed])
        marks.push_back(mark);
  }

  [[gnu::flatten]] void addSteps(ProcessId first, ProcessId last, Successors& out) override {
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

private:
  struct Placed {
    BitField state;
    const uint32_t* firstMove;
    const Move* moves;
    const Table* table;
  };

  [[gnu::noinline]] void hasten(const Placed& process, uint64_t* words) const {
    for (bool goesOn = true; goesOn;) {
      const Move& move = process.moves[process.firstMove[process.state.of(words)]];
      if (move.action == Action::Write) {
        const PackedChannel& channel = layout_.channels[move.channel];
        const uint32_t length = channel.lengthIn(words);
        if (length >= std::min(channel.cells, LongestHastened))
          return;
        channel.push(words, length, move.letter);
      }
      words[process.state.word] ^= uint64_t{move.flips} << process.state.shift;
      goesOn = move.hastens;
    }
  }

  void add(ProcessId id, const Move& move, const PackedLabel& label, Successors& out) const {
    const auto flip = [&](uint64_t* target) {
      const BitField& state = processes_[id].state;
      target[state.word] ^= uint64_t{move.flips} << state.shift;
      if (out.hastens && move.hastens)
        hasten(processes_[id], target);
      return true;
    };
    if (out.add(label, id, move.edge, flip))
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
};

Tables::Tables(std::span<const Input> processes, const Viewpoint& viewpoint, const Rules& rules,
               Budget& budget)
    : Subject(viewpoint) {
  std::vector<const Graph*> graphs;
  for (const Input& input : processes) {
    const Graph& graph = *graphs.emplace_back(input.graph);
    footprint.fields.push_back({static_cast<unsigned>(std::bit_width(graph.stateCount() - 1))});
    Table& table = tables_.emplace_back(Table{.graph = &graph, .isFinished = input.isFinished});
    findSights(table, input);
    if (!input.isFinished.empty() && processes.size() > 1)
      table.isTireless = tirelessStates(graph, {}, rules);
    if (std::ranges::count(table.isTireless, true) == 0)
      table.isTireless.clear();
  }
  const Letters letters(graphs, rules.faults.size(), footprint, budget);
  Visibility visibility(*this);
  for (ProcessId id = 0; id < size(); ++id) {
    addMoves(id, letters, rules, visibility, budget);
    if (size() > 1)
      findHaste(tables_[id]);
  }
}

void Tables::findSights(Table& table, const Input& input) {
  for (const Mark& mark : input.marks) {
    const std::optional<uint32_t> id = visible.find(mark.name);
    if (mark.states.empty() || (!id && mark.name != FailureMark))
      continue;
    if (id)
      owners[*id].push_back(tables_.size() - 1);
    table.sightOf.resize(input.graph->stateCount());
    absl::flat_hash_map<uint32_t, uint32_t> withMark;
    for (const StateId state : mark.states) {
      uint32_t& sight = table.sightOf[state];
      if (id) {
        const auto [entry, isNew] = withMark.try_emplace(sight & ~Failed, table.marks.size());
        if (isNew) {
          table.marks.push_back(table.marks[entry->first]);
          table.marks.back().push_back(*id);
        }
        sight = entry->second | (sight & Failed);
      }
      sight |= mark.name == FailureMark ? Failed : 0;
    }
  }
  table.weight = signatures_;
  if (__builtin_mul_overflow(table.weight, table.marks.size(), &signatures_))
    signatures_ = 0;
}

void Tables::addMoves(ProcessId id, const Letters& letters, const Rules& rules,
                      Visibility& visibility, Budget& budget) {
  Table& table = tables_[id];
  const Graph& graph = *table.graph;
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
      const uint32_t before = sightOf(state) & ~Failed;
      const uint32_t after = sightOf(edge.to) & ~Failed;
      if (action != Action::Read || letter != 0 || rules.faults[channel] == Faults::Insertion)
        table.moves.push_back(
            {channel, static_cast<uint32_t>(letter), state ^ edge.to, graph.idOf(edge), 0, action,
             false,
             before != after && visibility.matters(id, table.marks[before], table.marks[after]),
             sightOf(edge.to) >= Failed, false});
    }
    findRuns(std::span(table.moves).subspan(table.firstMove.back()));
  }
  table.firstMove.push_back(table.moves.size());
}

void Tables::findHaste(Table& table) const {
  enum class Pace : uint8_t { Unknown, Stays, Hastened };
  const auto isFree = [&](StateId state) {
    if (table.firstMove[state + 1] != table.firstMove[state] + 1)
      return false;
    const Move& move = table.moves[table.firstMove[state]];
    return !move.isVisible && !move.fails &&
           (move.action == Action::Skip ||
            (move.action == Action::Write && footprint.channels[move.channel].writers.size() == 1));
  };
  std::vector<Pace> paces(table.graph->stateCount());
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
    move.hastens = !move.fails && paces[table.graph->edge(move.edge).to] == Pace::Hastened;
}

PackedRun Tables::withEveryStep(const Layout& layout, const PackedRun& run) const {
  PackedRun whole{.finalLosses = run.finalLosses};
  for (size_t index = 0; index < run.steps.size(); ++index) {
    const ProcessId id = whole.steps.emplace_back(run.steps[index]).mover;
    const Table& table = tables_[id];
    const StateId last = layout.fields[id][0].of(run.configurations[index + 1].data());
    for (StateId state = table.graph->edge(run.steps[index].edge).to; state != last;) {
      const Move& move = table.moves[table.firstMove[state]];
      whole.steps.push_back({id, {move.action, move.channel, move.letter}, move.edge});
      state ^= move.flips;
    }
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
