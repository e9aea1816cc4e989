#include "process/type_rules.h"

#include <algorithm>

namespace icm {

const Type* instanceType() {
  static const Type type{Type::Kind::Interface, "instance"};
  return &type;
}

bool isSameType(const Type& a, const Type& b) {
  if (&a == &b || (namesProcess(a) && namesProcess(b)))
    return true;
  if (a.kind != b.kind || a.low != b.low || a.high != b.high)
    return false;
  if (a.is(Type::Kind::Array))
    return isSameType(*a.element, *b.element);
  // Messages are numbered by the address of their type.
  return a.is(Type::Kind::Channel) ? a.element == b.element : a.is(Type::Kind::Integer);
}

bool hasShapeOf(const Type& to, const Type& from) {
  if (to.is(Type::Kind::Array))
    return from.is(Type::Kind::Array) && to.length() == from.length() &&
           hasShapeOf(*to.element, *from.element);
  return to.is(Type::Kind::Integer) ? from.is(Type::Kind::Integer) : isSameType(to, from);
}

bool isValueOf(const Type& type, Cells value) {
  const Type& scalar = type.scalar();
  return value.size() == type.cells &&
         (!type.isData() || std::ranges::all_of(value, [&](int64_t cell) {
           return scalar.low <= cell && cell <= scalar.high;
         }));
}

} // namespace icm
