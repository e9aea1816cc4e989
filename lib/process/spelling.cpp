#include "process/spelling.h"

#include "process/counter_interface.h"

#include "process/type_rules.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <algorithm>

namespace icm {
namespace {

bool isLetter(char c) {
  return absl::ascii_isalpha(c) || c == '_' || !absl::ascii_isascii(c);
}

size_t digitsLength(std::string_view text) {
  return std::min(text.find_first_not_of("0123456789"), text.size());
}

/// Of `.name`, `[-1]`, `[name]` or `'`.
size_t pathStepLength(std::string_view text) {
  if (text.starts_with('.')) {
    const size_t name = identifierLength(text.substr(1));
    return name > 0 ? name + 1 : 0;
  }
  if (!text.starts_with('['))
    return text.starts_with('\'') ? 1 : 0;
  const size_t first = text.starts_with("[-") ? 2 : 1;
  const size_t name = identifierLength(text.substr(1));
  const size_t end = first + (name > 0 ? name : digitsLength(text.substr(first)));
  return end > first && text.substr(end).starts_with(']') ? end + 1 : 0;
}

} // namespace

size_t identifierLength(std::string_view text) {
  size_t length = 0;
  while (length < text.size() &&
         (isLetter(text[length]) || (length > 0 && absl::ascii_isdigit(text[length]))))
    ++length;
  return length;
}

size_t pathLength(std::string_view text) {
  for (const std::string_view name : {BootName, SharedName})
    if (text.starts_with(name))
      return name.size();
  size_t length = identifierLength(text);
  for (size_t step = length; step > 0; length += step)
    step = pathStepLength(text.substr(length));
  return length;
}

size_t suffixLength(std::string_view text) {
  const size_t digits = text.starts_with('~') ? digitsLength(text.substr(1)) : 0;
  return digits > 0 ? digits + 1 : 0;
}

bool isReservedValue(std::string_view symbol) {
  return symbol == "true" || symbol == "false" || symbol == "_" ||
         std::ranges::count(LineKeywords, symbol) > 0;
}

bool isReservedType(std::string_view symbol) {
  return symbol == "bool" || symbol == "int" || symbol == "chan" || symbol == "instance";
}

OperatorSpelling spellingOf(Operator op) {
  // In the order of the enum.
  static constexpr auto Spellings = std::to_array<OperatorSpelling>({{"||", 1},
                                                                     {"&&", 2},
                                                                     {"==", 3},
                                                                     {"!=", 3},
                                                                     {"<", 3},
                                                                     {"<=", 3},
                                                                     {">", 3},
                                                                     {">=", 3},
                                                                     {"+", 4},
                                                                     {"-", 4},
                                                                     {"*", 5},
                                                                     {"/", 5},
                                                                     {"%", 5},
                                                                     {"&", 5},
                                                                     {"|", 4},
                                                                     {"^", 4},
                                                                     {"!", 6},
                                                                     {"-", 6}});
  return Spellings.at(static_cast<size_t>(op));
}

const Type* resultOf(Operator op) {
  return op >= Operator::Add && op != Operator::Not ? integerType() : boolType();
}

PropertyNames propertyNames(const System& system) {
  PropertyNames names{.counters = counterNames(system)};
  for (const Process& process : system.processes) {
    for (const std::string& mark : process.code.marks)
      names.marks.intern(process.name + "." + mark);
    for (const auto& [name, watch] : process.code.watches)
      names.marks.intern(name);
  }
  for (const TypedChannel& channel : system.channels)
    names.channels.intern(channel.name);
  names.hasMessage = [&system](ChannelId channel, std::string_view name) {
    const Type& type = *system.channels[channel].message;
    const std::optional<Value> value = valueSpelt(type, name);
    return value && spell(type, *value) == name;
  };
  return names;
}

} // namespace icm
