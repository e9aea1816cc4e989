#include "library/checker.h"

#include "decide/on_the_fly.h"
#include "decide/reasons.h"
#include "evidence/trace/witness_trace.h"
#include "support/text.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/str_replace.h>

namespace icm {
namespace {

/// Each is about a hundredth of a second.
constexpr uint64_t WorkOfSmallProduct = 1 << 19;
constexpr double StatesOfSmallProduct = 3000;
/// The search before the product gets about as much work as the product would take. Where there are
/// handshakes, its size is only known once it is written.
constexpr double WorkPerState = 100;
constexpr double StatesWithHandshakes = 100'000;

} // namespace

void Checker::load() {
  Module module = input_.takeMappedModule();
  if (auto* machine = std::get_if<Machine>(&module)) {
    flat_.machine = std::move(*machine);
    isFlat_ = true;
    model_ = std::make_unique<Model>(modelOf(flat_.machine, input_));
    return;
  }
  const Network& network = network_.emplace(std::get<Network>(std::move(module)));
  prepare(network);
  model_ = std::make_unique<Model>(modelOf(network, input_));
}

void Checker::prepare(const Network& network) {
  searchesOnTheFly_ = isWorthSearching(network);
  if (!searchesOnTheFly_) {
    flat_ = flattenNetwork(input_, network);
    isFlat_ = true;
    return;
  }
  const double size = leastProductSize(network, budget_);
  workOfProduct_ =
      WorkPerState * std::max(size, network.vocabulary.events.empty() ? 0 : StatesWithHandshakes);
  if (size > static_cast<double>(input_.maxStates()))
    whyNotFlat_ = "it has more than " + counted(input_.maxStates(), "state") + " (--max-states)";
  else if (size <= StatesOfSmallProduct)
    budget_.within(WorkOfSmallProduct, [&] { tryToFlatten(network); });
}

const Flattening* Checker::tryToFlatten(const Network& network) {
  if (!isFlat_ && !whyNotFlat_) {
    try {
      whyNotFlat_ = budget_.attempt([&] {
        Flattening flat = flattenNetwork(input_, network);
        if (!std::exchange(isFlat_, true)) // Else it was written meanwhile, and is in use.
          flat_ = std::move(flat);
      });
    } catch (const InputError&) {
      whyNotFlat_ = "it is too large (--max-states)";
    }
  }
  return isFlat_ ? &flat_ : nullptr;
}

bool Checker::canFail() const {
  return network_ && !isFlat_ ? network_->canFail() : flat_.machine.control.canFail();
}

Result Checker::decideMeanwhile(const Property& property) {
  const absl::Cleanup forget = [&, before = whyNotFlat_] {
    whyNotFlat_ = before;
    if (Checker& own = checkerOf(property); &own != this)
      own.whyNotFlat_.reset();
  };
  return decide(property);
}

Checker& Checker::checkerOf(const Property& property) {
  const auto found = focused_.find(property.text);
  return found != focused_.end() ? *found->second.checker : *this;
}

Result Checker::decide(const Property& property) {
  if (std::unique_ptr<Input> input =
          focused_.contains(property.text) ? nullptr : input_.focusedOn(property)) {
    auto checker = std::make_unique<Checker>(*input, options_, budget_);
    std::optional<std::string> obstacle;
    try {
      obstacle = budget_.attempt([&] { checker->load(); });
    } catch (const InputError&) {
      obstacle = "the machine with just its steps is too large (--max-states)";
    }
    if (obstacle)
      return {property.text, Verdict::Unknown, *obstacle, std::nullopt, measure(budget_)};
    focused_.try_emplace(property.text, std::move(input), std::move(checker));
  }
  Checker& checker = checkerOf(property);
  Result result = checker.decideHere(property);
  if (std::optional<Witness>& run = result.witness) {
    const std::string before = reasonOfRun(property.question, *run, result.probeSteps);
    if (unrollLoop(*checker.model(), checker.machineOf(result), *run))
      absl::StrReplaceAll({{before, reasonOfRun(property.question, *run, result.probeSteps)}},
                          &result.reason);
  }
  return result;
}

Result Checker::decideHere(const Property& property) {
  if (!network_ || !searchesOnTheFly_)
    return icm::decide(flat_.machine, property, options_, budget_);
  const Network& network = *network_;
  const WideModel model{network,
                        [&] { return input_.isImported() ? nullptr : tryToFlatten(network); }};
  if (!options_.reduces && property.question != Question::TerminatesStructurally)
    return decideOnTheFly(model, property, options_, budget_);
  if (!isFlat_ && !whyNotFlat_ && isReducible(property))
    if (Result result = decideOnTheFly(model, property, options_, budget_, workOfProduct_);
        result.verdict != Verdict::Unknown)
      return result;
  if (tryToFlatten(network) != nullptr)
    return icm::decide(flat_.machine, property, options_, budget_, &model);
  Result result = decideOnTheFly(model, property, options_, budget_);
  if (result.verdict == Verdict::Unknown)
    result.reason += "; the other methods need the product, and " + whyNotFlat_.value_or("");
  return result;
}

} // namespace icm
