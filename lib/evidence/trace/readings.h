// The values in some expressions of one process, for a sentence: `, with v = 0, want = 1`.
#pragma once

#include "evidence/trace/trace.h"

namespace icm {

class Readings {
public:
  /// `memory` is that of `owner`, and is read by add().
  Readings(const Model& model, ComponentId owner, Cells memory)
      : model_(model), owner_(owner), memory_(memory) {}

  /// Its variables, the elements of arrays that it picks, and the results of its calls.
  void add(const Expr& expr);
  /// What a pattern compares.
  void add(const Pattern& pattern);

  [[nodiscard]] std::string clause() const { return withValues(values_); }
  /// `, with a = 1, b = 2`, or nothing.
  static std::string withValues(std::vector<std::string> values);

  VariableSet variables;

private:
  [[nodiscard]] std::string nameOf(const Expr& place) const;

  const Model& model_;
  ComponentId owner_;
  Cells memory_;
  std::vector<std::string> values_;
};

/// As the user wrote it, in backquotes.
std::string quoteCode(const Model& model, Span span);

} // namespace icm
