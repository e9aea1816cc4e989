// Properties compare variables by *watches*: marks that hold while part of a variable has a value.
//
//   watch log[1].term == 2      gives process p the mark      p.log[1].term=2
#pragma once

#include "process/expr.h"

#include <memory>

namespace icm {

/// A variable, or what constant indices and fields pick of it.
struct VariablePart {
  /// Null if `place` is anything else, or has an index that is out of range.
  static std::shared_ptr<const VariablePart> of(const Expr& place);

  [[nodiscard]] const Type& type() const { return *place.type; }
  /// `cells` are those of the whole variable.
  [[nodiscard]] Value valueIn(Cells cells) const;

  Expr place;
  const Variable* variable = nullptr;
  std::string path;    ///< `log[1].term`
  size_t offset = 0;   ///< Of its first cell, or of the record that it lies in.
  uint64_t weight = 0; ///< In a record: how much that cell grows with each next value of the part.
};

struct Watch {
  std::shared_ptr<const VariablePart> part;
  Value value;

  [[nodiscard]] const Variable* variable() const { return part->variable; }
  [[nodiscard]] std::string nameIn(std::string_view process) const;
};
/// By their names.
using Watches = std::map<std::string, Watch>;

} // namespace icm
