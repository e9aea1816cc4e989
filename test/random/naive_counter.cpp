#include "naive_counter.h"

#include <algorithm>
#include <map>

namespace icm::naive {
namespace {

constexpr uint32_t LargestModulusTried = 300;
constexpr size_t MostConfigurations = 40'000;
constexpr size_t LongestContent = 12;

bool isTooLong(const Configuration& at) {
  return std::ranges::any_of(at.channels,
                             [](const auto& content) { return content.size() > LongestContent; });
}

class DrivenCounter {
public:
  explicit DrivenCounter(const Machine& machine)
      : machine_(machine), isFailed_(machine.control.statesWith(FailureMark)),
        log_(std::ranges::find(machine.vocabulary.channels, "log", &Channel::name) -
             machine.vocabulary.channels.begin()) {}

  /// The number of calls of `inc` after which some run first says zero. Zero if there is none.
  [[nodiscard]] uint32_t onlyModulus() const {
    Configuration at = initial(machine_);
    uint32_t incs = 0;
    std::string wanted = "call_inc";
    for (size_t steps = 0; steps < MostConfigurations && incs <= LargestModulusTried; ++steps) {
      std::vector<std::pair<std::string, Configuration>> all = movesFrom(at, Faults::Perfect);
      std::erase_if(all, [&](const auto& move) {
        return move.first.starts_with("call_") && move.first != wanted;
      });
      if (isTooLong(at))
        return 0;
      if (all.empty())
        return 1; // No modulus will do, as a search with any shows.
      at = all[0].second;
      if (all[0].first == "zero")
        return incs;
      incs += all[0].first == "inc" ? 1 : 0;
      if (all[0].first == "inc" || all[0].first == "nonzero")
        wanted = all[0].first == "inc" ? "call_is_zero" : "call_inc";
    }
    return 0;
  }

  [[nodiscard]] Verdict countsModulo(uint32_t modulus, Faults faults) const {
    std::vector<std::pair<Configuration, uint32_t>> all{{initial(machine_), 0}};
    std::map<std::pair<Configuration, uint32_t>, size_t> ids{{all[0], 0}};
    std::vector<std::vector<size_t>> inCall;
    bool isWhole = true;
    for (size_t id = 0; id < all.size(); ++id) {
      const auto [from, value] = all[id];
      inCall.emplace_back();
      const auto moves = movesFrom(from, faults);
      const std::string wrong = value == 0 ? "nonzero" : "zero";
      if (isFailed_[from.state] || (faults == Faults::Perfect && moves.empty()) ||
          std::ranges::count(std::views::keys(moves), wrong) > 0)
        return Verdict::Fails;
      for (const auto& [said, to] : moves) {
        const std::pair next(to, valueAfter(said, value, modulus));
        if (!ids.contains(next) && (all.size() == MostConfigurations || isTooLong(to))) {
          isWhole = false;
          continue;
        }
        if (ids.emplace(next, all.size()).second)
          all.push_back(next);
        if (said.empty())
          inCall[id].push_back(ids[next]);
      }
    }
    if (goesRound(inCall))
      return Verdict::Fails;
    return isWhole ? Verdict::Holds : Verdict::Unknown;
  }

private:
  static uint32_t valueAfter(const std::string& said, uint32_t value, uint32_t modulus) {
    if (said == "inc" || said == "dec")
      return (value + (said == "inc" ? 1 : modulus - 1)) % modulus;
    return said == "reset" ? 0 : value;
  }

  static bool goesRound(const std::vector<std::vector<size_t>>& successors) {
    std::vector<bool> ends(successors.size());
    for (bool isGrowing = true; std::exchange(isGrowing, false);)
      for (size_t id = successors.size(); id-- > 0;)
        if (!ends[id] && std::ranges::all_of(successors[id], [&](size_t to) { return ends[to]; }))
          ends[id] = isGrowing = true;
    return std::ranges::count(ends, false) > 0;
  }

  /// Each with what it writes to the log, which keeps nothing.
  [[nodiscard]] std::vector<std::pair<std::string, Configuration>>
  movesFrom(const Configuration& from, Faults faults) const {
    std::vector<std::pair<std::string, Configuration>> moves;
    for (const Edge& edge : machine_.control.graph.edgesFrom(from.state)) {
      if (edge.label.usesChannel(log_)) {
        moves.emplace_back(machine_.vocabulary.alphabet[edge.label.message],
                           Configuration{edge.to, from.channels});
        continue;
      }
      std::vector<Configuration> all = outcomes(from, edge);
      if (edge.label.action == Action::Read && faults != Faults::Insertion)
        all.pop_back();
      for (Configuration& to : all)
        moves.emplace_back("", std::move(to));
    }
    for (size_t channel = 0; faults == Faults::Lossy && channel < from.channels.size(); ++channel)
      for (ptrdiff_t place = 0; place < std::ssize(from.channels[channel]); ++place) {
        std::vector<MessageId>& content = moves.emplace_back("", from).second.channels[channel];
        content.erase(content.begin() + place);
      }
    return moves;
  }

  const Machine& machine_;
  std::vector<bool> isFailed_;
  ChannelId log_;
};

} // namespace

std::string driverOf(bool hasDec, bool hasReset) {
  return std::string(R"(
    enum Logged { call_inc, call_dec, call_reset, call_is_zero, inc, dec, reset, zero, nonzero }
    chan log : Logged;
    process main { loop { choose { log!call_inc; n.inc(); log!inc; })") +
         (hasDec ? " or { log!call_dec; n.dec(); log!dec; }" : "") +
         (hasReset ? " or { log!call_reset; n.reset(); log!reset; }" : "") +
         " or { log!call_is_zero; if n.is_zero() { log!zero; } else { log!nonzero; } } } }\n";
}

Counting countingOf(const Machine& driven, Faults faults) {
  const DrivenCounter counter(driven);
  const uint32_t modulus = counter.onlyModulus();
  if (modulus == 0)
    return {};
  const Verdict faultless = counter.countsModulo(modulus, Faults::Perfect);
  if (faultless == Verdict::Fails || faults == Faults::Perfect)
    return {faultless, modulus};
  const Verdict faulty = counter.countsModulo(modulus, faults);
  return {faulty == Verdict::Fails || faultless == Verdict::Holds ? faulty : Verdict::Unknown,
          modulus};
}

} // namespace icm::naive
