// The types of processes, which are simpler than those of source: all instances have one type, and
// types are compared by their structure, since they may come from two tables.
#pragma once

#include "process/types.h"

namespace icm {

constexpr size_t MaxValueParts = size_t{1} << 16;
constexpr size_t MaxTypeNesting = 100;
constexpr size_t MaxExprNesting = 2000;

/// The type that the text gives to every process and instance.
const Type* instanceType();
inline bool namesProcess(const Type& type) {
  return type.isCallable() || type.is(Type::Kind::Process);
}

bool isSameType(const Type& a, const Type& b);
/// Whether a `from` has the cells of a `to`. Its integers may still be out of range.
bool hasShapeOf(const Type& to, const Type& from);
/// Whether `value` has the cells of `type`, and each that holds data is in range.
bool isValueOf(const Type& type, Cells value);

} // namespace icm
