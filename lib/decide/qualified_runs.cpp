#include "decide/qualified_runs.h"

#include "decide/fair_runs.h"
#include "decide/finite_runs.h"
#include "decide/hopeless_runs.h"
#include "decide/infinite_runs.h"
#include "ir/timeouts.h"

namespace icm {
namespace {

/// The search goes first, since its runs are the shortest.
constexpr uint64_t LeastHeadStart = 1 << 18;
constexpr uint64_t HeadStartPerEdge = 16;

class QualifiedSearch {
public:
  QualifiedSearch(Inquiry& inquiry, const StepMachine& machine, const Property& property)
      : inquiry_(inquiry), machine_(machine), property_(property),
        side_(inquiry, searchMoves(inquiry, machine, property)) {}

  Finding run() {
    const Graph& graph = machine_.control.graph;
    if (inquiry_.rules.hasAnyCapacity() || hasTimeouts(graph)) // The proofs know of neither.
      return side_.conclude({}, graph, Branching::Dominant);
    inquiry_.budget.beginStage(std::string(OnTheFly));
    side_.giveTurn(headStart());
    return side_.conclude(property_.qualifier == Qualifier::AlmostSurely
                              ? findHopeless()
                              : findAccepted(property_.qualifier == Qualifier::Fairly),
                          graph, Branching::Dominant);
  }

private:
  [[nodiscard]] uint64_t headStart() const {
    return LeastHeadStart + (HeadStartPerEdge * machine_.control.graph.edges().size());
  }

  Finding findHopeless() {
    Finding finding = findHopelessRun(inquiry_, side_, machine_, property_);
    if (finding.kind != Finding::Kind::Open || isHopeDecidable(machine_.view, inquiry_.rules))
      return finding;
    // Almost every run is fair, unless it may lose all copies of a message that is never read.
    const bool isFair = std::ranges::none_of(machine_.control.graph.edges(), [&](const Edge& edge) {
      return edge.label.usesChannel() && inquiry_.rules.faults[edge.label.channel] == Faults::Lossy;
    });
    if (findAccepted(isFair).kind != Finding::Kind::None)
      return {};
    return Finding::none(isFair ? ": that is so of every fair run" : ": that is so of every run");
  }

  Finding findAccepted(bool isFair) {
    const bool seeksAnyLoop = property_.question == Question::Terminates;
    const Premises premises(seeksAnyLoop ? Formula() : soughtBy(property_), machine_.control,
                            ManyPremises);
    Tableau::Product product;
    if (!side_.takeTurnsWith(4 * headStart(), [&] {
          inquiry_.budget.beginStage("the product with the formula");
          Tableau tableau(premises.rest(), machine_.control, inquiry_.budget);
          product = tableau.productWith({machine_.view, tableau.colours()});
        }))
      return {};

    Finding ending = Finding::none("");
    if (!seeksAnyLoop) {
      std::vector<bool> isHarmlessEnd;
      isHarmlessEnd.reserve(product.acceptedEnds.size());
      for (const std::optional<StateId>& end : product.acceptedEnds)
        isHarmlessEnd.push_back(!end || !premises.allowEnd(*end));
      ending = side_.ask([&] { return findDeadlock(inquiry_, product.view, isHarmlessEnd); });
    }
    if (ending.kind == Finding::Kind::Found)
      return ending;
    const Finding endless =
        isFair ? findFairRun(inquiry_, side_, machine_, premises, product) : side_.ask([&] {
          return findSettlingRun(inquiry_, machine_.view, machine_.control, plain());
        });
    return endless.kind == Finding::Kind::None && ending.kind == Finding::Kind::Open ? ending
                                                                                     : endless;
  }

  /// The same question of the infinite runs alone.
  [[nodiscard]] Property plain() const {
    return property_.question == Question::Terminates
               ? plainProperty(Question::Terminates)
               : Property{Question::Ltl, {{Connective::Not, "", {soughtBy(property_)}}}};
  }

  Inquiry& inquiry_;
  const StepMachine& machine_;
  const Property& property_;
  SideSearch side_;
};

} // namespace

Finding findQualifiedRun(Inquiry& inquiry, const StepMachine& machine, const Property& property) {
  return QualifiedSearch(inquiry, machine, property).run();
}

} // namespace icm
