// The printed MTL formula, parsed and evaluated on timed words that encode runs, true and false.
#include "machines.h"
#include "naive.h"

#include "emit/mtl.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>

namespace icm::test {
namespace {

struct Term {
  std::string symbol; ///< An operator, or an event.
  std::vector<Term> operands;
  double from = 0; ///< Open ends are moved in by less than any gap between events.
  double to = HUGE_VAL;
};

/// Time is counted in 1/Unit, so that it is exact.
constexpr double Unit = 1024;

class Parser {
public:
  explicit Parser(const std::string& text) {
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);)
      text_ += line.substr(0, line.find('#')) + ' ';
  }

  Term whole() {
    Term term = binary();
    EXPECT_EQ(at_, text_.size());
    return term;
  }

private:
  bool take(std::string_view word) {
    at_ = std::min(text_.find_first_not_of(' ', at_), text_.size());
    const bool isThere = text_.compare(at_, word.size(), word) == 0;
    at_ += isThere ? word.size() : 0;
    return isThere;
  }

  Term withInterval(Term term) {
    if (text_[at_] == ' ')
      return term;
    term.from = (Unit * (text_[at_ + 1] - '0')) + (text_[at_] == '(' ? 0.5 : 0);
    term.to = (Unit * (text_[at_ + 3] - '0')) - (text_[at_ + 4] == ')' ? 0.5 : 0);
    at_ += 5;
    return term;
  }

  Term binary() {
    Term first = unary();
    for (const char* symbol : {"&", "|", "->", "U"}) {
      if (!take(symbol))
        continue;
      Term term = withInterval({symbol, {std::move(first)}});
      do
        term.operands.push_back(unary());
      while (take(symbol));
      return term;
    }
    return first;
  }

  Term unary() {
    if (take("!"))
      return {"!", {unary()}};
    for (const char* symbol : {"G", "F", "X"})
      if (take(symbol)) {
        Term term = withInterval({symbol});
        term.operands.push_back(unary());
        return term;
      }
    if (take("(")) {
      Term term = binary();
      EXPECT_TRUE(take(")"));
      return term;
    }
    const size_t start = std::exchange(at_, text_.find_first_of(" )", at_));
    return {text_.substr(start, at_ - start)};
  }

  std::string text_;
  size_t at_ = 0;
};

Term formulaOf(const Machine& machine) {
  std::ostringstream out;
  printMtl(out, machine);
  return Parser(out.str()).whole();
}

struct Event {
  std::string name;
  double time;
};

/// The start of an infinite word. An unbounded `G` looks only up to `horizon`, which must be far
/// enough from the end for all else to be seen. A safety formula that holds so on every start of a
/// word holds on the word.
struct TimedWord {
  std::vector<Event> events;
  double horizon = 0;

  [[nodiscard]] bool satisfies(const Term& term, size_t at) const {
    const std::string& symbol = term.symbol;
    const auto holds = [&](const Term& operand) { return satisfies(operand, at); };
    if (term.operands.empty())
      return symbol == "true" || symbol == events[at].name;
    if (symbol == "!" || symbol == "->")
      return !holds(term.operands[0]) || (symbol == "->" && holds(term.operands[1]));
    if (symbol == "&")
      return std::ranges::all_of(term.operands, holds);
    return symbol == "|" ? std::ranges::any_of(term.operands, holds) : satisfiesTemporal(term, at);
  }

  [[nodiscard]] bool satisfiesTemporal(const Term& term, size_t at) const {
    const std::string& symbol = term.symbol;
    const double last = std::isinf(term.to) ? horizon : events[at].time + term.to;
    for (size_t next = symbol == "X" ? at + 1 : at;
         next < events.size() && events[next].time <= last; ++next) {
      const bool isInside = events[next].time >= events[at].time + term.from;
      if (isInside && satisfies(term.operands.back(), next) != (symbol == "G"))
        return symbol != "G";
      if (symbol == "X" || (symbol == "U" && !satisfies(term.operands[0], next)))
        return false;
    }
    return symbol == "G";
  }
};

struct Step {
  naive::Configuration before;
  EdgeId edge;
};

/// Each message keeps its offset from one unit of time to the next. A write takes that of `end`.
TimedWord encode(const Machine& machine, const std::vector<Step>& steps) {
  struct Slot {
    ChannelId channel;
    MessageId message;
    double offset;
  };
  TimedWord word{{{"end", -1}}, Unit * static_cast<double>(steps.size() - 3)};
  std::vector<Slot> slots;
  double end = 1;
  for (size_t index = 0; index + 1 < steps.size(); ++index) {
    const Step& step = steps[index];
    const double start = Unit * static_cast<double>(index);
    word.events.push_back({fmt::format("e{}", step.edge), start});
    for (const auto& [channel, message, offset] : slots)
      word.events.push_back({fmt::format("m{}_{}", channel, message), start + offset});
    word.events.push_back({"end", start + end});

    const Label& label = machine.control.graph.edge(step.edge).label;
    if (label.action == Action::Write)
      slots.push_back({label.channel, label.message, end++});
    else if (steps[index + 1].before.channels[label.channel].size() <
             step.before.channels[label.channel].size())
      slots.erase(std::ranges::find(slots, label.channel, &Slot::channel));
  }
  word.events.push_back(
      {fmt::format("e{}", steps.back().edge), Unit * static_cast<double>(steps.size() - 1)});
  return word;
}

constexpr size_t RunLength = 14;

/// Takes any outcome of any edge. If `cheats`, a blocked test may pass. Empty if the run ends
/// early.
std::vector<Step> randomRun(const Machine& machine, Dice& dice, bool cheats, size_t& firstCheat) {
  std::vector<Step> steps;
  firstCheat = NoId;
  for (naive::Configuration now = naive::initial(machine); steps.size() < RunLength;) {
    const std::span<const Edge> edges = machine.control.graph.edgesFrom(now.state);
    if (edges.empty())
      return {};
    const Edge& edge = edges[dice.below(edges.size())];
    std::vector<naive::Configuration> next = naive::outcomes(now, edge);
    if (next.empty() && !cheats)
      return {};
    if (next.empty()) {
      firstCheat = std::min(firstCheat, steps.size());
      next.push_back({edge.to, now.channels});
    }
    steps.push_back({now, machine.control.graph.idOf(edge)});
    now = dice.oneIn(4) ? next.back() : next.front();
  }
  return steps;
}

using RunCheck =
    std::function<bool(const Machine&, const Term&, std::vector<Step>, size_t firstCheat, Dice&)>;

/// Requires that `check` says it had something to try on many runs.
void forEachRun(bool cheats, const RunCheck& check) {
  uint32_t tried = 0;
  for (uint32_t seed = 0; seed < seedCount(4000) && !testing::Test::HasFailure(); ++seed) {
    const Machine machine = randomMarkedMachine(seed, Faults::Insertion);
    SCOPED_TRACE(textOf(machine));
    Dice dice(seed);
    size_t firstCheat = 0;
    if (std::vector<Step> steps = randomRun(machine, dice, cheats, firstCheat); !steps.empty())
      tried += check(machine, formulaOf(machine), std::move(steps), firstCheat, dice) ? 1 : 0;
  }
  EXPECT_GT(tried, 400U);
}

TEST(Mtl, AcceptsRunsWithInsertions) {
  forEachRun(false, [](const Machine& machine, const Term& formula, const std::vector<Step>& steps,
                       size_t, Dice&) {
    EXPECT_TRUE(encode(machine, steps).satisfies(formula, 0));
    return std::ranges::adjacent_find(steps, [&](const Step& step, const Step& next) {
             return machine.control.graph.edge(step.edge).label.action == Action::Read &&
                    step.before.channels == next.before.channels;
           }) != steps.end();
  });
}

TEST(Mtl, RejectsATestThatShouldBlock) {
  forEachRun(true, [](const Machine& machine, const Term& formula, const std::vector<Step>& steps,
                      size_t firstCheat, Dice&) {
    const bool isSeen = firstCheat < RunLength - 2;
    EXPECT_EQ(encode(machine, steps).satisfies(formula, 0), !isSeen);
    return isSeen;
  });
}

TEST(Mtl, RejectsALostMessage) {
  forEachRun(false, [](const Machine& machine, const Term& formula, const std::vector<Step>& steps,
                       size_t, Dice& dice) {
    TimedWord word = encode(machine, steps);
    std::vector<Event>& events = word.events;
    const auto isAt = [&](double time, const std::string& name) {
      return std::ranges::any_of(
          events, [&](const Event& event) { return event.time == time && event.name == name; });
    };
    const Event lost = events[dice.below(events.size())];
    if (lost.name[0] != 'm' || lost.time > word.horizon)
      return false;
    // A head that the step before could have read is not lost.
    const Step& step = steps[static_cast<size_t>(lost.time / Unit) - 1];
    const Label& label = machine.control.graph.edge(step.edge).label;
    if (label.action == Action::Read &&
        isAt(lost.time - Unit, fmt::format("m{}_{}", label.channel, label.message)) &&
        step.before.channels[label.channel][0] == label.message)
      return false;
    std::erase_if(events, [&](const Event& event) {
      return event.time >= lost.time && std::fmod(event.time - lost.time, Unit) == 0 &&
             event.name == lost.name;
    });
    EXPECT_FALSE(word.satisfies(formula, 0)) << lost.name << " at " << lost.time / Unit;
    return true;
  });
}

TEST(Mtl, RejectsAJumpInTheControlGraph) {
  forEachRun(false, [](const Machine& machine, const Term& formula, std::vector<Step> steps, size_t,
                       Dice& dice) {
    const Graph& graph = machine.control.graph;
    const size_t index = dice.below(RunLength - 2);
    const EdgeId other = dice.below(graph.edges().size());
    TimedWord word = encode(machine, steps);
    std::ranges::find(word.events, Unit * static_cast<double>(index), &Event::time)->name =
        fmt::format("e{}", other);
    const bool jumps = graph.edge(other).from != steps[index].before.state;
    EXPECT_FALSE(jumps && word.satisfies(formula, 0));
    return jumps;
  });
}

/// Negation stands only over events, and only `G` may look without a bound.
bool isSafety(const Term& term, bool isNegated) {
  const bool isTemporal = std::isupper(term.symbol[0]) != 0;
  if (isTemporal && (isNegated || (term.symbol != "G" && std::isinf(term.to))))
    return false;
  const bool negatesFirst = term.symbol == "!" || term.symbol == "->";
  return std::ranges::all_of(term.operands, [&](const Term& operand) {
    return isSafety(operand, isNegated || (negatesFirst && &operand == term.operands.data()));
  });
}

size_t sizeOf(const Term& term) {
  size_t size = 1;
  for (const Term& operand : term.operands)
    size += sizeOf(operand);
  return size;
}

TEST(Mtl, IsInTheSafetyFragmentAndSmall) {
  for (uint32_t seed = 0; seed < seedCount(500); ++seed) {
    const Machine machine = randomMachine(seed);
    const Term formula = formulaOf(machine);
    ASSERT_TRUE(isSafety(formula, false)) << textOf(machine);
    ASSERT_LT(sizeOf(formula), 40 + (50 * machine.control.graph.edges().size() *
                                     machine.vocabulary.alphabet.size()));
  }
}

} // namespace
} // namespace icm::test
