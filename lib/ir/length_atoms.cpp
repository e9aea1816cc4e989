#include "ir/length_atoms.h"

#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <stdexcept>

namespace icm {
namespace {

constexpr std::string_view OpeningOfLength = "len(";
constexpr std::string_view MiddleOfLength = ") > ";

Formula isLongerThan(std::string_view channel, uint32_t bound) {
  return {Connective::Mark,
          fmt::format("{}{}{}{}", OpeningOfLength, channel, MiddleOfLength, bound)};
}

Formula comparedLength(std::string_view channel, std::string_view symbol, uint32_t number) {
  if (symbol == "!=" || symbol == "<")
    return {Connective::Not, "", {comparedLength(channel, symbol == "<" ? ">=" : "==", number)}};
  if (symbol == ">")
    return isLongerThan(channel, number);
  return lengthWithin(channel, {symbol == "<=" ? 0 : number, symbol == ">=" ? NoId : number});
}

bool negatesOperand(const Formula& formula, const Formula& operand) {
  return formula.connective == Connective::Not ||
         (formula.connective == Connective::Implies && &operand == formula.operands.data());
}

Formula assumingLengths(const Formula& formula, AtomFilter picks, bool isNegated) {
  if (isLengthAtom(formula.mark) && picks(formula.mark, isNegated))
    return {isNegated ? Connective::False : Connective::True};
  Formula copy{formula.connective, formula.mark};
  for (const Formula& operand : formula.operands)
    copy.operands.push_back(
        assumingLengths(operand, picks, isNegated != negatesOperand(formula, operand)));
  return copy;
}

/// Puts a condition into disjunctive normal form.
class BoxFinder {
public:
  using Boxes = std::vector<LengthBox>;

  BoxFinder(const LengthAtoms& atoms, absl::FunctionRef<bool(std::string_view)> has, Budget& budget)
      : atoms_(atoms), has_(has), budget_(budget) {}

  Boxes find(const Formula& formula, bool isNegated) {
    budget_.tick();
    if (formula.connective == Connective::Mark)
      return boxesOfMark(formula.mark, isNegated);
    const bool needsAll = (formula.connective == Connective::And ||
                           formula.connective == Connective::True) != isNegated;
    Boxes all(needsAll ? 1 : 0);
    for (const Formula& operand : formula.operands) {
      Boxes own = find(operand, isNegated != negatesOperand(formula, operand));
      if (needsAll)
        all = intersection(all, own);
      else
        for (LengthBox& box : own)
          add(all, std::move(box));
    }
    return all;
  }

private:
  [[nodiscard]] Boxes boxesOfMark(const std::string& mark, bool isNegated) const {
    if (!isLengthAtom(mark))
      return Boxes(has_(mark) != isNegated ? 1 : 0);
    const LengthAtom& atom = *std::ranges::lower_bound(atoms_, mark, {}, &LengthAtom::name);
    Boxes boxes(1);
    boxes[0][atom.channel] = isNegated ? LengthRange{0, atom.bound} : LengthRange{atom.bound + 1};
    return boxes;
  }

  static bool includes(const LengthBox& outer, const LengthBox& inner) {
    return std::ranges::all_of(outer, [&](const auto& entry) {
      const auto own = inner.find(entry.first);
      return own != inner.end() && entry.second.low <= own->second.low &&
             own->second.high <= entry.second.high;
    });
  }

  void add(Boxes& boxes, LengthBox box) {
    budget_.tick(1 + boxes.size());
    if (std::ranges::any_of(boxes, [&](const LengthBox& old) { return includes(old, box); }))
      return;
    std::erase_if(boxes, [&](const LengthBox& old) { return includes(box, old); });
    boxes.push_back(std::move(box));
  }

  /// False if nothing is left.
  static bool narrow(LengthBox& box, const LengthBox& other) {
    for (const auto& [channel, range] : other) {
      LengthRange& own = box[channel];
      own = {std::max(own.low, range.low), std::min(own.high, range.high)};
      if (own.low > own.high)
        return false;
    }
    return true;
  }

  Boxes intersection(const Boxes& left, const Boxes& right) {
    Boxes all;
    for (const LengthBox& one : left) {
      budget_.tick(right.size());
      for (LengthBox other : right)
        if (narrow(other, one))
          add(all, std::move(other));
    }
    return all;
  }

  const LengthAtoms& atoms_;
  absl::FunctionRef<bool(std::string_view)> has_;
  Budget& budget_;
};

} // namespace

Formula lengthWithin(std::string_view channel, LengthRange range) {
  std::vector<Formula> sides;
  if (range.low > 0)
    sides.push_back(isLongerThan(channel, range.low - 1));
  if (range.high != NoId)
    sides.push_back({Connective::Not, "", {isLongerThan(channel, range.high)}});
  return combine(Connective::And, std::move(sides));
}

std::optional<Formula> readLengthComparison(const SourceFile& file, std::string_view& text,
                                            const NameTable& channels) {
  if (!text.starts_with(OpeningOfLength))
    return std::nullopt;
  const auto take = [&](size_t count) {
    const std::string_view taken = text.substr(0, count);
    text.remove_prefix(std::min(text.find_first_not_of(" \t\n", taken.size()), text.size()));
    return taken;
  };
  take(OpeningOfLength.size());
  size_t length = 0;
  for (size_t open = 0; length < text.size() && text[length] != ' '; ++length)
    if (text[length] == '(')
      ++open;
    else if (text[length] == ')' && open-- == 0)
      break;
  const std::string_view channel = take(length);
  if (!channels.find(channel))
    throw InputError(file.spanOf(channel), fmt::format("unknown channel '{}'{}", channel,
                                                       didYouMean(channel, channels.names())));
  const bool closes = take(1) == ")";
  constexpr auto Symbols = std::to_array<std::string_view>({"<=", ">=", "==", "!=", "<", ">"});
  const std::string_view symbol = take(text.substr(0, 2).ends_with('=') ? 2 : 1);
  const std::string_view digits = take(text.find_first_not_of("0123456789"));
  uint32_t number = NoId;
  std::from_chars(digits.data(), digits.data() + digits.size(), number);
  if (!closes || std::ranges::count(Symbols, symbol) == 0 || number > MaxLengthBound)
    throw InputError(file.spanOf(symbol),
                     fmt::format("in this form, 'len' is compared with a number up to {}, as in "
                                 "'len({}) > 2'",
                                 withCommas(MaxLengthBound), channel));
  return comparedLength(channel, symbol, number);
}

LengthAtoms lengthAtomsAmong(const MarkNames& marks, const Vocabulary& vocabulary) {
  const std::vector<Channel>& channels = vocabulary.channels;
  LengthAtoms atoms;
  uint32_t count = 0;
  for (const std::string_view name : marks) {
    const uint32_t place = count++;
    if (!isLengthAtom(name))
      continue;
    const size_t middle = name.rfind(MiddleOfLength);
    const auto channel = std::ranges::find(
        channels, name.substr(0, middle).substr(OpeningOfLength.size()), &Channel::name);
    if (channel == channels.end())
      throw std::logic_error(fmt::format("'{}' names no channel", name));
    LengthAtom atom{std::string(name), static_cast<ChannelId>(channel - channels.begin()), 0,
                    place};
    std::from_chars(name.data() + middle + MiddleOfLength.size(), name.data() + name.size(),
                    atom.bound);
    atoms.push_back(std::move(atom));
  }
  return atoms;
}

MarkNames marksSeenBy(const Property& property) {
  MarkNames marks = property.marks();
  if (property.measures())
    marks.insert(AtomicMark);
  return marks;
}

Formula assumingLengths(const Formula& condition, AtomFilter picks) {
  return assumingLengths(condition, picks, false);
}

std::vector<LengthBox> boxesWhere(const Formula& condition, const LengthAtoms& atoms,
                                  absl::FunctionRef<bool(std::string_view)> has, Budget& budget) {
  return BoxFinder(atoms, has, budget).find(condition, false);
}

std::optional<std::vector<ChannelId>> lossesInto(const LengthBox& box,
                                                 absl::FunctionRef<uint32_t(ChannelId)> lengthOf,
                                                 absl::FunctionRef<bool(ChannelId)> isLossy) {
  std::vector<ChannelId> losses;
  for (const auto& [channel, range] : box) {
    const uint32_t length = lengthOf(channel);
    if (length < range.low || (length > range.high && !isLossy(channel)))
      return std::nullopt;
    losses.insert(losses.end(), length - std::min(length, range.high), channel);
  }
  return losses;
}

} // namespace icm
