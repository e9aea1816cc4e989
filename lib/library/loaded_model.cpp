#include "library/loaded_model.h"

namespace icm {
namespace {

/// Past this, generated code searches a network's states faster than they can be unfolded.
constexpr double EdgesOfSmallNetwork = 300'000;
constexpr double EdgesOfLikelyNetwork = 50'000'000;
/// Types often allow far more than a program does. These are about 3 and 200 milliseconds.
constexpr uint64_t WorkOfQuickTry = 1 << 16;
constexpr uint64_t WorkOfLongTry = 1 << 22;

std::optional<Module> tryToUnfold(Input& input, Unfolding unfolding) {
  if (unfolding == Unfolding::Always || !input.mayStayFolded())
    return input.takeMappedModule();
  // All tasks are one automaton, which is large even for a small model.
  if (unfolding == Unfolding::Never || (input.isPromela() && unfolding != Unfolding::IfPossible))
    return std::nullopt;
  const SizeGuard guard = input.guardFor("the network");
  uint64_t work = Budget::NoLimit;
  if (unfolding != Unfolding::IfPossible) {
    const bool isQuick = unfolding == Unfolding::IfQuick;
    if (mostEdgesOf(*input.system(), guard) >
        (isQuick ? EdgesOfSmallNetwork : EdgesOfLikelyNetwork))
      work = isQuick ? WorkOfQuickTry : WorkOfLongTry;
  }
  std::optional<Module> module;
  try {
    guard.budget().within(work, [&] { module = input.takeMappedModule(); });
  } catch (const InputError&) { // NOLINT(bugprone-empty-catch): it is too large, and stays folded.
  }
  return module;
}

} // namespace

LoadedModel::LoadedModel(Input& input, Unfolding unfolding) {
  std::optional<Module> module = tryToUnfold(input, unfolding);
  if (!module) {
    lazy_ = input.unfoldLazily(unlimited_);
    model_ = std::make_unique<Model>(*lazy_, input.sources(), input.file());
  } else if (auto* machine = std::get_if<Machine>(&*module)) {
    flat_.machine = std::move(*machine);
    model_ = std::make_unique<Model>(flat_.machine, input.sources(), input.file());
  } else {
    network_ = std::make_unique<Network>(std::get<Network>(std::move(*module)));
    model_ = std::make_unique<Model>(*network_, input.sourceMap(), input.sources(), input.file());
  }
}

const std::vector<Property>& LoadedModel::checks() const {
  if (lazy_)
    return lazy_->system().checks;
  return network_ ? network_->checks : flat_.machine.checks;
}

} // namespace icm
