// Gives each property of an input the model that it is decided on.
//
// Mostly that is the one network that `icm compile` prints. A check that could tell the steps taken
// for the others gets a network of its own. If the program is slow to unfold, each check is
// searched on the processes themselves, by turns with an unfolding that leaves out what it does not
// need.
#pragma once

#include "decide/network_decider.h"
#include "library/loaded_model.h"

namespace icm {

/// What must be in the terms of the machine that `icm compile` prints, if there is one.
enum class Naming : uint8_t { Nothing, Witnesses, Proofs };

class Checker {
public:
  Checker(Input& input, DecideOptions options, Naming naming, Budget& budget);
  Checker(const Checker&) = delete;
  Checker& operator=(const Checker&) = delete;

  /// Comes first. Throws Stopped at a limit, and InputError if the model is too large to check.
  void load() { load(naming_ == Naming::Proofs ? Unfolding::IfPossible : Unfolding::IfQuick); }
  [[nodiscard]] const std::vector<Property>& checks() const { return loaded_->checks(); }
  /// False only if no run can fail. It may learn more as properties are decided.
  [[nodiscard]] bool canFail() const;
  /// Whether every channel has a capacity.
  [[nodiscard]] bool isBounded() const;
  /// Null until it has loaded.
  [[nodiscard]] const Model* model() const { return loaded_ ? &loaded_->model() : nullptr; }
  /// One with all the runs of model(), and with its automata written down if that is quick.
  const Model& writtenModel();
  /// The machine that the witness of `result` is a run of.
  [[nodiscard]] const Product& machineOf(const Result& result) const {
    return machineOf(result.part.get());
  }

  /// Decides a check of the input, on the model of checkerOf().
  Result decide(const Property& property);
  /// For a call while another is paused (Budget::pausing). What the product lacked then, such as
  /// the memory that the other holds, is not held against it later.
  Result decideMeanwhile(const Property& property);
  /// The one that has decided a check: this, unless the check needs a model of its own.
  Checker& checkerOf(const Property& property);
  /// Decides any property of model().
  Result decideHere(const Property& property);
  /// Decides a check with another qualifier, as if that were the input's, and keeps nothing of it.
  Verdict decideAside(const Property& property);

private:
  void load(Unfolding unfolding);
  [[nodiscard]] const Product& machineOf(const Product* part) const;
  /// One that owns its input. It throws as load() does.
  [[nodiscard]] std::unique_ptr<Checker> child(std::unique_ptr<Input> input,
                                               Unfolding unfolding) const;
  Result decideOn(Checker& checker, const Property& property);
  Result decideUnfolded(const Property& property);
  Result decideFolded(const Property& property);
  /// These two are null if that unfolding is too large, or takes more than `work`.
  Checker* whole(Unfolding unfolding);
  Checker* pruned(const Property& property, uint64_t work);

  std::unique_ptr<Input> ownInput_;
  Input& input_;
  DecideOptions options_;
  Naming naming_;
  Budget& budget_;
  std::unique_ptr<LoadedModel> loaded_;
  std::unique_ptr<NetworkDecider> decider_; ///< If the model is a network.

  std::map<std::string, Checker*> deciding_;                ///< By the text of a check.
  std::map<std::string, std::unique_ptr<Checker>> focused_; ///< The same.
  std::unique_ptr<Checker> whole_;
  Unfolding triedWhole_ = Unfolding::Never;
  /// By the marks that a property names, and its pace. Null if the unfolding is too large.
  std::map<std::pair<std::vector<std::string>, bool>, std::unique_ptr<Checker>> pruned_;
};

} // namespace icm
