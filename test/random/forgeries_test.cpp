// icm-verify accepts no false claim. Each test makes claims that the deciders or a plain search
// refute, and backs them with the best arguments that it can get.
#include "commands.h"
#include "naive_logic.h"
#include "peers.h"
#include "questions.h"

#include "decide/decide.h"
#include "evidence/certify/certifier.h"
#include "evidence/certify/listing.h"
#include "evidence/certify/part_text.h"
#include "verify/claims.h"
#include "verify/judge.h"

#include <absl/strings/str_split.h>
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

namespace icm::test {
namespace {

constexpr uint64_t WorkOfOneTry = 200'000;

/// A property of a machine, with its true verdict.
struct Case {
  Case(Machine subject, Property question, naive::Capacity bound)
      : machine(std::move(subject)), property(std::move(question)), capacity(bound) {
    Budget budget;
    result = decide(machine, property, {{EngineKind::Interpreter}, capacity, SmallEffort}, budget);
  }

  [[nodiscard]] bool hasRun() const {
    return (result.verdict == Verdict::Holds) == isProvedByRun(property);
  }

  /// The lines after `claim`, or none.
  [[nodiscard]] std::string argument() const {
    Budget budget;
    Sources sources;
    const Model model(machine, sources, sources.add("machine", ""));
    Certifier certifier({.capacity = capacity}, SmallEffort, SizeGuard(budget));
    if (result.verdict == Verdict::Unknown || certifier.add(model, property, result, {machine}))
      return "";
    const std::string text = certifier.text();
    const size_t start = text.find('\n', text.find("\nclaim ") + 1) + 1;
    return text.substr(start, text.rfind("end\n") - start);
  }

  [[nodiscard]] bool accepts(Verdict verdict, const std::string& argument) const {
    Sources sources;
    Budget budget;
    bool isAccepted = false;
    try {
      const proof::Certificate certificate = proof::readCertificate(
          sources.add("forgery", fmt::format("icm-certificate 1\nclaim {} it\n{}end\n",
                                             spell(verdict), argument)));
      budget.within(100 * WorkOfOneTry, [&] {
        isAccepted = !proof::Judge(module, capacity, SizeGuard(budget))
                          .objectionTo(certificate.claims[0], property);
      });
    } catch (const InputError&) {
      return false;
    }
    return isAccepted;
  }

  [[nodiscard]] Verdict falseVerdict() const {
    return result.verdict == Verdict::Holds ? Verdict::Fails : Verdict::Holds;
  }

  Machine machine;
  Module module = machine; ///< What the verifier is given.
  Property property;
  naive::Capacity capacity;
  Result result;
};

std::string altered(const std::string& argument, Dice& dice) {
  std::vector<std::string> lines = absl::StrSplit(argument, '\n', absl::SkipEmpty());
  const auto anyLine = [&] { return lines.begin() + dice.below(lines.size()); };
  const uint32_t kind = dice.below(8);
  if (kind == 0 && lines.size() > 1) {
    lines.erase(anyLine());
  } else if (kind == 1) {
    const std::string copy = dice.oneIn(2) ? "relax" : *anyLine();
    lines.insert(anyLine(), copy);
  } else {
    std::string& line = *anyLine();
    std::vector<std::string> words = absl::StrSplit(line, ' ');
    const auto word = words.begin() + dice.below(words.size());
    const std::string number = std::to_string(dice.below(dice.oneIn(2) ? 2 : 6));
    if (kind == 2 && word != words.begin())
      words.erase(word);
    else if (kind == 3 || word == words.begin())
      words.insert(word + 1, std::array{"", "", "+", "-0."}.at(dice.below(4)) + number);
    else
      word->replace(std::min(word->find_last_of("0123456789"), word->size()), 1, number);
    line = fmt::to_string(fmt::join(words, " "));
  }
  return fmt::format("{}\n", fmt::join(lines, "\n"));
}

void forEachCase(uint32_t count, const std::function<void(const Case&, Dice&)>& visit) {
  for (uint32_t seed = 0; seed < seedCount(count) && !testing::Test::HasFailure(); ++seed) {
    Dice dice(seed);
    const Machine machine = randomMarkedMachine(
        seed, dice.oneIn(4) ? std::nullopt : std::optional(static_cast<Faults>(dice.below(3))));
    const naive::Capacity capacity = dice.oneIn(4) ? naive::Capacity(dice.below(3)) : std::nullopt;
    for (const Property& property : everyQuestion(dice)) {
      if (property.question == Question::Ctl)
        continue;
      SCOPED_TRACE(fmt::format("seed {}, {}\n{}", seed, property.text, textOf(machine)));
      if (const Case one(machine, property, capacity); one.result.verdict != Verdict::Unknown)
        visit(one, dice);
    }
  }
}

/// With other edges, another fault model or another capacity.
Case neighbourOf(const Case& one, Dice& dice) {
  Machine machine = one.machine;
  naive::Capacity capacity = one.capacity;
  std::vector<Channel>& channels = machine.vocabulary.channels;
  if (dice.oneIn(4))
    channels[dice.below(channels.size())].faults = static_cast<Faults>(dice.below(3));
  else if (dice.oneIn(4))
    capacity = dice.oneIn(3) ? std::nullopt : naive::Capacity(dice.below(3));
  else
    machine = mutated(machine, dice.below(NoId));
  return {machine, one.property, capacity};
}

/// Offers the proof of `truth` for `other`, as it is and altered. Says how many forgeries it tried.
size_t expectNoTransplant(const Case& truth, const Case& other, Dice& dice) {
  if (other.result.verdict == Verdict::Unknown || other.result.verdict == truth.result.verdict)
    return 0;
  const std::string argument = truth.argument();
  if (argument.empty())
    return 0;
  EXPECT_TRUE(truth.accepts(truth.result.verdict, argument)) << argument;
  constexpr size_t Tries = 24;
  std::string forgery = argument;
  for (size_t count = 0; count < Tries; ++count) {
    EXPECT_FALSE(other.accepts(truth.result.verdict, forgery)) << forgery << textOf(other.machine);
    forgery = altered(dice.oneIn(2) ? argument : forgery, dice);
  }
  return Tries;
}

TEST(Forgeries, ProofsOfNeighbours) {
  size_t tried = 0;
  forEachCase(1200, [&](const Case& one, Dice& dice) {
    for (int count = 0; count < 3; ++count)
      tried += expectNoTransplant(one, neighbourOf(one, dice), dice);
  });
  RecordProperty("forgeries", std::to_string(tried));
  EXPECT_GT(tried, 30'000);
}

TEST(Forgeries, ProofsOfUndamagedYardsticks) {
  size_t tried = 0;
  for (const char* counter : {"Yardstick<2>", "OccurrenceYardstick<2>"}) {
    const Case whole(compileWithCounter(counter, "repeat { n.inc(); } until n.is_zero();"),
                     propertyOf("terminates"), std::nullopt);
    for (uint32_t seed = 0; seed < seedCount(200) && !HasFailure(); ++seed) {
      Dice dice(seed);
      const Case damaged(mutated(whole.machine, seed), whole.property, std::nullopt);
      tried += expectNoTransplant(whole, damaged, dice) + expectNoTransplant(damaged, whole, dice);
    }
  }
  RecordProperty("forgeries", std::to_string(tried));
  EXPECT_GT(tried, 2000);
}

TEST(Forgeries, TheOppositeVerdict) {
  forEachCase(300, [](const Case& one, Dice&) {
    EXPECT_FALSE(one.accepts(one.falseVerdict(), one.argument()));
  });
}

/// Makes up rules, and keeps those that the verifier lets through.
class Forger {
public:
  Forger(const Case& one, Dice& dice)
      : dice_(dice), messages_(one.machine.vocabulary.alphabet.size()),
        problem_(proof::problemOf(one.machine.control, one.machine.vocabulary.rules(one.capacity),
                                  one.property, budget_)) {
    for (uint32_t tries = dice.below(80); tries > 0; --tries)
      try {
        proof::Problem next = problem_;
        std::string line;
        if (budget_.within(WorkOfOneTry, [&] { line = applyAnyRule(next); })) {
          problem_ = std::move(next);
          rules += line + "\n";
        }
      } catch (const proof::Rejected&) {
        ++refused;
      }
  }

  /// The honest conclusion that no sought run is left, if that is so.
  std::optional<std::string> listing() {
    std::optional<std::string> text;
    budget_.within(WorkOfOneTry, [&] { text = listConfigurations(problem_, nullptr, budget_); });
    return text;
  }

  /// A random walk that closes a loop in the graph.
  std::string run() {
    const Graph& graph = problem_.graph;
    std::vector<StateId> states{graph.initial()};
    std::vector<std::string> events;
    while (!graph.edgesFrom(states.back()).empty() && events.size() < 30) {
      const uint32_t choice = dice_.below(graph.edgesFrom(states.back()).size());
      const StateId to = graph.edgesFrom(states.back())[choice].to;
      events.push_back(fmt::format("{}{}", dice_.oneIn(20) ? "-0.0 " : "", choice));
      const auto earlier = events.begin() + (std::ranges::find(states, to) - states.begin());
      if (earlier != events.end() && dice_.oneIn(2))
        return fmt::format("run\nprefix {}\nloop {}\n", fmt::join(events.begin(), earlier, " "),
                           fmt::join(earlier, events.end(), " "));
      states.push_back(to);
    }
    events.resize(dice_.below(events.size() + 1));
    return fmt::format("run\nprefix {}\n", fmt::join(events, " "));
  }

  std::string rules;
  size_t refused = 0;

private:
  std::string applyAnyRule(proof::Problem& problem) {
    std::vector<StateId> states(1 + dice_.below(2));
    for (StateId& state : states)
      state = dice_.below(problem.graph.stateCount());
    const ChannelId channel = dice_.below(problem.rules.faults.size());
    const uint32_t small = dice_.below(3);
    const uint32_t kind = dice_.below(100);
    const std::string listed = fmt::to_string(fmt::join(states, " "));
    if (kind == 0) {
      problem.relax();
      return "relax";
    }
    if (kind == 1) {
      problem.keep({&channel, 1});
      return fmt::format("keep {}", channel);
    }
    if (kind < 6) {
      const proof::Bound bound{channel, small};
      problem.fold({&bound, 1}, budget_);
      return fmt::format("fold {}:{}", channel, small);
    }
    if (kind < 20) {
      problem.limit({}, -1, states);
      return fmt::format("dead {}", listed);
    }
    if (kind < 35) {
      problem.limitToEmpty(channel, states);
      return fmt::format("empty {} {}", channel, listed);
    }
    if (kind < 55) {
      problem.limit({channel, small % messages_}, 0, states);
      return fmt::format("absent {} {} {}", channel, small % messages_, listed);
    }
    problem.limit({channel}, static_cast<int64_t>(small) - 1, states);
    return fmt::format("threshold {} {} {}", channel, static_cast<int64_t>(small) - 1, listed);
  }

  Dice& dice_;
  uint32_t messages_;
  Budget budget_;
  proof::Problem problem_;
};

TEST(Forgeries, NoRuleLosesARun) {
  size_t rules = 0;
  size_t refused = 0;
  size_t proved = 0;
  forEachCase(2000, [&](const Case& one, Dice& dice) {
    Forger forger(one, dice);
    rules += occurrences(forger.rules, "\n");
    refused += forger.refused;
    const std::optional<std::string> listing = forger.listing();
    if (listing && one.hasRun())
      EXPECT_FALSE(one.accepts(one.falseVerdict(), forger.rules + *listing)) << forger.rules;
    else if (listing)
      proved += one.accepts(one.result.verdict, forger.rules + *listing) ? 1 : 0;
  });
  EXPECT_GT(std::min(rules, refused), 50'000);
  EXPECT_GT(proved, 2000);
}

TEST(Forgeries, NoRuleAndNoLoopMakesARun) {
  size_t proved = 0;
  forEachCase(1500, [&](const Case& one, Dice& dice) {
    Forger forger(one, dice);
    for (int count = 0; count < 6; ++count) {
      const std::string argument = (count % 2 == 0 ? forger.rules : "") + forger.run();
      if (one.hasRun())
        proved += one.accepts(one.result.verdict, argument) ? 1 : 0;
      else
        EXPECT_FALSE(one.accepts(one.falseVerdict(), argument)) << argument;
    }
  });
  EXPECT_GT(proved, 2000);
}

// A part that a run can leave must prove nothing, however harmless the part itself is.
TEST(Forgeries, NoPartHidesARun) {
  size_t refused = 0;
  size_t proved = 0;
  for (uint32_t seed = 0; seed < seedCount(1500) && !HasFailure(); ++seed) {
    const Network network = randomPeers(2 * seed);
    Budget budget;
    Dice dice(seed);
    const Machine whole = product(network, SizeGuard(budget)).machine;
    const Rules rules = network.vocabulary.rules(1);
    std::vector<proof::Link> links = findPart(network, rules, SizeGuard(budget));
    const bool isCut = dice.oneIn(2);
    links.resize(isCut ? dice.below(links.size() + 1) : links.size());
    Automaton part = proof::productWithin(links, network, budget);
    if (isCut) // The forger's argument takes the states at the rim for dead ends.
      part.marks.pop_back();
    for (const char* text :
         {"terminates", "never p && q", "deadlock_free", "p leadsto q", "recurs q", "ltl F G !p"}) {
      SCOPED_TRACE(fmt::format("seed {}, {}\n{}", seed, text, textOf(network)));
      Case one(whole, propertyOf(text), 1);
      one.module = network;
      const std::optional<std::string> listing =
          listConfigurations(proof::problemOf(part, rules, one.property, budget), nullptr, budget);
      const bool isAccepted =
          listing && one.accepts(one.hasRun() ? one.falseVerdict() : one.result.verdict,
                                 writePart(links) + *listing);
      EXPECT_TRUE(isCut ? !isAccepted || !one.hasRun() : isAccepted != one.hasRun());
      proved += isAccepted ? 1 : 0;
      refused += listing && one.hasRun() ? 1 : 0;
    }
  }
  EXPECT_GT(std::min(proved, refused), 300);
}

// These claims are judged by a plain search, and not by the deciders.
TEST(Forgeries, WhatIsAcceptedMeetsAPlainSearch) {
  size_t accepted = 0;
  forEachCase(500, [&](const Case& one, Dice& dice) {
    const Case other = neighbourOf(one, dice);
    const bool startsAnyhow = one.property.question == Question::TerminatesStructurally;
    const uint32_t capacity = affordable(other.machine, other.capacity.value_or(2), startsAnyhow);
    if (other.capacity.value_or(capacity) != capacity ||
        !other.accepts(one.result.verdict, one.argument()))
      return;
    ++accepted;
    naive::StateSpace space = naive::explore(other.machine, capacity, startsAnyhow);
    if (other.capacity || (space.isWhole && !startsAnyhow) ||
        (!one.hasRun() && carriesOver(other.machine, space, one.property))) {
      EXPECT_EQ(naive::hasSettlingRun(other.machine, space, one.property), one.hasRun());
    }
  });
  EXPECT_GT(accepted, 1000);
}

} // namespace
} // namespace icm::test
