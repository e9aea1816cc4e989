#include "decide/portfolio.h"

#include "methods/abstraction/pumping_search.h"
#include "support/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace icm {
namespace {

constexpr double FirstTurn = 1 << 15;
constexpr double LastBriefTurn = 1 << 25;
constexpr double LastTurnWhileFinite = 1 << 29;
constexpr double ShareOfResuming = 8;
constexpr double LongestTurn = 1e18;

class Portfolio {
public:
  Portfolio(Inquiry& inquiry, const Graph& graph, Branching branching, std::vector<Method> methods)
      : inquiry_(inquiry), budget_(inquiry.budget), graph_(graph), branching_(branching) {
    for (Method& method : methods)
      runners_.push_back({std::move(method)});
  }

  Finding run() {
    inquiry_.engines.hasRun = true;
    const double lastBrief = longestTurn(Allowance::Brief, inquiry_.effort);
    const double lastFinite = longestTurn(Allowance::WhileFinite, inquiry_.effort);
    for (double turn = std::min(FirstTurn, lastBrief); runningCount() > 0; turn *= 4) {
      for (Runner& runner : runners_)
        if (runner.isRunning)
          if (Finding finding = takeTurn(runner, turn); finding.kind != Finding::Kind::Open)
            return finding;
      if (turn >= lastBrief && turn < 4 * lastBrief)
        endBriefPart(turn);
      if (turn >= lastFinite)
        retire(Allowance::WhileFinite);
    }
    return Finding::open("undecided" + advice(true));
  }

  /// What was tried, and what to do next.
  [[nodiscard]] std::string advice(bool ranToEnd) const {
    std::vector<std::string> tried;
    for (const Runner& runner : runners_) {
      std::string detail = runner.note;
      if (detail.empty() && runner.states > 0)
        detail = counted(runner.states, "configuration");
      if (runner.hasRun)
        tried.push_back(runner.method.name + (detail.empty() ? "" : " (" + detail + ")"));
    }
    std::string text = fmt::format(" after trying {}; ", fmt::join(tried, ", "));
    if (growing_)
      text +=
          fmt::format("channel '{}' keeps growing; ", inquiry_.vocabulary.channels[*growing_].name);
    return text + adviceAfter(ranToEnd, inquiry_);
  }

private:
  struct Runner {
    Method method;
    bool isRunning = true;
    bool hasRun = false;
    uint64_t states = 0; ///< In its longest turn.
    std::string note;
  };

  [[nodiscard]] size_t runningCount() const {
    return std::ranges::count(runners_, true, &Runner::isRunning);
  }

  Finding takeTurn(Runner& runner, double turn) {
    const bool isAlone = runningCount() == 1 && runner.method.allowance == Allowance::Complete;
    if (runner.method.resumes && runner.method.allowance == Allowance::Complete)
      turn *= ShareOfResuming;
    const uint64_t before = budget_.progress().states;
    Finding finding;
    runner.hasRun = true;
    budget_.beginStage(runner.method.name);
    runner.isRunning =
        !budget_.within(static_cast<uint64_t>(isAlone ? LongestTurn : std::min(turn, LongestTurn)),
                        [&] { finding = runner.method.run(); });
    // A search that starts again takes its configurations out of the count.
    const uint64_t after = (runner.method.resumes ? runner.states : 0) + budget_.progress().states;
    runner.states = after - std::min(after, before);
    runner.note = finding.note;
    return finding;
  }

  void retire(Allowance allowance) {
    for (Runner& runner : runners_)
      if (runner.method.allowance == allowance)
        runner.isRunning = false;
  }

  void endBriefPart(double turn) {
    retire(Allowance::Brief);
    if (inquiry_.rules.isBounded)
      return;
    budget_.within(static_cast<uint64_t>(std::min(turn / 4, LongestTurn)), [&] {
      growing_ = findGrowingChannel(graph_, inquiry_.rules, branching_, budget_);
    });
    if (growing_)
      retire(Allowance::WhileFinite);
  }

  Inquiry& inquiry_;
  Budget& budget_;
  const Graph& graph_;
  Branching branching_;
  std::vector<Runner> runners_;
  std::optional<ChannelId> growing_;
};

} // namespace

double longestTurn(Allowance allowance, double effort) {
  if (allowance == Allowance::Complete)
    return LongestTurn;
  return effort * (allowance == Allowance::Brief ? LastBriefTurn : LastTurnWhileFinite);
}

std::string adviceAfter(bool ranToEnd, const Inquiry& inquiry) {
  if (inquiry.rules.isBounded)
    return "raise the limit, or lower --capacity";
  return (ranToEnd ? fmt::format("--effort {} tries longer", 10 * inquiry.effort)
                   : "raise the limit to go on") +
         ", and --capacity N gives an exact verdict for bounded channels";
}

Finding runPortfolio(Inquiry& inquiry, const Graph& graph, Branching branching,
                     std::vector<Method> methods) {
  if (inquiry.onTheFly)
    methods.insert(methods.begin() + 1, {std::string(OnTheFly), Allowance::WhileFinite,
                                         std::exchange(inquiry.onTheFly, nullptr), true});
  Portfolio portfolio(inquiry, graph, branching, std::move(methods));
  try {
    return portfolio.run();
  } catch (const Stopped& stopped) {
    throw Stopped(stopped.what() + ("," + portfolio.advice(false)));
  }
}

Method searchOfAllStates(const Inquiry& inquiry, std::function<Finding()> run) {
  return {"a breadth-first search",
          inquiry.rules.isBounded ? Allowance::Complete : Allowance::WhileFinite, std::move(run)};
}

} // namespace icm
