#include "decide/network_decider.h"

#include "decide/on_the_fly.h"
#include "support/diagnostics.h"
#include "support/text.h"

namespace icm {
namespace {

/// Each is about a hundredth of a second.
constexpr uint64_t WorkOfSmallProduct = 1 << 19;
constexpr double StatesOfSmallProduct = 3000;
/// The search before the product gets about as much work as the product would take. Where there are
/// handshakes, its size is only known once it is written.
constexpr double WorkPerState = 100;
constexpr double StatesWithHandshakes = 100'000;
/// With a capacity, no proof takes turns with the search, which is then mostly the best method.
constexpr double ShareIfBounded = 4;

} // namespace

NetworkDecider::NetworkDecider(const Network& network, bool keepsNames, SizeGuard guard)
    : network_(network), keepsNames_(keepsNames), guard_(guard), budget_(guard.budget()),
      searchesOnTheFly_(isWorthSearching(network)) {
  if (!searchesOnTheFly_) {
    flat_ = flattened();
    isFlat_ = true;
    return;
  }
  const auto most = static_cast<double>(guard.maxStates());
  const double size = leastProductSize(network, most, budget_);
  workOfProduct_ =
      WorkPerState * std::max(size, network.vocabulary.events.empty() ? 0 : StatesWithHandshakes);
  if (size > most)
    whyNotFlat = "it has more than " + counted(guard.maxStates(), "state") + " (--max-states)";
  else if (size <= StatesOfSmallProduct)
    budget_.within(WorkOfSmallProduct, [&] { tryToFlatten(); });
}

Flattening NetworkDecider::flattened() const {
  return (keepsNames_ ? flattenKeepingNames : flatten)(network_, guard_);
}

const Flattening* NetworkDecider::tryToFlatten(bool countsFirst) {
  if (!isFlat_ && !whyNotFlat) {
    try {
      whyNotFlat = budget_.attempt([&] {
        if (countsFirst) {
          budget_.beginStage("the product");
          requireRoomForProduct(network_, guard_);
        }
        Flattening flat = flattened();
        if (!std::exchange(isFlat_, true)) // Else it was written meanwhile, and is in use.
          flat_ = std::move(flat);
      });
    } catch (const InputError&) {
      whyNotFlat = "it is too large (--max-states)";
    }
  }
  return isFlat_ ? &flat_ : nullptr;
}

Result NetworkDecider::decide(const Property& property, const DecideOptions& options,
                              bool namesStates) {
  if (property.seesSteps())
    return decideOnSteps(network_, property, options, guard_);
  if (!searchesOnTheFly_)
    return icm::decide(flat_.machine, property, options, budget_);
  const WideModel model{network_, [&] {
                          return keepsNames_ || (!namesStates && !isFlat_) ? nullptr
                                                                           : tryToFlatten();
                        }};
  const bool isBounded = network_.vocabulary.rules(options.capacity).isBounded;
  // With no capacity, the space of `ctl` may be infinite, and nothing is left out of it anyway.
  const bool needsProduct = property.question == Question::TerminatesStructurally ||
                            (property.question == Question::Ctl && !isBounded);
  if (!options.reduces && !needsProduct)
    return decideOnTheFly(model, property, options, budget_);
  if (!isFlat_ && !whyNotFlat && isReducible(property))
    if (Result result = decideOnTheFly(model, property, options, budget_,
                                       workOfProduct_ * (isBounded ? ShareIfBounded : 1));
        result.verdict != Verdict::Unknown)
      return result;
  // A product that is refused would take more memory than a search of 50 million configurations.
  if (tryToFlatten(isBounded && isReducible(property)) != nullptr)
    return icm::decide(flat_.machine, property, options, budget_, &model);
  Result result = decideOnTheFly(model, property, options, budget_);
  if (result.verdict == Verdict::Unknown)
    result.reason += "; the other methods need the product, and " + whyNotFlat.value_or("");
  return result;
}

} // namespace icm
