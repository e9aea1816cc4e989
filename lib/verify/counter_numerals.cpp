// A counter whose channels hold numerals. The certificate lists, for each state between calls, a
// regular set of words of columns. This runs `init` and every call on them, a sweep at a time, and
// sees that what results is listed again, with the digits that arithmetic gives.
#include "support/dfa/dfa.h"
#include "verify/sweep_position.h"

#include <algorithm>

namespace icm::proof {
namespace {

constexpr uint32_t MostLag = 8;
constexpr uint32_t MostLength = 1 << 16;

struct Place {
  uint32_t digit;
  bool isLast;
  std::vector<MessageId> messages; ///< NoId for an empty channel.
  auto operator<=>(const Place&) const = default;
};

struct ListedWords {
  StateId state;
  Dfa words;
};

class NumeralCheck {
public:
  NumeralCheck(const Driven& driven, uint32_t base, SweepRules rules)
      : machine_(driven.machine), budget_(driven.budget), base_(base), rules_(rules) {}

  void read(std::span<const Line> lines) {
    std::vector<std::pair<StateId, Nfa>> automata;
    for (Line line : lines) {
      if (line.keyword == "words") {
        automata.emplace_back(line.numberBelow(machine_.graph().stateCount()),
                              Nfa{2, {}, {0}, {1}});
      } else if (!automata.empty()) {
        readColumn(line, lines.size(), automata.back().second);
      } else {
        line.fail("expected 'words' first");
      }
      line.expectEnd();
    }
    for (auto& [state, nfa] : automata)
      listed_.push_back({state, Dfa(std::move(nfa), budget_)});
  }

  void run() {
    call(machine_.graph().initial(), blankWords(), std::nullopt, true);
    for (const auto& [state, words] : listed_)
      for (const bool isZero : {true, false})
        for (const Edge& edge : machine_.graph().edgesFrom(state)) {
          const std::optional<Signal> begin = machine_.driverSignal(edge.label);
          require(begin && isBegin(*begin), "a listed state is not between calls");
          call(edge.to, withValue(words, isZero), begin, isZero);
        }
    checkSpoilt(rules_, spoilt_);
  }

  bool rotates = false;

private:
  struct Node {
    StateId state;
    uint32_t inWords;
    SweepPosition position;
    std::vector<std::pair<Letter, std::vector<MessageId>>> window; ///< With what is written.
    auto operator<=>(const Node&) const = default;
  };
  /// One sweep, as it is explored. In its automaton, node 0 starts.
  struct Product {
    const Dfa& words;
    std::vector<std::set<MessageId>> held;
    std::map<Node, uint32_t> ids;
    std::vector<std::pair<const Node*, uint32_t>> pending;
    Nfa nfa{0, {}, {0}};
    std::vector<std::pair<uint32_t, uint32_t>> inPlace;
    std::map<StateId, std::vector<uint32_t>> finals;
    std::map<ChannelId, std::set<MessageId>> written;
    std::set<std::pair<const Edge*, SweepPosition>> faults; ///< Each may be taken by a fault.
  };

  void readColumn(Line& line, size_t nodes, Nfa& nfa) {
    // The end of all words is node 1, so the others move up.
    const auto nodeOf = [&] {
      const uint32_t node = line.numberBelow(nodes + 1);
      nfa.stateCount = std::max(nfa.stateCount, node + 2);
      return node == 0 ? 0 : node + 1;
    };
    const uint32_t from = nodeOf();
    const bool isLast = line.skip("-");
    const uint32_t to = isLast ? 1 : nodeOf();
    Place place{line.numberBelow(base_), isLast};
    for (ChannelId channel = 0; channel < machine_.realChannels(); ++channel)
      place.messages.push_back(
          line.skip("-") ? NoId : line.numberBelow(machine_.vocabulary().alphabet.size()));
    nfa.arcs.push_back({from, letterFor(place), to});
  }

  Letter letterFor(const Place& place) {
    const auto [entry, isNew] = letters_.try_emplace(place, places_.size());
    if (isNew)
      places_.push_back(&entry->first);
    return entry->second;
  }

  Dfa blankWords() {
    const uint32_t length = rules_.leastLength;
    const std::vector<MessageId> none(machine_.realChannels(), NoId);
    Nfa nfa{length + 1, {{length - 1, letterFor({0, true, none}), length}}, {0}, {length}};
    for (uint32_t node = 0; node + 1 < length; ++node)
      nfa.arcs.push_back({node, letterFor({0, false, none}), node + 1});
    if (!rules_.isExact)
      nfa.arcs.push_back({length - 1, letterFor({0, false, none}), length - 1});
    return {std::move(nfa), budget_};
  }

  /// `change` gets a flag that starts false, and a digit. Words are kept if the flag ends `wanted`.
  Dfa rewritten(const Dfa& words, std::optional<bool> wanted,
                const std::function<void(bool&, uint32_t&)>& change) {
    Nfa nfa{(2 * words.stateCount()) + 2, {}, {0}, {(2 * words.stateCount()) + 1}};
    for (const Arc& arc : words.arcs())
      for (const uint32_t before : {0, 1}) {
        Place place = *places_[arc.letter];
        bool flag = before != 0;
        change(flag, place.digit);
        budget_.tick(16);
        if (!place.isLast || wanted != !flag)
          nfa.arcs.push_back({(2 * arc.from) + before, letterFor(place),
                              place.isLast ? nfa.finals[0] : (2 * arc.to) + (flag ? 1 : 0)});
      }
    return {std::move(nfa), budget_};
  }

  Dfa withValue(const Dfa& words, bool isZero) {
    return rewritten(words, !isZero,
                     [](bool& isOther, uint32_t& digit) { isOther = isOther || digit != 0; });
  }

  Dfa after(const Dfa& words, Signal signal) {
    return rewritten(words, std::nullopt, [&](bool& isSettled, uint32_t& digit) {
      if (signal == Signal::Reset) {
        digit = 0;
      } else if (signal == Signal::Inc && !isSettled) {
        digit = (digit + 1) % base_;
        isSettled = digit != 0;
      } else if (signal == Signal::Dec && !isSettled) {
        isSettled = digit != 0;
        digit = (digit == 0 ? base_ : digit) - 1;
      }
    });
  }

  void call(StateId state, const Dfa& words, std::optional<Signal> begin, bool isZero) {
    begin_ = begin;
    isZero_ = isZero;
    loopsBy_.reset();
    finished_.clear();
    if (!words.isEmpty())
      sweepFrom(state, words);
  }

  void endCall(const Edge& edge, Signal signal, const Dfa& words) {
    require(signal != (isZero_ ? Signal::NonZero : Signal::Zero),
            "the counter gives a wrong answer");
    Dfa unlisted = after(words, signal);
    for (const auto& [state, listed] : listed_)
      if (state == edge.to)
        unlisted = subtract(unlisted, listed, budget_);
    require(unlisted.isEmpty(), "a call leaves words that are not listed");
  }

  /// `reset` ends with zero whatever the digits are. A loop in it is covered if, with the digits
  /// one further, it is within an earlier round. They must go one way and never wrap, so that it
  /// ends.
  bool closesLoop(StateId state, const Dfa& words) {
    for (const auto& [earlierState, earlier] : path_)
      for (const Signal way : {Signal::Dec, Signal::Inc}) {
        if (begin_ != Signal::BeginReset || earlierState != state || loopsBy_.value_or(way) != way)
          continue;
        const Dfa moved = after(words, way);
        if (withValue(way == Signal::Inc ? moved : words, true).isEmpty() &&
            subtract(moved, *earlier, budget_).isEmpty()) {
          loopsBy_ = way;
          return true;
        }
      }
    return false;
  }

  void sweepFrom(StateId state, const Dfa& words) {
    if (std::ranges::count(finished_[state], words) > 0 || closesLoop(state, words))
      return;
    require(path_.size() <= MostSweepsOfCall, "a call takes too many sweeps");
    Product product{words, std::vector<std::set<MessageId>>(machine_.realChannels())};
    std::vector<bool> isFull;
    for (ChannelId channel = 0; channel < machine_.realChannels(); ++channel) {
      std::set<MessageId>& held = product.held[channel];
      for (const Arc& arc : words.arcs())
        held.insert(places_[arc.letter]->messages[channel]);
      isFull.push_back(held.erase(NoId) == 0);
      require(isFull.back() || held.empty(), "a channel is neither full nor empty");
    }
    idOf(product, {state, 0, SweepPosition(std::move(isFull))});
    while (!product.pending.empty()) {
      const auto [node, id] = product.pending.back();
      product.pending.pop_back();
      expand(product, *node, id);
    }
    require(!hasCycle(product.nfa.stateCount, product.inPlace), "a call may run forever");
    addSpoilt(product);
    path_.emplace_back(state, &words);
    for (const auto& [next, finals] : product.finals) {
      product.nfa.finals = finals;
      sweepFrom(next, Dfa(product.nfa, budget_));
    }
    path_.pop_back();
    finished_[state].push_back(words);
  }

  void addSpoilt(Product& product) {
    const CounterCall call = begin_ ? callOf(*begin_) : CounterCall::Reset;
    const Dfa ends = after(product.words, static_cast<Signal>(call));
    const bool mayBeZero = !withValue(ends, true).isEmpty();
    const bool isKnown = !mayBeZero || withValue(ends, false).isEmpty();
    for (const auto& [edge, position] : product.faults) {
      const auto [action, channel, message] = edge->label;
      const bool loses = machine_.vocabulary().channels[channel].faults == Faults::Lossy;
      // A loss lets the last read pass only if it can take a new message in place of the old one.
      if (!loses || action != Action::Read || !position.hasEnded(2 * channel) ||
          product.written[channel].contains(message))
        spoilt_.insert({edge->to, position, channel,
                        loses ? product.written[channel] : product.held[channel], false,
                        isKnown ? std::optional(mayBeZero) : std::nullopt});
    }
  }

  uint32_t idOf(Product& product, Node node) {
    budget_.tick(64);
    const auto [entry, isNew] = product.ids.try_emplace(std::move(node), product.nfa.stateCount);
    if (isNew)
      product.pending.emplace_back(&entry->first, product.nfa.addState());
    return entry->second;
  }

  Letter dropOldest(Node& node) {
    const auto [letter, written] = node.window.front();
    node.window.erase(node.window.begin());
    Place place = *places_[letter];
    for (const auto& [stream, columns] : node.position.behind)
      if (stream / 2 < written.size())
        place.messages[stream / 2] = written[stream / 2];
    return letterFor(place);
  }

  void expand(Product& product, const Node& node, uint32_t id) {
    require(!machine_.hasFailed(node.state), "a call of the counter fails");
    if (node.position.wantsColumn(rules_, node.state)) {
      for (const Arc& arc : product.words.arcsFrom(node.inWords)) {
        Node next = node;
        next.inWords = arc.to;
        next.window.emplace_back(arc.letter, std::vector<MessageId>(machine_.realChannels(), NoId));
        const Letter out = next.position.widen(rules_, places_[arc.letter]->isLast)
                               ? dropOldest(next)
                               : Arc::Epsilon;
        product.nfa.arcs.push_back({id, out, idOf(product, std::move(next))});
      }
      return;
    }
    bool goesOn = false;
    for (const Edge& edge : machine_.graph().edgesFrom(node.state)) {
      Node next = node;
      next.state = edge.to;
      if (!next.position.take(rules_, edge) ||
          (machine_.isReal(edge.label) && !useChannel(product, edge, next)))
        continue;
      goesOn = true;
      if (const std::optional<Signal> end = machine_.driverSignal(edge.label))
        endCall(edge, *end, product.words);
      else
        arrive(product, id, std::move(next));
    }
    require(goesOn, "a call of the counter blocks with no fault");
  }

  /// `node` has moved its stream. False if the step needs a fault.
  bool useChannel(Product& product, const Edge& edge, Node& node) {
    const Label& label = edge.label;
    const auto [action, channel, message] = label;
    const SweepPosition& position = node.position;
    const auto passed = [&](uint32_t stream) -> auto& {
      return node.window[position.width - position.behind.at(stream) - 1];
    };
    if (action == Action::Write) {
      passed((2 * channel) + 1).second[channel] = message;
      product.written[channel].insert(message);
      rotates = rotates || position.isFull[channel];
      return true;
    }
    if (label.isTest() && position.isEmpty(channel))
      return true;
    if (action == Action::NotIn) {
      require(!position.hasBegun((2 * channel) + 1) && !product.held[channel].contains(message),
              "an occurrence test may block with no fault");
      return true;
    }
    const Faults faults = machine_.vocabulary().channels[channel].faults;
    if (faults == Faults::Lossy ? !position.isEmpty(channel)
                                : faults == Faults::Insertion && action == Action::Read)
      product.faults.emplace(&edge, position);
    return action == Action::Read &&
           places_[passed(2 * channel).first]->messages[channel] == message;
  }

  void arrive(Product& product, uint32_t from, Node node) {
    Nfa& nfa = product.nfa;
    if (!node.position.isOver()) {
      const uint32_t to = idOf(product, std::move(node));
      product.inPlace.emplace_back(from, to);
      nfa.arcs.push_back({from, Arc::Epsilon, to});
      return;
    }
    std::ignore = node.position.following();
    while (!node.window.empty()) {
      const uint32_t to = nfa.addState();
      nfa.arcs.push_back({std::exchange(from, to), dropOldest(node), to});
    }
    product.finals[node.state].push_back(from);
  }

  const IdealMachine& machine_;
  Budget& budget_;
  uint32_t base_;
  SweepRules rules_;
  std::map<Place, Letter> letters_;
  std::vector<const Place*> places_;
  std::vector<ListedWords> listed_;
  std::set<Spoilt> spoilt_;

  // Of the call that is being checked.
  std::optional<Signal> begin_;
  bool isZero_ = false;
  std::optional<Signal> loopsBy_;
  std::vector<std::pair<StateId, const Dfa*>> path_;
  std::map<StateId, std::vector<Dfa>> finished_;
};

} // namespace

Number checkNumerals(const Driven& driven, std::span<const Line> lines) {
  Line head = lines[0];
  const uint32_t base = head.number();
  const SweepRules rules{driven.machine, head.number(), head.number(), !head.skip("+"),
                         driven.budget};
  head.expectEnd();
  require(base >= 2 && rules.lag >= 1 && rules.lag <= MostLag && rules.leastLength >= 1 &&
              rules.leastLength <= MostLength,
          "the base, the lag or the length is out of range");
  const Number least = int64_t{rules.leastLength};
  const Number digits = rules.isExact || driven.inner.empty() ? least : driven.inner[0];
  require(digits >= least, "the inner counters are too small");
  for (const Number& modulus : driven.inner)
    require(modulus == digits, "an inner counter has another modulus");
  NumeralCheck check(driven, base, rules);
  check.read(lines.subspan(1));
  check.run();
  const uint32_t capacity =
      driven.machine.vocabulary().rules(driven.capacity).leastCapacityIn(driven.machine.graph());
  require(capacity == NoId || digits + (check.rotates ? rules.lag : 0) <= capacity,
          "the digits may not fit the capacity");
  return Number::power(base, digits);
}

} // namespace icm::proof
