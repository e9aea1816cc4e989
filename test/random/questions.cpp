#include "questions.h"

namespace icm::test {
namespace {

std::string randomFormula(Dice& dice, bool isCtl, uint32_t size) {
  const auto pick = [&](const std::vector<std::string>& words) {
    return words[dice.below(words.size())];
  };
  if (size == 0)
    return pick({"p", "q", "!p", "!q", "p", "q", "true", "(p && !q)", "(p -> q)"});
  const std::string path = isCtl ? pick({"A", "E"}) : "";
  if (!dice.oneIn(3))
    return pick({"", "", "!"}) + path + pick({"G ", "F ", "X ", "G ", "F "}) +
           randomFormula(dice, isCtl, size - 1);
  const uint32_t left = dice.below(size);
  const std::string first = "(" + randomFormula(dice, isCtl, left) + ")";
  const std::string second = "(" + randomFormula(dice, isCtl, size - 1 - left) + ")";
  if (dice.oneIn(2))
    return "(" + first + pick({" && ", " || ", " -> "}) + second + ")";
  return isCtl ? path + "[" + first + " U " + second + "]"
               : "(" + first + pick({" U ", " R "}) + second + ")";
}

} // namespace

std::vector<Property> everyQuestion(Dice& dice) {
  std::vector<Property> properties;
  for (const char* text : {"terminates", "terminates structurally", "reachable p", "p leadsto q",
                           "recurs p", "deadlock_free"})
    properties.push_back(propertyOf(text));
  properties.push_back(propertyOf("ltl " + randomFormula(dice, false, 1 + dice.below(3))));
  for (const uint32_t size : {2, 4})
    properties.push_back(propertyOf("ctl " + randomFormula(dice, true, 1 + dice.below(size))));
  return properties;
}

uint32_t affordable(const Machine& machine, uint32_t capacity, bool startsAnyhow) {
  const size_t size = machine.vocabulary.channels.size() * machine.vocabulary.alphabet.size();
  return size > (startsAnyhow ? 3U : 6U) ? std::min(capacity, 1U) : capacity;
}

bool carriesOver(const Machine& machine, naive::StateSpace& space, const Property& property) {
  if (property.question != Question::DeadlockFree)
    return property.question != Question::Ctl;
  for (size_t node = 0; node < space.isStuck.size(); ++node)
    for (const Edge& edge : machine.control.graph.edgesFrom(space.configurations[node].state))
      if (edge.label.action == Action::Write)
        space.isStuck[node] = false;
  return true;
}

} // namespace icm::test
