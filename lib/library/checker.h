// Decides the properties of one input, and writes down the product of a network only if it helps.
//
// A small product is written at once. Otherwise a short search on the fly comes first. If that
// finds no run, the product is not needed. If it finds one, the product is written so that the
// witness can name its states, unless it is too large or has the search's names anyway.
#pragma once

#include "decide/decide.h"
#include "evidence/trace/model.h"
#include "library/flat_input.h"

namespace icm {

class Checker {
public:
  Checker(Input& input, DecideOptions options, Budget& budget)
      : input_(input), options_(options), budget_(budget) {}
  Checker(const Checker&) = delete;
  Checker& operator=(const Checker&) = delete;

  /// Comes first. Throws Stopped at a limit, and InputError if the model is too large to check.
  void load();

  [[nodiscard]] const std::vector<Property>& checks() const {
    return network_ ? network_->checks : flat_.machine.checks;
  }
  /// Whether the flat machine or, if there is none, some automaton has a state where a run fails.
  [[nodiscard]] bool canFail() const;
  /// Null until it has loaded.
  [[nodiscard]] const Model* model() const { return model_.get(); }
  /// The machine that the witness of `result` is a run of.
  [[nodiscard]] const Product& machineOf(const Result& result) const {
    return result.part ? *result.part : flat_;
  }

  /// Decides a check of the input, on the model of checkerOf().
  Result decide(const Property& property);
  /// For a call while another is paused (Budget::pausing). What the product lacked then, such as
  /// the memory that the other holds, is not held against it later.
  Result decideMeanwhile(const Property& property);
  /// The one that has decided a check: this, unless the check needs a network of its own.
  Checker& checkerOf(const Property& property);
  /// Decides any property of model().
  Result decideHere(const Property& property);

private:
  struct Focused {
    std::unique_ptr<Input> input;
    std::unique_ptr<Checker> checker;
  };

  void prepare(const Network& network);
  /// Null if the product is too large. It is tried only once.
  const Flattening* tryToFlatten(const Network& network);

  Input& input_;
  DecideOptions options_;
  Budget& budget_;
  std::optional<Network> network_;
  std::unique_ptr<Model> model_;
  bool searchesOnTheFly_ = false;
  double workOfProduct_ = 0;
  Flattening flat_;
  bool isFlat_ = false;
  std::optional<std::string> whyNotFlat_;
  std::map<std::string, Focused> focused_; ///< By the text of the check.
};

} // namespace icm
