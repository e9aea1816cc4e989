// Decides the properties of one input, and writes down the product of a network only if it helps.
//
// A small product is written at once. Otherwise a short search on the fly comes first. If that
// finds no run, the product is not needed. If it finds one, the product is written so that the
// witness can name its states, unless it is too large or has the search's names anyway.
#pragma once

#include "decide/decide.h"
#include "driver/input.h"
#include "evidence/story.h"

namespace icm {

class Checker {
public:
  Checker(Input& input, DecideOptions options, Budget& budget)
      : input_(input), options_(options), budget_(budget) {}

  /// Comes first. Throws Stopped at a limit, and InputError if the model is too large to check.
  void load();

  [[nodiscard]] const std::vector<Property>& checks() const {
    return network_ ? network_->checks : flat_.machine.checks;
  }
  /// Whether the flat machine or, if there is none, some automaton has a state where a run fails.
  [[nodiscard]] bool canFail() const;
  [[nodiscard]] Subject subject() const { return {flat_.machine, &flat_, input_.isFromSource()}; }

  Result decide(const Property& property);

private:
  /// Null if the product is too large. It is tried only once.
  const Flattening* tryToFlatten(const Network& network);

  Input& input_;
  DecideOptions options_;
  Budget& budget_;
  std::optional<Network> network_; ///< Only if it is worth searching on the fly.
  double workOfProduct_ = 0;
  Flattening flat_;
  bool isFlat_ = false;
  std::optional<std::string> whyNotFlat_;
};

} // namespace icm
