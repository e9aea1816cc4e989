// The steps of one component at a time, remembered for the states where they depend on no other.
#pragma once

#include "product/network_moves.h"

#include <memory>

namespace icm {

struct NetworkStep {
  Label label;
  Location origin = 0;
  StateId ownTarget = 0;
  Tuple target; ///< Empty if only the mover's state changes.
};

class ComponentSteps {
public:
  struct List {
    std::vector<NetworkStep> steps;
    std::vector<ComponentId> partners; ///< As NetworkMoves::forEachStepOf() gives them.
  };

  ComponentSteps(const Network& network, NetworkMoves& moves);

  /// Valid until the next call for the same component.
  const List& of(const Tuple& tuple, ComponentId id);

private:
  NetworkMoves& moves_;
  std::vector<std::vector<std::unique_ptr<List>>> known_; ///< For each component and state.
  std::vector<List> latest_;
};

} // namespace icm
