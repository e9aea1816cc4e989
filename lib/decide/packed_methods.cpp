#include "decide/packed_methods.h"

#include "methods/explicit/packed_network.h"
#include "methods/explicit/packed_search.h"

namespace icm {
namespace {

Finding findingOf(PackedSearch& search, const std::function<Finding(PackedRun)>& tell) {
  switch (search.run()) {
  case PackedSearch::Outcome::Found: return tell(search.witness());
  case PackedSearch::Outcome::None: return Finding::none(std::string(AllStatesSeen));
  case PackedSearch::Outcome::TooWide: break;
  }
  return Finding::open("the channels grow too long to pack");
}

Resumable searchOfMachine(Inquiry& inquiry, const ViewPtr& view, std::vector<uint64_t> flags,
                          std::function<bool(uint64_t)> isGoal) {
  auto search = std::make_shared<PackedSearch>(
      PackedTask{{&view->graph()}, {std::move(flags)}, std::move(isGoal)}, inquiry.rules,
      inquiry.engines, inquiry.budget);
  return [view, search] {
    return findingOf(*search,
                     [&](PackedRun run) { return Finding::found(view, {std::move(run.segment)}); });
  };
}

} // namespace

bool suitsPackedSearch(const Rules& rules) {
  return rules.capacity ||
         std::ranges::count(rules.faults, Faults::Perfect) == std::ssize(rules.faults);
}

Resumable packedSearchFor(Inquiry& inquiry, const ViewPtr& view, const std::vector<bool>& isGoal) {
  return searchOfMachine(inquiry, view, {isGoal.begin(), isGoal.end()},
                         [](uint64_t flags) { return flags != 0; });
}

Resumable packedSearchForDeadlock(Inquiry& inquiry, const ViewPtr& view,
                                  const std::vector<bool>& mayBeStuck) {
  // A run that can no longer get stuck is cut off, but its last step stays: it is still a step.
  const std::vector<uint32_t> distance = distancesTo(view->graph(), mayBeStuck);
  const ViewPtr useful = rewritten(view, [&](const Edge& edge) {
    return distance[edge.from] != NoId ? std::optional(edge.label) : std::nullopt;
  });
  std::vector<bool> isFinished = mayBeStuck;
  isFinished.flip();
  return searchOfMachine(inquiry, useful, flagsOfUnfinished(isFinished), {});
}

Resumable packedSearchFor(Inquiry& inquiry, const Network& network, const Formula* goal) {
  struct Progress {
    std::unique_ptr<PackedNetwork> network;
    std::optional<PackedSearch> search;
  };
  return [&inquiry, &network, goal, progress = std::make_shared<Progress>()] {
    if (!progress->search) {
      progress->network = PackedNetwork::make(network, goal, inquiry.budget);
      if (!progress->network)
        return Finding::open("the processes cannot be packed");
      progress->search.emplace(progress->network->task(), inquiry.rules, inquiry.engines,
                               inquiry.budget);
    }
    return findingOf(*progress->search, [&](PackedRun run) {
      const auto part =
          std::make_shared<Product>(progress->network->mapWitness(run, inquiry.budget));
      return Finding::foundIn(part, {std::move(run.segment)});
    });
  };
}

} // namespace icm
