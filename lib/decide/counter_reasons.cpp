#include "decide/counter_reasons.h"

#include "support/text.h"

#include <fmt/format.h>

namespace icm {
namespace {

constexpr size_t MostLevelsNamed = 6;
constexpr size_t LevelsShownOfTower = 4;
constexpr size_t MostTowersNamed = 4;
constexpr size_t LongestNameShown = 24;

std::string argumentOf(const Lemma& lemma) {
  if (const auto* numerals = std::get_if<std::shared_ptr<const NumeralProof>>(&lemma.proof))
    return fmt::format("by induction on numerals in base {}", (*numerals)->base);
  if (std::holds_alternative<OdometerProof>(lemma.proof))
    return "as an odometer of its inner counters";
  return std::holds_alternative<RegisterProof>(lemma.proof) ? "by arithmetic on its variable"
                                                            : "by a search of all calls";
}

/// `n.u.u...u`
std::string shortPath(const std::string& path) {
  const size_t kept = path.rfind('.', LongestNameShown / 2);
  const size_t last = path.rfind('.');
  return path.size() <= LongestNameShown || kept >= last
             ? path
             : path.substr(0, kept) + ".." + path.substr(last);
}

std::string joinedByAnd(std::vector<std::string> parts) {
  const std::string last = std::move(parts.back());
  parts.pop_back();
  return parts.empty() ? last : fmt::format("{} and {}", fmt::join(parts, ", "), last);
}

/// Levels that follow each other, with one argument.
std::string describeLevels(Lemmas levels, const System& system) {
  std::vector<std::string> names;
  std::vector<std::string> moduli;
  for (const Lemma* lemma :
       levels.first(levels.size() > MostLevelsNamed ? LevelsShownOfTower : levels.size())) {
    names.push_back(shortPath(system.processes[lemma->counter].name));
    moduli.push_back(spell(lemma->modulus));
  }
  const Lemma& top = *levels.back();
  if (names.size() < levels.size())
    return fmt::format("the {} levels up to {} count modulo {} and so on to {}, {}", levels.size(),
                       shortPath(system.processes[top.counter].name), fmt::join(moduli, ", "),
                       spell(top.modulus), argumentOf(top));
  return fmt::format("{} count{} modulo {}, {}", joinedByAnd(names), levels.size() == 1 ? "s" : "",
                     joinedByAnd(moduli), argumentOf(top));
}

std::string describeTower(Lemmas lemmas, const System& system) {
  std::vector<std::string> parts;
  for (size_t first = 0, end = 1; first < lemmas.size(); ++end)
    if (end == lemmas.size() || argumentOf(*lemmas[end]) != argumentOf(*lemmas[first]) ||
        std::ranges::count(lemmas[end]->inner, lemmas[end - 1]->counter) == 0) {
      parts.push_back(describeLevels(lemmas.subspan(first, end - first), system));
      first = end;
    }
  if (parts.size() > MostLevelsNamed) {
    parts.erase(parts.begin() + LevelsShownOfTower, parts.end() - 1);
    parts[LevelsShownOfTower - 1] = "and so on";
  }
  return fmt::to_string(fmt::join(parts, "; "));
}

bool areAlike(const Lemma* first, const Lemma* second) {
  return first->modulus.isSameAs(second->modulus) && argumentOf(*first) == argumentOf(*second);
}

} // namespace

std::vector<ProvedCounter> provedBy(Lemmas lemmas, const System& system) {
  constexpr std::array Methods{"search", "register", "odometer", "numerals"};
  std::vector<ProvedCounter> counters;
  for (const Lemma* lemma : lemmas)
    counters.push_back({system.processes[lemma->counter].name, spell(lemma->modulus),
                        Methods.at(lemma->proof.index())});
  return counters;
}

std::string describeLemmas(Lemmas lemmas, const System& system) {
  std::set<ProcessId> inner;
  for (const Lemma* lemma : lemmas)
    inner.insert(lemma->inner.begin(), lemma->inner.end());
  std::vector<std::string> parts;
  size_t towers = 0;
  for (Lemmas previous, rest = lemmas; !rest.empty(); rest = rest.subspan(previous.size())) {
    const auto top = std::ranges::find_if(
        rest, [&](const Lemma* lemma) { return !inner.contains(lemma->counter); });
    const Lemmas tower(rest.begin(), top + 1);
    if (++towers <= MostTowersNamed)
      parts.push_back(std::ranges::equal(tower, previous, areAlike)
                          ? system.processes[(*top)->counter].name + " counts in the same way"
                          : describeTower(tower, system));
    previous = tower;
  }
  if (towers > MostTowersNamed)
    parts.push_back(fmt::format("and {} more count too", withCommas(towers - MostTowersNamed)));
  return fmt::to_string(fmt::join(parts, "; "));
}

std::string describeMiscount(const Examination& examination, const System& system) {
  const IdealMachine& machine = *examination.machine;
  const auto& [kind, run] =
      examination.miscount.value(); // NOLINT(bugprone-unchecked-optional-access)
  const std::string& name = system.processes[machine.cut().driven].name;
  uint64_t calls = 0;
  std::optional<Signal> last;
  for (const EdgeId edge : run.prefix.edges)
    if (const std::optional<Signal> signal =
            machine.driverSignal(machine.graph().edge(edge).label)) {
      calls += isBegin(*signal) ? 1 : 0;
      last = signal;
    }
  const std::string call =
      last ? fmt::format("call {}, {}.{}(),", withCommas(calls), name, spell(callOf(*last)))
           : fmt::format("the 'init' of {}", name);
  switch (kind) {
  case Miscount::Kind::Failure: return call + " fails";
  case Miscount::Kind::Stuck: return call + " blocks with no fault";
  case Miscount::Kind::EndlessCall: return call + " may run forever";
  case Miscount::Kind::NeverZero:
    return fmt::format("calls of {0}.inc() never bring {0}.is_zero() back to true", name);
  case Miscount::Kind::WrongAnswer: break;
  }
  const auto [incs, wraps] = examination.lap;
  std::string text = fmt::format("{} wrongly says {}", call, last == Signal::Zero);
  if (wraps)
    return text + fmt::format(" (with no fault, {} of inc() bring it back to zero)",
                              counted(incs, "call"));
  return text;
}

} // namespace icm
