// Why a run fails. An edge says only that it does, so the instruction is evaluated again, on the
// variables that the trace has followed.
#pragma once

#include "evidence/trace/trace.h"

namespace icm {

struct Failure {
  /// The whole sentence. `when` is `after 9 steps`, or nothing.
  [[nodiscard]] std::string sentence(std::string_view when) const;

  std::string cause; ///< With its place and its values.
  std::string text;  ///< The user's, for an assertion.
  VariableSet variables;
};

/// Nothing unless `row` fails, in a program. Without a known `world`, it has no values.
std::optional<Failure> failureOf(const Model& model, const World& world, const Row& row);

class FailureFinder : public Listener {
public:
  explicit FailureFinder(const Model& model) : model_(model) {}

  void begin(const World& world) override { world_ = &world; }
  void add(const Row& row) override {
    if (row.fails)
      failure = failureOf(model_, *world_, row);
  }

  std::optional<Failure> failure;

protected:
  [[nodiscard]] const Model& model() const { return model_; }
  [[nodiscard]] const World& world() const { return *world_; }

private:
  const Model& model_;
  const World* world_ = nullptr;
};

} // namespace icm
