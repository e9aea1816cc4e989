#include "process/types.h"

#include <absl/strings/numbers.h>
#include <fmt/format.h>

#include <algorithm>

namespace icm {
namespace {

uint64_t cappedProduct(uint64_t a, uint64_t b) {
  return a > ManyValues / b ? ManyValues : a * b;
}

uint64_t scalarCount(const Type& scalar) {
  const uint64_t width = static_cast<uint64_t>(scalar.high) - static_cast<uint64_t>(scalar.low);
  return std::min(width, ManyValues - 1) + 1;
}

std::string_view takeWord(std::string_view& text, const Type& type) {
  constexpr std::string_view Marks = "[](),";
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(Marks)));
  // The name of a number may have an index.
  const std::string_view word = text.substr(0, text.find_first_of(type.valueNames ? "," : Marks));
  text.remove_prefix(word.size());
  return word;
}

/// Takes a value from the front of `text`. It skips the brackets and commas without a look.
bool takeValue(const Type& type, std::string_view& text, Value& cells) {
  if (type.is(Type::Kind::Array)) {
    for (size_t index = 0; index < type.length(); ++index)
      if (!takeValue(*type.element, text, cells))
        return false;
    return true;
  }
  const std::string_view word = type.isTuple ? type.cases[0].name : takeWord(text, type);
  int64_t& cell = cells.emplace_back(word == "true" ? 1 : 0);
  if (const std::vector<std::string>* names = type.valueNames.get())
    if (cell = std::ranges::find(*names, word) - names->begin(); cell < std::ssize(*names))
      return fits(type, {&cell, 1});
  if (!type.is(Type::Kind::Enum))
    return type.is(Type::Kind::Bool) ||
           (absl::SimpleAtoi(std::string(word), &cell) && fits(type, {&cell, 1}));
  const auto found = std::ranges::find(type.cases, word, &Type::Case::name);
  if (found == type.cases.end())
    return false;
  uint64_t number = 0;
  for (const Type* field : found->fields) {
    Value own;
    if (!takeValue(*field, text, own))
      return false;
    number = (number * valueCount(*field)) + numberOf(*field, own);
  }
  cell = found->first + static_cast<int64_t>(number);
  return true;
}

} // namespace

const Type* TypeTable::intern(Type type) {
  const Type*& known = structural_[{type.kind, type.low, type.high, type.element, type.indexEnum}];
  if (known == nullptr)
    known = add(std::move(type));
  return known;
}

const Type* TypeTable::range(int64_t low, int64_t high) {
  return intern({Type::Kind::Integer, fmt::format("{}..{}", low, high), low, high});
}

const Type* TypeTable::array(int64_t low, int64_t high, const Type* element) {
  if (element->is(Type::Kind::Error))
    return element;
  const std::string size = low == 0 ? std::to_string(high + 1) : fmt::format("{}..{}", low, high);
  return intern({Type::Kind::Array, fmt::format("[{}]{}", size, element->name), low, high, element,
                 (high - low + 1) * element->cells, (high - low + 1) * element->parts,
                 element->depth + 1});
}

const Type* TypeTable::array(const Type& indices, const Type* element) {
  const Type* numbered = array(indices.low, indices.high, element);
  if (!indices.is(Type::Kind::Enum) || numbered->is(Type::Kind::Error))
    return numbered;
  Type type = *numbered;
  type.name = fmt::format("[{}]{}", indices.name, element->name);
  type.indexEnum = &indices;
  return intern(std::move(type));
}

const Type* TypeTable::indicesOf(const Type& array) {
  return array.indexEnum != nullptr ? array.indexEnum : range(array.low, array.high);
}

const Type* TypeTable::widened(const Type* type) {
  if (type->is(Type::Kind::Array))
    return array(*indicesOf(*type), widened(type->element));
  return type->is(Type::Kind::Integer) ? integerType() : type;
}

const Type* TypeTable::channel(const Type* message) {
  if (message->is(Type::Kind::Error))
    return message;
  return intern({Type::Kind::Channel, "chan " + message->name, 0, 0, message});
}

const Type* errorType() {
  static const Type type{Type::Kind::Error, "?"};
  return &type;
}

const Type* nothingType() {
  static const Type type{Type::Kind::Nothing, "nothing", 0, 0, nullptr, 0};
  return &type;
}

const Type* boolType() {
  static const Type type{Type::Kind::Bool, "bool", 0, 1};
  return &type;
}

const Type* integerType() {
  static const Type type{Type::Kind::Integer, "integer", std::numeric_limits<int64_t>::min(),
                         std::numeric_limits<int64_t>::max()};
  return &type;
}

const Type* processType() {
  static const Type type{Type::Kind::Process, "process"};
  return &type;
}

bool accepts(const Type& to, const Type& from) {
  if (&to == &from || to.is(Type::Kind::Error) || from.is(Type::Kind::Error))
    return true;
  if (to.is(Type::Kind::Array))
    return from.is(Type::Kind::Array) && to.length() == from.length() &&
           (to.indexEnum == from.indexEnum || to.indexEnum == nullptr ||
            from.indexEnum == nullptr) &&
           accepts(*to.element, *from.element);
  if (to.is(Type::Kind::Interface))
    return std::ranges::find(from.interfaces, &to) != from.interfaces.end();
  return to.is(Type::Kind::Integer) && from.is(Type::Kind::Integer);
}

bool fits(const Type& type, Cells value) {
  const Type& scalar = type.scalar();
  return !scalar.is(Type::Kind::Integer) || std::ranges::all_of(value, [&](int64_t cell) {
    return scalar.low <= cell && cell <= scalar.high;
  });
}

Value leastValue(const Type& type) {
  Value value;
  value.assign(type.cells, type.scalar().low);
  return value;
}

uint64_t valueCount(const Type& type) {
  const uint64_t each = scalarCount(type.scalar());
  uint64_t count = 1;
  for (size_t cell = 0; cell < type.cells && count < ManyValues; ++cell)
    count = cappedProduct(count, each);
  return count;
}

uint64_t valueCount(const std::vector<const Type*>& fields) {
  uint64_t count = 1;
  for (const Type* field : fields)
    count = cappedProduct(count, valueCount(*field));
  return count;
}

uint64_t numberOf(const Type& type, Cells value) {
  const Type& scalar = type.scalar();
  uint64_t number = 0;
  for (const int64_t cell : value)
    number = (number * scalarCount(scalar)) + (cell - scalar.low);
  return number;
}

Value valueAt(const Type& type, uint64_t number) {
  const uint64_t each = scalarCount(type.scalar());
  Value value = leastValue(type);
  for (size_t cell = value.size(); cell-- > 0; number /= each)
    value[cell] += static_cast<int64_t>(number % each);
  return value;
}

size_t caseOf(const Type& enumType, int64_t cell) {
  const auto after = std::ranges::upper_bound(enumType.cases, cell, {}, &Type::Case::first);
  return after - enumType.cases.begin() - 1;
}

std::vector<Value> fieldsOf(const Type::Case& enumCase, int64_t cell) {
  std::vector<Value> values(enumCase.fields.size());
  uint64_t number = cell - enumCase.first;
  for (size_t i = values.size(); i-- > 0;) {
    const uint64_t count = valueCount(*enumCase.fields[i]);
    values[i] = valueAt(*enumCase.fields[i], number % count);
    number /= count;
  }
  return values;
}

uint64_t weightOfField(const Type& record, size_t field) {
  uint64_t weight = 1;
  for (const Type* later : std::span(record.cases[0].fields).subspan(field + 1))
    weight *= valueCount(*later);
  return weight;
}

std::optional<size_t> findField(const Type& type, std::string_view name) {
  const auto found = std::ranges::find(type.fieldNames, name, &Type::FieldName::text);
  if (found == type.fieldNames.end())
    return std::nullopt;
  return found - type.fieldNames.begin();
}

std::string spellIndex(const Type& array, int64_t index) {
  return array.indexEnum != nullptr ? array.indexEnum->cases[index].name : std::to_string(index);
}

std::string spell(const Type& type, Cells value) {
  std::vector<std::string> parts;
  if (type.is(Type::Kind::Array)) {
    const size_t width = type.element->cells;
    for (size_t at = 0; at < value.size(); at += width)
      parts.push_back(spell(*type.element, value.subspan(at, width)));
    return fmt::format("[{}]", fmt::join(parts, ","));
  }
  if (type.is(Type::Kind::Bool))
    return value[0] != 0 ? "true" : "false";
  if (type.valueNames && value[0] >= 0 && value[0] < std::ssize(*type.valueNames))
    return (*type.valueNames)[value[0]];
  if (!type.is(Type::Kind::Enum))
    return std::to_string(value[0]);
  const Type::Case& enumCase = type.cases[caseOf(type, value[0])];
  for (const Value& field : fieldsOf(enumCase, value[0]))
    parts.push_back(spell(*enumCase.fields[parts.size()], field));
  if (type.isTuple)
    return fmt::to_string(fmt::join(parts, ","));
  return parts.empty() ? enumCase.name
                       : fmt::format("{}({})", enumCase.name, fmt::join(parts, ","));
}

std::optional<Value> valueSpelt(const Type& type, std::string_view text) {
  Value value;
  std::string_view rest = text;
  return takeValue(type, rest, value) && spell(type, value) == text ? std::optional(value)
                                                                    : std::nullopt;
}

} // namespace icm
