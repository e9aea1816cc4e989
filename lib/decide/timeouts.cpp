#include "decide/timeouts.h"

#include "decide/relax.h"

namespace icm {

ViewPtr withTimeoutsAsSkips(const ViewPtr& view) {
  return rewritten(view, [](const Edge& edge) {
    return edge.label.action == Action::Timeout ? Label{} : edge.label;
  });
}

Finding findDespiteTimeouts(Inquiry& inquiry, const ViewPtr& view, std::vector<Method> methods,
                            const std::function<Finding(const ViewPtr&)>& decide) {
  const auto loosely = [&] {
    const Finding finding = decide(withTimeoutsAsSkips(view));
    return finding.kind == Finding::Kind::None
               ? Finding::none(std::string(EvenWithEarlyTimeouts))
               : ifReal(inquiry, view, finding, [](const Witness&) { return true; });
  };
  if (!inquiry.rules.isBounded)
    methods.push_back({"a proof with timeouts at any time", Allowance::Brief, loosely});
  return runPortfolio(inquiry, view->graph(), Branching::Dominant, std::move(methods));
}

} // namespace icm
