// Decides the properties of a network, and writes down its product only if that helps.
//
// A small product is written at once. Otherwise a short search on the fly comes first. If that
// decides, the product is written only for a witness whose states are to be named, and not even
// then if it is too large or has the search's names anyway.
#pragma once

#include "decide/decide.h"

namespace icm {

class NetworkDecider {
public:
  /// The network must outlive it. If it `keepsNames`, the product is not minimised. Throws
  /// InputError if the product is too large for `guard`, and the network has only one process.
  NetworkDecider(const Network& network, bool keepsNames, SizeGuard guard);

  Result decide(const Property& property, const DecideOptions& options, bool namesStates);
  /// Empty until it has been written.
  [[nodiscard]] const Flattening& flat() const { return flat_; }
  /// Whether the flat machine or, if there is none, some automaton has a state where a run fails.
  [[nodiscard]] bool canFail() const {
    return isFlat_ ? flat_.machine.control.canFail() : network_.canFail();
  }

  /// While it is set, the product is not tried again.
  std::optional<std::string> whyNotFlat;

private:
  [[nodiscard]] Flattening flattened() const;
  /// Null if the product is too large. If it `countsFirst`, it finds that out in little memory.
  const Flattening* tryToFlatten(bool countsFirst = false);

  const Network& network_;
  bool keepsNames_;
  SizeGuard guard_;
  Budget& budget_;
  bool searchesOnTheFly_;
  double workOfProduct_ = 0;
  Flattening flat_;
  bool isFlat_ = false;
};

} // namespace icm
