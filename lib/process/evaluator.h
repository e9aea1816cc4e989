// The meaning of expressions without calls, and of patterns. Constant folding, properties and
// lowering all use it, so they cannot disagree.
#pragma once

#include "process/expr.h"

#include <optional>

namespace icm {

/// A value on its way into a place.
struct Binding {
  size_t address = 0;
  Value value;
};

class Evaluator {
public:
  struct Fault {
    Span span;
    const char* reason;
  };

  /// A variable's cells are at `memory[Expr::index]`.
  explicit Evaluator(Cells memory = {}) : memory_(memory) {}

  int64_t scalar(const Expr& expr);
  Value value(const Expr& expr);
  /// As value(), and faults unless the value fits `type`.
  Value valueIn(const Type& type, const Expr& expr);
  /// A store into a record keeps its other fields, as they are after the `earlier` bindings.
  Binding bind(const Expr& place, Value value, std::span<const Binding> earlier = {});
  /// With `bindings`, a match adds what the pattern stores.
  bool match(const Pattern& pattern, const Type& type, Cells value, std::vector<Binding>* bindings);
  /// Whether `condition` would hold once the `bindings` are stored.
  bool holdsAfter(const Expr& condition, std::span<const Binding> bindings);

  /// The first fault. Results are meaningless once there is one.
  [[nodiscard]] const std::optional<Fault>& fault() const { return fault_; }
  /// How many nodes and cells have been visited.
  [[nodiscard]] uint64_t work() const { return work_; }

private:
  /// Where the cells of an expression start among those of its root.
  struct Part {
    size_t offset = 0;
    uint64_t weight = 0; ///< In a record: how much that cell grows with each next value of it.
  };

  int64_t fail(const Expr& expr, const char* reason);
  bool areEqual(const Expr& left, const Expr& right);
  int64_t operate(const Expr& expr);
  int64_t calculate(const Expr& expr, int64_t left, int64_t right);
  int64_t construct(const Expr& expr);
  int64_t extreme(const Expr& expr);
  const Expr& outcomeOf(const Expr& conditional);
  Value stored(const Expr& expr);
  Part partInRoot(const Expr& expr);
  bool matches(const Pattern& pattern, const Type& type, Cells value,
               std::vector<std::pair<const Expr*, Value>>& stores);

  Cells memory_;
  std::optional<Fault> fault_;
  uint64_t work_ = 0;
};

} // namespace icm
