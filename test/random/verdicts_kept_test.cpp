// Each pass of icm-opt, and the shortcuts of `icm check`, against the verdicts of the plain
// product. The table of passes in docs/commands.md says which they keep.
#include "commands.h"
#include "naive_logic.h"
#include "questions.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>

namespace icm::test {
namespace {

constexpr uint32_t KeptCapacity = 1;

bool countsSteps(const Property& property) {
  return std::ranges::any_of(property.formulas, [](const Formula& formula) {
    return formula.uses(Connective::Next) || formula.uses(Connective::AllNext) ||
           formula.uses(Connective::SomeNext);
  });
}

/// Two of its automata have the marks p and q, and its checks have no `X`.
Network checkedNetwork(uint32_t seed) {
  Dice dice(seed);
  Network network = randomNetwork(seed);
  for (Channel& channel : network.vocabulary.channels)
    channel.faults = dice.oneIn(2) ? Faults::Lossy : static_cast<Faults>(dice.below(3));
  for (const size_t id : {0, 1}) {
    Automaton& automaton = network.components[id].automaton;
    Mark& mark = automaton.marks[0] = {id == 0 ? "p" : "q"};
    for (StateId state = 0; state < automaton.graph.stateCount(); ++state)
      if (dice.oneIn(2))
        mark.states.push_back(state);
  }
  network.checks = everyQuestion(dice);
  // These ask whether a chance to lose a message is left.
  for (const char* text :
       {"ctl AG ((p && EF !p) -> AF !p)", "ctl AG (EF q -> AF q)", "ctl EF (EF q && EG !q)"})
    network.checks.push_back(propertyOf(text));
  std::erase_if(network.checks, [](const Property& check) {
    return countsSteps(check) || check.question == Question::TerminatesStructurally;
  });
  return network;
}

std::vector<bool> plainVerdicts(const Network& network) {
  Machine machine = naive::product(network);
  for (const char* name : {"p", "q", "@finished"})
    if (!machine.control.hasStateWith(name))
      machine.control.marks.push_back({name});
  const naive::StateSpace space = naive::explore(machine, KeptCapacity);
  const naive::States isFinished =
      naive::statesWhere(machine, {Connective::Mark, std::string(FinishedMark)});
  bool getsStuck = false;
  for (size_t node = 0; node < space.isStuck.size(); ++node)
    getsStuck = getsStuck || (space.isStuck[node] && !isFinished[space.configurations[node].state]);
  std::vector<bool> verdicts;
  for (const Property& check : network.checks) {
    const Question question = check.question;
    verdicts.push_back(question == Question::DeadlockFree
                           ? !getsStuck
                           : naive::hasSettlingRun(machine, space, check) ==
                                 (question == Question::Reachable || question == Question::Recurs ||
                                  question == Question::Ctl));
  }
  return verdicts;
}

void expectVerdicts(const std::string& text, const Network& network,
                    const std::vector<bool>& expected, const std::string& route) {
  const ScratchFile file(text);
  Arguments arguments{"check", file.path, "--no-vacuity", "--threads=1",
                      fmt::format("--capacity={}", KeptCapacity)};
  if (route == "--no-reduction")
    arguments.push_back(route);
  const std::vector<std::string> lines = verdictLines(runTool(arguments));
  ASSERT_GE(lines.size(), expected.size()) << route;
  for (size_t index = 0; index < expected.size(); ++index) {
    const std::string& line = lines[index];
    const Question question = network.checks[index].question;
    const bool mayChange = route == "--empty-to-notin" &&
                           (question == Question::DeadlockFree || question == Question::Ctl);
    EXPECT_TRUE(mayChange || line.ends_with(expected[index] ? "holds" : "fails"))
        << line << " after " << route;
  }
}

TEST(Passes, KeepTheVerdictsOfThePlainProduct) {
  for (uint32_t seed = 0; seed < seedCount(1000) && !HasFailure(); ++seed) {
    const Network network = checkedNetwork(seed);
    const ScratchFile file(textOf(network));
    SCOPED_TRACE(fmt::format("seed {}\n{}", seed, file.text()));
    const std::vector<bool> expected = plainVerdicts(network);
    expectVerdicts(file.text(), network, expected, "nothing");
    expectVerdicts(file.text(), network, expected, "--no-reduction");
    expectVerdicts(runTool({"compile", file.path}).out, network, expected, "compile");
    for (const char* pass :
         {"--unreachable", "--contract", "--minimise", "--empty-to-notin", "--strict"})
      expectVerdicts(runOptimiser({file.path, "--product", pass}).out, network, expected, pass);
  }
}

} // namespace
} // namespace icm::test
