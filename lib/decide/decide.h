// Picks the decider for a property and a fault model.
#pragma once

#include "decide/result.h"
#include "methods/engine/engines.h"
#include "passes/flatten.h"

namespace icm {

class LazyNetwork;

struct DecideOptions {
  EngineOptions engine;
  std::optional<uint32_t> capacity;
  /// Scales the work spent on a question that no method is sure to decide.
  double effort = 1;
  /// If not, a network is only searched on the fly, with every interleaving.
  bool reduces = true;
  /// If set, it may change a witness before the reason counts its steps. `part` is as in Result.
  std::function<void(const Product* part, Witness&)> adjustWitness;
};

/// A network that is worth searching on the fly.
struct WideModel {
  const Network& network;
  /// Its flat machine, written down if need be. Null if a witness is to name tuples instead.
  std::function<const Flattening*()> flatten;
};

/// A limit of `budget`, or a question that no method settles, gives `unknown` with the reason.
/// If `machine` is the flat machine of `wide`, a search on the fly is among the methods.
Result decide(const Machine& machine, const Property& property, const DecideOptions& options,
              Budget& budget, const WideModel* wide = nullptr);

/// The same by that search alone. The flat machine is asked for only to tell a witness in.
/// `work`, in ticks of the budget, replaces the limit that the effort gives.
Result decideOnTheFly(const WideModel& model, const Property& property,
                      const DecideOptions& options, Budget& budget,
                      std::optional<double> work = std::nullopt);

/// For a property that seesSteps(). Its witness is a run of the product, which no pass has touched,
/// or of a part of that, at Pace::Exact. `guard` limits the product.
Result decideOnSteps(const Network& network, const Property& property, const DecideOptions& options,
                     SizeGuard guard);

/// Tries to unfold the processes with so much work, and says whether it did.
using Unfolds = std::function<bool(uint64_t work)>;
/// The same by a search of processes that are not unfolded. `network` is for `property` alone, and
/// a witness has its tuples. The search takes turns with `unfolds`, and gives nothing once that has
/// succeeded, since a network opens the way to the other methods.
std::optional<Result> decideOnProcesses(LazyNetwork& network, const Property& property,
                                        const DecideOptions& options, Budget& budget,
                                        const Unfolds& unfolds);

/// The figures of the work that `budget` has counted so far.
Statistics measure(const Budget& budget);

} // namespace icm
