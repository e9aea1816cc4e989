#include "decide/fair_runs.h"

#include "decide/infinite_runs.h"
#include "decide/relax.h"
#include "methods/liveness/audit.h"
#include "methods/liveness/fair_edges.h"

namespace icm {
namespace {

constexpr uint64_t LeastWorkOfNarrowing = 1 << 20;
constexpr uint64_t WorkOfNarrowingPerEdge = 1024;
constexpr size_t MostDemands = 8;
constexpr uint64_t LongestAudited = 100'000;

class FairRunSearch {
public:
  FairRunSearch(Inquiry& inquiry, SideSearch& side, const StepMachine& machine,
                const Premises& premises, const Tableau::Product& product)
      : inquiry_(inquiry), rules_(inquiry.rules), budget_(inquiry.budget), side_(side),
        machine_(machine), control_(machine.control.graph), premises_(premises), product_(product),
        graph_(product.view->graph()),
        edges_(graph_, product.isAccepting, control_, machine.agents, premises, rules_, budget_) {}

  Finding run() {
    budget_.beginStage("the search for fair cycles");
    for (const auto outlookOf : {plainOutlook, outlookByOrder}) {
      if (!side_.takeTurnsWith(LeastWorkOfNarrowing +
                                   (WorkOfNarrowingPerEdge * graph_.edges().size()),
                               [&] { edges_.narrow(outlookOf(control_, rules_, budget_)); }))
        return {};
      if (edges_.isEmpty())
        return proof();
    }
    if (Finding finding = tryLoops(); finding.kind != Finding::Kind::Open)
      return finding;
    return side_.ask([&] {
      const auto narrow = [&](SpaceOptions options, bool& wasExact) {
        Exploration exploration(graph_, rules_, options, budget_);
        exploration.complete();
        wasExact = !exploration.space.isApproximate();
        edges_.narrow(exploration);
        return edges_.isEmpty() ? Finding::none("") : Finding();
      };
      const Method tried{"fairness on the control graph", Allowance::Brief,
                         [] { return Finding::open("too coarse"); }};
      return runPortfolio(inquiry_, graph_, Branching::Dominant,
                          {tried, abstraction(Branching::Dominant, narrow)});
    });
  }

private:
  [[nodiscard]] Finding proof() const {
    return Finding::none(machine_.agents != nullptr ? ": each loop that might is unfair"
                                                    : ": each loop that might breaks a premise");
  }

  /// If there is no loop at all on the edges that are left, that is a proof. One that is unfair
  /// shows what to demand of the next.
  Finding tryLoops() {
    const auto root = std::make_shared<View>(graph_);
    for (std::vector<Duty> demands; demands.size() <= MostDemands;) {
      std::vector<bool> isAccepting;
      const auto view = std::make_shared<View>(root, demanding(demands, isAccepting));
      const Finding finding =
          side_.ask([&] { return findAcceptingRun(inquiry_, view, std::move(isAccepting)); });
      if (finding.kind == Finding::Kind::None && demands.empty())
        return proof();
      if (finding.kind != Finding::Kind::Found)
        break;
      Witness run = finding.view->unfold(finding.run, LongestAudited);
      if (!run.isWhole())
        break;
      Audit audit = machine_.agents != nullptr ? auditOf(run) : Audit();
      std::ranges::copy(brokenPremises(run), std::back_inserter(audit.debts));
      if (audit.isFair())
        return Finding::found(product_.view, std::move(run));
      if (audit.debts.empty() || std::ranges::count(demands, audit.debts[0]) > 0)
        break;
      demands.push_back(audit.debts[0]);
    }
    return {};
  }

  /// A run may leave the first copy of the graph for one that has just the edges that may recur. It
  /// gets to the next by paying a demand, and from the last back to the second by accepting.
  Graph demanding(const std::vector<Duty>& demands, std::vector<bool>& isAccepting) {
    const uint32_t count = graph_.stateCount();
    const uint32_t last = 1 + demands.size();
    std::vector<Edge> edges;
    for (const Edge& edge : graph_.edges()) {
      const EdgeId id = graph_.idOf(edge);
      const auto add = [&](uint32_t from, uint32_t to) {
        budget_.tick(2);
        budget_.reserveId(edges, "edges");
        edges.push_back({(from * count) + edge.from, (to * count) + edge.to, edge.label, id});
      };
      add(0, 0);
      if (!edges_.mayRecur()[id])
        continue;
      Dues dues;
      dues.take(edges_.actAlong(id));
      premises_.addDues(control_.edge(edge.origin).from, dues);
      add(0, 1);
      for (uint32_t copy = 1; copy < last; ++copy)
        add(copy, std::ranges::count(dues.pays, demands[copy - 1]) > 0 ? copy + 1 : copy);
      add(last, product_.isAccepting[edge.from] ? 1 : last);
    }
    isAccepting.resize(size_t{last} * count);
    isAccepting.insert(isAccepting.end(), product_.isAccepting.begin(), product_.isAccepting.end());
    return {(last + 1) * count, graph_.initial(), std::move(edges)};
  }

  [[nodiscard]] std::vector<Duty> brokenPremises(const Witness& run) const {
    Tally tally;
    for (const EdgeId edge : run.loop.edges) {
      Dues dues;
      premises_.addDues(control_.edge(graph_.edge(edge).origin).from, dues);
      tally.addMove(dues);
    }
    return tally.debts();
  }

  [[nodiscard]] Audit auditOf(const Witness& run) const {
    const auto offerOf = [&](const Edge& edge) {
      return Offer{edge.label, machine_.agents->of(edge)};
    };
    const auto stepAt = [&](size_t step) -> const Edge& {
      return control_.edge(graph_.edge(run.loop.edges[step]).origin);
    };
    Replay replay(graph_, rules_, {});
    replay.follow(run.prefix);
    Round round{replay.contents(), {}, run.loop.faults, [&](size_t step, std::span<const Queue>) {
                  std::vector<Offer> offers;
                  for (const Edge& edge : control_.edgesFrom(stepAt(step).from))
                    offers.push_back(offerOf(edge));
                  return offers;
                }};
    for (size_t step = 0; step < run.loop.steps; ++step)
      round.steps.push_back(offerOf(stepAt(step)));
    return auditLoop(round, rules_);
  }

  Inquiry& inquiry_;
  const Rules& rules_;
  Budget& budget_;
  SideSearch& side_;
  const StepMachine& machine_;
  const Graph& control_;
  const Premises& premises_;
  const Tableau::Product& product_;
  const Graph& graph_;
  FairEdges edges_;
};

} // namespace

Finding findFairRun(Inquiry& inquiry, SideSearch& side, const StepMachine& machine,
                    const Premises& premises, const Tableau::Product& product) {
  return FairRunSearch(inquiry, side, machine, premises, product).run();
}

} // namespace icm
