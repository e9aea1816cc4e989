#include "process/watch.h"

#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

bool descendTo(const Expr& place, VariablePart& part) {
  if (place.is(Expr::Kind::Variable) && place.variable != nullptr) {
    part.variable = place.variable;
    part.path = place.variable->name;
    return true;
  }
  if (!place.isPart() || !descendTo(place.operands[0], part))
    return false;
  const Type& whole = *place.operands[0].type;
  if (place.is(Expr::Kind::Field)) {
    part.path += "." + whole.fieldNames[place.index].text;
    part.weight = std::max<uint64_t>(part.weight, 1) * weightOfField(whole, place.index);
    return true;
  }
  const Expr& index = place.operands[1];
  if (!index.is(Expr::Kind::Constant) || index.value[0] < whole.low || index.value[0] > whole.high)
    return false;
  part.path += fmt::format("[{}]", spell(*index.type, index.value));
  if (part.weight == 0)
    part.offset += (index.value[0] - whole.low) * place.type->cells;
  for (int64_t later = index.value[0]; part.weight != 0 && later < whole.high; ++later)
    part.weight *= valueCount(*place.type);
  return true;
}

} // namespace

std::shared_ptr<const VariablePart> VariablePart::of(const Expr& place) {
  VariablePart part;
  if (!descendTo(place, part))
    return nullptr;
  part.place = place;
  return std::make_shared<const VariablePart>(std::move(part));
}

Value VariablePart::valueIn(Cells cells) const {
  if (weight != 0)
    return valueAt(type(), static_cast<uint64_t>(cells[offset]) / weight % valueCount(type()));
  const Cells own = cells.subspan(offset, type().cells);
  return {own.begin(), own.end()};
}

std::string Watch::nameIn(std::string_view process) const {
  return fmt::format("{}.{}={}", process, part->path, spell(part->type(), value));
}

} // namespace icm
