#include "methods/induction/numeral_proof.h"

#include "methods/induction/sweeps.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

constexpr uint32_t LongestLag = 3;
constexpr uint32_t LargestBaseTried = 16;

enum class Widening : uint8_t { Columns, Neighbours };

class Closure {
public:
  Closure(const IdealMachine& machine, NumeralProof setting, Widening widening, Budget& budget)
      : machine_(machine), proof_(std::move(setting)), widening_(widening), budget_(budget),
        numerals_(proof_.base, budget), sweeps_(machine, proof_, numerals_, budget) {}

  NumeralProof prove() {
    initialise();
    while (!pending_.empty()) {
      const auto [rank, rest] = pending_.extract(pending_.begin()).value();
      call(rest, Order.at(rank));
    }
    FaultySweeps faulty(machine_, proof_, budget_);
    sweeps_.faulty = &faulty;
    initialise();
    for (const auto& [rest, known] : known_) {
      for (const CounterCall one : CounterCalls)
        call(rest, one);
      NumeralProof::Invariant& invariant = proof_.invariants.emplace_back(rest.state);
      for (const Arc& arc : known.words.arcs())
        invariant.arcs.push_back({arc.from, arc.to, numerals_[arc.letter]});
    }
    faulty.follow();
    return proof_;
  }

private:
  /// `inc` shows the digits soonest, and a loop in `reset` needs them all.
  static constexpr std::array Order{CounterCall::Inc, CounterCall::IsZero, CounterCall::Dec,
                                    CounterCall::Reset};

  /// Zero has a set of its own, since the control state may know of it.
  struct Rest {
    StateId state;
    bool isZero;
    uint32_t fullChannels;
    auto operator<=>(const Rest&) const = default;
  };
  struct Known {
    /// Each letter, after the one that it may follow, or after NoId at the start.
    std::set<std::pair<Letter, Letter>> pairs;
    Dfa words;
  };

  void initialise() {
    Column blank{0, false, std::vector<MessageId>(machine_.realChannels(), NoId)};
    Nfa any{2, {{0, numerals_.letterOf(blank), 0}}, {0}, {1}};
    blank.isLast = true;
    any.arcs.push_back({0, numerals_.letterOf(blank), 1});
    const Dfa words = numerals_.withLengths({any, budget_}, proof_.lengths);
    for (const CallEnd& end : sweeps_.run(machine_.graph().initial(), words, true, std::nullopt))
      learn(end.state, end.words);
  }

  void call(const Rest& rest, CounterCall call) {
    if (std::ranges::none_of(machine_.graph().edgesFrom(rest.state), [&](const Edge& edge) {
          return machine_.driverSignal(edge.label) == beginOf(call);
        }))
      return;
    callName_ = spell(call);
    for (const auto& [state, signal, words] :
         sweeps_.run(rest.state, known_.at(rest).words, rest.isZero, call)) {
      if (call == CounterCall::IsZero && rest.isZero != (signal == Signal::Zero))
        misguessed();
      if (call == CounterCall::Inc || call == CounterCall::Dec)
        learn(state, numerals_.added(words, call == CounterCall::Inc ? 1 : -1));
      else
        learn(state, call == CounterCall::Reset ? numerals_.zeroed(words) : words);
    }
  }

  [[noreturn]] void misguessed() const {
    throw Obstacle(
        fmt::format(
            "'{}' does not treat its channels as a numeral in base {}, and no other base fits",
            callName_, proof_.base),
        0, Obstacle::Kind::WrongGuess);
  }

  void learn(StateId state, const Dfa& all) {
    for (const bool isZero : {true, false}) {
      const Dfa words = numerals_.withValue(all, isZero);
      if (words.isEmpty())
        continue;
      const Rest rest{state, isZero, numerals_.fullChannels(words)};
      Known& known = known_[rest];
      const size_t before = known.pairs.size();
      if (widening_ == Widening::Columns)
        addColumns(state, words, known);
      else
        addNeighbours(words, known);
      if (known.pairs.size() == before)
        continue;
      known.words =
          numerals_.withValue(numerals_.withLengths(wordsOf(known), proof_.lengths), isZero);
      for (size_t rank = 0; rank < Order.size(); ++rank)
        pending_.emplace(rank, rest);
    }
  }

  void addColumns(StateId state, const Dfa& words, Known& known) {
    for (const Arc& arc : words.arcs()) {
      Column column = numerals_[arc.letter];
      if (digits_.try_emplace({state, column.messages}, column.digit).first->second != column.digit)
        misguessed();
      for (const bool isLast : {false, true}) {
        column.isLast = isLast;
        known.pairs.emplace(NoId, numerals_.letterOf(column));
      }
    }
  }

  void addNeighbours(const Dfa& words, Known& known) {
    for (const Arc& first : words.arcs()) {
      if (first.from == 0)
        known.pairs.emplace(NoId, first.letter);
      for (const Arc& second : words.arcsFrom(first.to))
        known.pairs.emplace(first.letter, second.letter);
      budget_.tick(4 * words.arcsFrom(first.to).size());
    }
  }

  /// Node 0 starts, node 1 ends, and any other is after one letter.
  Dfa wordsOf(const Known& known) {
    Nfa nfa{2, {}, {0}, {1}};
    const auto after = [&](Letter letter) -> uint32_t {
      if (letter != NoId && numerals_[letter].isLast)
        return 1;
      if (letter == NoId || widening_ == Widening::Columns)
        return 0;
      nfa.stateCount = std::max(nfa.stateCount, letter + 3);
      return letter + 2;
    };
    for (const auto& [first, second] : known.pairs)
      nfa.arcs.push_back({after(first), second, after(second)});
    return {std::move(nfa), budget_};
  }

  const IdealMachine& machine_;
  NumeralProof proof_;
  Widening widening_;
  Budget& budget_;
  Numerals numerals_;
  Sweeps sweeps_;
  std::string_view callName_ = "init"; ///< Of the one that is being run.
  std::map<Rest, Known> known_;
  std::map<std::pair<StateId, std::vector<MessageId>>, uint32_t> digits_;
  std::set<std::pair<size_t, Rest>> pending_;
};

/// The likeliest first: a digit for each message, for two, or for each pair of them.
std::vector<uint32_t> basesFor(const IdealMachine& machine) {
  std::map<ChannelId, std::set<MessageId>> written;
  uint32_t most = 0;
  for (const Edge& edge : machine.graph().edges()) {
    if (edge.label.action != Action::Write)
      continue;
    written[edge.label.channel].insert(edge.label.message);
    most = std::max<uint32_t>(most, written[edge.label.channel].size());
  }
  std::vector<uint32_t> bases;
  const auto add = [&](uint32_t base) {
    if (base >= 2 && std::ranges::count(bases, base) == 0)
      bases.push_back(base);
  };
  add(most);
  add(most / 2);
  add(most - std::min(most, 1U));
  for (uint32_t base = 2; base <= std::min(most * most, LargestBaseTried); ++base)
    add(base);
  return bases;
}

NumeralProof proveWithAnyLag(const IdealMachine& machine, NumeralProof setting, Widening widening,
                             Budget& budget) {
  for (;; ++setting.lag) {
    try {
      return Closure(machine, setting, widening, budget).prove();
    } catch (const Obstacle& obstacle) {
      if (obstacle.kind != Obstacle::Kind::Lag || setting.lag == LongestLag)
        throw;
    }
  }
}

} // namespace

NumeralProof proveNumerals(const IdealMachine& machine, Lengths lengths, Budget& budget) {
  if (machine.vocabulary().channels.size() > Cursor::MostChannels)
    throw Obstacle("it has too many channels and inner counters", 0);
  std::optional<Obstacle> first;
  for (const Widening widening : {Widening::Columns, Widening::Neighbours})
    for (const uint32_t base : basesFor(machine)) {
      try {
        return proveWithAnyLag(machine, {base, 1, lengths}, widening, budget);
      } catch (const Obstacle& obstacle) {
        const bool isOfGuess = obstacle.kind == Obstacle::Kind::WrongGuess;
        if (!first || (widening == Widening::Columns && !isOfGuess))
          first = obstacle;
        if (!isOfGuess)
          break;
      }
    }
  throw first.value_or(Obstacle("it writes fewer than two messages", 0));
}

} // namespace icm
