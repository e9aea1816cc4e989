// Types and values. A value is a row of 64-bit cells: one for each element of an array, and one for
// anything else. An enum's cell numbers all its values, fields included; a channel's or an
// instance's cell is its index in the Program. A record is an enum of one case, whose fields have
// names.
#pragma once

#include "support/source.h"

#include <absl/container/inlined_vector.h>

#include <cstdint>
#include <deque>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace icm {

using Value = absl::InlinedVector<int64_t, 2>;
using Cells = std::span<const int64_t>;

/// Types are interned: equal types are the same object.
struct Type {
  enum class Kind : uint8_t {
    Error, ///< Of something already reported. It goes with every other type.
    Nothing,
    Integer,
    Bool,
    Enum,
    Array,
    Channel,
    Interface,
    Machine,
    Process,
  };
  struct Case {
    std::string name;
    std::vector<const Type*> fields;
    int64_t first = 0; ///< The cell of its least value.
    Span span;
  };
  struct FieldName {
    std::string text;
    Span span;
  };

  Kind kind = Kind::Error;
  std::string name; ///< As a user would write it.
  int64_t low = 0;  ///< With `high`: the cells of a scalar, or the indices of an array.
  int64_t high = 0;
  const Type* element = nullptr; ///< Of an array or a channel.
  size_t cells = 1;
  size_t parts = 1; ///< The most scalars in one value, with the fields of enums counted.
  size_t depth = 0; ///< How deep arrays and enums nest in it.
  std::vector<Case> cases;
  std::vector<const Type*> interfaces; ///< That a machine implements.
  std::vector<FieldName> fieldNames;   ///< Only a record has any.
  const Type* indexEnum = nullptr;     ///< Of an array in source, if an enum indexes it.
  /// For imported models, and only to spell values. An integer may have a name for each number from
  /// 0, and a tuple is a record that is spelt as its bare fields: `ack,1`.
  std::shared_ptr<const std::vector<std::string>> valueNames;
  bool isTuple = false;

  [[nodiscard]] bool is(Kind other) const { return kind == other; }
  [[nodiscard]] size_t length() const { return high - low + 1; }
  /// The innermost element type of an array; else the type itself.
  [[nodiscard]] const Type& scalar() const { return is(Kind::Array) ? element->scalar() : *this; }
  /// Whether variables and messages may have it: it holds no channel and no instance.
  [[nodiscard]] bool isData() const { return scalar().kind <= Kind::Enum; }
  [[nodiscard]] bool isCallable() const { return is(Kind::Interface) || is(Kind::Machine); }
  [[nodiscard]] bool isRecord() const { return !fieldNames.empty(); }
  /// Whether it is an enum with no fields, whose cases can stand for the indices from 0.
  [[nodiscard]] bool isPlainEnum() const { return is(Kind::Enum) && depth == 0; }
  /// The type of arithmetic, which no variable may have.
  [[nodiscard]] bool isUnbounded() const {
    return low == std::numeric_limits<int64_t>::min() &&
           high == std::numeric_limits<int64_t>::max();
  }
};

class TypeTable {
public:
  const Type* add(Type type) { return &types_.emplace_back(std::move(type)); }
  const Type* range(int64_t low, int64_t high);
  const Type* array(int64_t low, int64_t high, const Type* element);
  /// `indices` is a range or a plain enum.
  const Type* array(const Type& indices, const Type* element);
  /// The range or the enum that indexes `array`.
  const Type* indicesOf(const Type& array);
  /// `type` with its ranges opened, so that it covers any other that it accepts.
  const Type* widened(const Type* type);
  const Type* channel(const Type* message);

private:
  const Type* intern(Type type);

  std::deque<Type> types_;
  std::map<std::tuple<Type::Kind, int64_t, int64_t, const Type*, const Type*>, const Type*>
      structural_;
};

const Type* errorType();
const Type* nothingType();
const Type* boolType();
const Type* integerType();
const Type* processType();

/// Whether a `from` may be given where a `to` is expected. Ranges are checked on values, by fits().
bool accepts(const Type& to, const Type& from);
bool fits(const Type& type, Cells value);
Value leastValue(const Type& type);

/// The values of a data type are numbered from zero. Counts stop growing at ManyValues.
constexpr uint64_t ManyValues = uint64_t{1} << 62;
uint64_t valueCount(const Type& type);
uint64_t valueCount(const std::vector<const Type*>& fields);
uint64_t numberOf(const Type& type, Cells value);
Value valueAt(const Type& type, uint64_t number);

size_t caseOf(const Type& enumType, int64_t cell);
std::vector<Value> fieldsOf(const Type::Case& enumCase, int64_t cell);
/// How much the cell of a record grows with each next value of that field.
uint64_t weightOfField(const Type& record, size_t field);
/// Nothing if `type` is no record with that field.
std::optional<size_t> findField(const Type& type, std::string_view name);

/// An index of `array` as the user writes it: `2`, or `leader`.
std::string spellIndex(const Type& array, int64_t index);
/// A data value, with no blanks, so that it is a name in the flat form: `data(1,[true,false])`.
std::string spell(const Type& type, Cells value);
/// The value that is spelt so, if the type has one.
std::optional<Value> valueSpelt(const Type& type, std::string_view text);

} // namespace icm
