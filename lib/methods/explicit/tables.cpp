#include "methods/explicit/tables.h"

#include "methods/explicit/letters.h"

#include <absl/container/flat_hash_map.h>

namespace icm {

class Tables::Walker final : public Stepper {
public:
  Walker(const Tables& tables, const Layout& layout) {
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

  void enter(const uint64_t* words, Sight& sight) override {
    words_ = words;
    for (const Placed& process : seen_)
      if (const uint32_t index = process.table->sightOf[process.state.of(words)]; index != 0) {
        const Sight& own = process.table->sights[index];
        for (const uint32_t mark : own.marks)
          sight.marks.push_back(mark);
        sight.hasFailed = sight.hasFailed || own.hasFailed;
      }
  }

  [[gnu::flatten]] void addSteps(ProcessId first, ProcessId last, Successors& out) override {
    for (ProcessId id = first; id < last; ++id) {
      const Placed& process = processes_[id];
      const uint32_t* range = process.firstMove + process.state.of(words_);
      const Move* const end = process.moves + range[1];
      for (const Move* move = process.moves + range[0]; move != end;)
        if (move->reads == 0 || out.inserts(move->channel)) {
          add(id, *move++, out);
        } else {
          addReads(id, {move, move->reads}, out);
          move += move->reads;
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

  void add(ProcessId id, const Move& move, Successors& out) const {
    const auto flip = [&](uint64_t* target) {
      const BitField& state = processes_[id].state;
      target[state.word] ^= uint64_t{move.flips} << state.shift;
      return true;
    };
    if (out.add({move.action, move.channel, move.letter}, id, move.edge, flip))
      out.noteEffect(move.isVisible, move.fails);
  }

  void addReads(ProcessId id, std::span<const Move> reads, Successors& out) const {
    size_t taken = 0;
    out.forEachReadable(reads[0].channel, [&](PackedLetter letter) {
      size_t index = letter - reads[0].letter;
      if (!reads[0].isDense)
        index = std::ranges::lower_bound(reads, letter, {}, &Move::letter) - reads.begin();
      for (; index < reads.size() && reads[index].letter == letter; ++index, ++taken)
        add(id, reads[index], out);
    });
    if (taken < reads.size())
      out.noteBlockedRead(reads[0].channel);
  }

  std::vector<Placed> processes_;
  std::vector<Placed> seen_;
  std::vector<Placed> tiring_;
  const uint64_t* words_ = nullptr;
};

Tables::Tables(std::span<const Input> processes, const MarkNames& marks, const Rules& rules,
               Budget& budget)
    : Subject(marks) {
  std::vector<const Graph*> graphs;
  for (const Input& input : processes)
    graphs.push_back(input.graph);
  const Letters letters(graphs, rules.faults.size(), footprint, budget);
  for (const Input& input : processes) {
    const Graph& graph = *input.graph;
    footprint.fields.push_back({static_cast<unsigned>(std::bit_width(graph.stateCount() - 1))});
    Table& table =
        tables_.emplace_back(Table{.initial = graph.initial(), .isFinished = input.isFinished});
    findSights(table, input);
    if (!input.isFinished.empty() && processes.size() > 1)
      table.isTireless = tirelessStates(graph, {}, rules);
    if (std::ranges::count(table.isTireless, true) == 0)
      table.isTireless.clear();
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
        if (action != Action::Read || letter != 0 || rules.faults[channel] == Faults::Insertion)
          table.moves.push_back({channel, static_cast<uint32_t>(letter), state ^ edge.to,
                                 graph.idOf(edge), 0, action, false,
                                 sightOf(state) != sightOf(edge.to),
                                 table.sights[sightOf(edge.to)].hasFailed});
      }
      groupReads(std::span(table.moves).subspan(table.firstMove.back()));
    }
    table.firstMove.push_back(table.moves.size());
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
      const auto [entry, isNew] = withMark.try_emplace(table.sightOf[state], table.sights.size());
      if (isNew) {
        Sight more = table.sights[entry->first];
        more.hasFailed = more.hasFailed || mark.name == FailureMark;
        if (id)
          more.marks.push_back(*id);
        table.sights.push_back(std::move(more));
      }
      table.sightOf[state] = entry->second;
    }
  }
}

void Tables::groupReads(std::span<Move> moves) {
  while (!moves.empty()) {
    size_t count = 0;
    while (count < moves.size() && moves[count].action == Action::Read &&
           moves[count].channel == moves[0].channel)
      ++count;
    const std::span<Move> reads = moves.first(count);
    std::ranges::sort(reads, {},
                      [](const Move& move) { return std::pair(move.letter, move.edge); });
    moves[0].reads = count;
    moves[0].isDense = std::ranges::adjacent_find(reads, [](const Move& a, const Move& b) {
                         return a.letter + 1 != b.letter;
                       }) == reads.end();
    moves = moves.subspan(std::max<size_t>(count, 1));
  }
}

std::unique_ptr<Stepper> Tables::makeStepper(const Layout& layout, Budget& /*budget*/) {
  return std::make_unique<Walker>(*this, layout);
}

} // namespace icm
