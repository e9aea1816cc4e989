// An input with its model: a flat machine, a network, or processes that are unfolded only as far as
// a run needs.
#pragma once

#include "evidence/trace/model.h"
#include "frontend/input.h"

namespace icm {

/// How much to spend on unfolding a program as `icm compile` does.
enum class Unfolding : uint8_t {
  Never,
  IfQuick,    ///< Some milliseconds, unless its types show that it is small.
  IfLikely,   ///< The same for a larger size. It is for output that names the states.
  IfPossible, ///< Up to the limits of --max-states.
  Always,     ///< Past those, throw InputError.
};

/// Its parts point at each other, so it stays where it was made.
class LoadedModel {
public:
  /// `input` must outlive it.
  LoadedModel(Input& input, Unfolding unfolding);
  LoadedModel(const LoadedModel&) = delete;
  LoadedModel& operator=(const LoadedModel&) = delete;

  [[nodiscard]] const Model& model() const { return *model_; }
  /// Null unless the processes are not unfolded.
  [[nodiscard]] LazyNetwork* lazy() const { return lazy_.get(); }
  [[nodiscard]] const std::vector<Property>& checks() const;
  /// Null unless the input is a flat machine.
  [[nodiscard]] const Product* flat() const { return lazy_ || network_ ? nullptr : &flat_; }

private:
  Budget unlimited_; ///< A run that was found in time is told, however late it is.
  Product flat_;
  std::unique_ptr<Network> network_;
  std::unique_ptr<LazyNetwork> lazy_;
  std::unique_ptr<Model> model_;
};

} // namespace icm
