#include "evidence/trace/printf.h"

#include "process/evaluator.h"

#include <fmt/core.h>

namespace icm {
namespace {

constexpr size_t MostDigitsOfWidth = 2;

char unescaped(char letter) {
  if (letter == 'n')
    return '\n';
  return letter == 't' ? '\t' : letter;
}

std::string converted(char conversion, const Expr& operand, Cells memory,
                      const Schedule& schedule) {
  Evaluator evaluator(memory);
  const int64_t value = evaluator.scalar(operand);
  if (evaluator.fault())
    return "?";
  const auto bits = static_cast<uint32_t>(value);
  const std::vector<std::string>* names =
      operand.type->valueNames ? operand.type->valueNames.get() : schedule.symbols.get();
  switch (conversion) {
  case 'c': return {value > 0 && value < 128 ? static_cast<char>(value) : '?'};
  case 'e':
    return names != nullptr && bits < names->size() ? (*names)[bits] : std::to_string(value);
  case 'o': return fmt::format("{:o}", bits);
  case 'u': return std::to_string(bits);
  case 'x': return fmt::format("{:x}", bits);
  default: return std::to_string(value);
  }
}

} // namespace

std::string formatted(const Effect& print, Cells memory, const Schedule& schedule) {
  const std::string& format = print.format;
  std::string text;
  for (size_t at = 0, next = 0; at < format.size(); ++at) {
    if (format[at] == '\\' && at + 1 < format.size()) {
      text += unescaped(format[++at]);
      continue;
    }
    const size_t end =
        format[at] == '%' ? format.find_first_not_of("0123456789", at + 1) : std::string::npos;
    if (end == std::string::npos || end - at - 1 > MostDigitsOfWidth) {
      text += format[at];
      continue;
    }
    const std::string width = format.substr(at + 1, end - at - 1);
    std::string value = format[end] == '%' ? "%" : "?";
    if (format[end] != '%' && next < print.operands.size())
      value = converted(format[end], print.operands[next++], memory, schedule);
    if (const size_t least = width.empty() ? 0 : std::stoul(width); least > value.size())
      text.append(least - value.size(), width[0] == '0' ? '0' : ' ');
    text += value;
    at = end;
  }
  return text;
}

} // namespace icm
