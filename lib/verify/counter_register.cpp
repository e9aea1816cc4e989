// A counter in one variable. Its procedures are run on a*x + b for all x in an interval, and the
// interval is halved wherever they would not treat its values alike.
#include "verify/counter_lemmas.h"

#include "process/evaluator.h"
#include "process/flow.h"

#include <algorithm>
#include <charconv>

namespace icm::proof {
namespace {

constexpr size_t MostIntervalsOfCall = 20'000;
constexpr size_t MostInstructionsRun = 10'000;

struct Affine {
  mpz_class slope;
  mpz_class offset;
};

class NotAlike : public std::exception {};

/// A run of one procedure, for x from `low` to `high`.
class AffineRun {
public:
  AffineRun(const Code& code, size_t cell, mpz_class low, mpz_class high, Budget& budget)
      : code_(code), cell_(cell), low_(std::move(low)), high_(std::move(high)), budget_(budget),
        memory_(code.initialMemory.size()) {
    memory_[cell] = low_ == high_ ? Affine{0, low_} : Affine{1, 0};
  }

  /// Gives what it replies.
  bool run(const Instruction& entry) {
    using enum Instruction::Kind;
    Address address = &entry - code_.instructions.data() + 1;
    for (size_t count = 0; count < MostInstructionsRun; ++count) {
      budget_.tick(16 + memory_.size());
      const Instruction& next = code_.instructions[address++];
      const std::vector<Expr>& operands = next.operands;
      require(next.kind == Assign || next.kind == Branch || next.kind == Jump ||
                  next.kind == Assert || next.kind == Mark || next.kind == Reply,
              "the counter has an instruction that is no arithmetic");
      if (next.kind == Assign) {
        assign(operands[0], operands[1]);
        continue;
      }
      const bool truth = !operands.empty() && constantOf(operands[0]) != 0;
      if (next.kind == Reply)
        return truth;
      require(next.kind != Assert || truth, "a call of the counter fails");
      if (next.kind == Jump || (next.kind == Branch && !truth))
        address = next.targets[0];
    }
    throw Rejected("a call of the counter takes too long");
  }

  /// The variable, as it is now.
  [[nodiscard]] std::array<mpz_class, 2> ends() const { return endsOf(read(cell_)); }

private:
  [[nodiscard]] std::array<mpz_class, 2> endsOf(const Affine& value) const {
    return {(value.slope * low_) + value.offset, (value.slope * high_) + value.offset};
  }

  [[nodiscard]] const Affine& read(size_t cell) const {
    const std::optional<Affine>& value = memory_[cell];
    if (!value)
      throw Rejected("the counter keeps more than one variable");
    return *value;
  }

  [[nodiscard]] Affine within(Affine value, const Type& type) const {
    for (const mpz_class& end : endsOf(value))
      require(end >= type.low && end <= type.high, "a call of the counter fails");
    return value;
  }

  static mpz_class constant(const Affine& value) {
    if (value.slope != 0)
      throw NotAlike();
    return value.offset;
  }
  mpz_class constantOf(const Expr& expr) { return constant(evaluate(expr)); }

  /// The memory as the evaluator wants it. What `expr` reads must not depend on x.
  [[nodiscard]] std::vector<int64_t> fixedFor(const Effects& effects) const {
    std::vector<int64_t> cells(memory_.size());
    for (const Variable* variable : effects.reads) {
      const auto [first, count] = code_.slots.at(variable);
      for (size_t cell = first; cell < first + count; ++cell)
        cells[cell] = constant(read(cell)).get_si();
    }
    return cells;
  }

  void assign(const Expr& place, const Expr& source) {
    if (place.is(Expr::Kind::Variable) && place.type->is(Type::Kind::Integer)) {
      memory_[place.index] = within(evaluate(source), *place.type);
      return;
    }
    Effects effects;
    effects.store(place);
    effects.read(source);
    const std::vector<int64_t> cells =
        place.type->is(Type::Kind::Bool) && place.is(Expr::Kind::Variable) ? std::vector<int64_t>()
                                                                           : fixedFor(effects);
    Evaluator values(cells);
    const Binding binding = values.bind(place, cells.empty() ? Value{constantOf(source).get_si()}
                                                             : values.value(source));
    require(!values.fault(), "a call of the counter fails");
    for (size_t index = 0; index < binding.value.size(); ++index)
      memory_[binding.address + index] = Affine{0, binding.value[index]};
  }

  Affine evaluate(const Expr& expr) {
    if (expr.is(Expr::Kind::Variable))
      return read(expr.index);
    if (!expr.is(Expr::Kind::Operation) || expr.operands[0].type->is(Type::Kind::Array)) {
      Effects effects;
      effects.read(expr);
      const std::vector<int64_t> cells = fixedFor(effects);
      Evaluator values(cells);
      const int64_t value = values.scalar(expr);
      require(!values.fault(), "a call of the counter fails");
      return {0, value};
    }
    const Expr& last = expr.operands.back();
    switch (expr.op) {
    case Operator::Not: return {0, constantOf(last) == 0 ? 1 : 0};
    case Operator::And: return constantOf(expr.operands[0]) == 0 ? Affine{} : evaluate(last);
    case Operator::Or: return constantOf(expr.operands[0]) != 0 ? Affine{0, 1} : evaluate(last);
    case Operator::Negate:
      return within(calculate(Operator::Subtract, {}, evaluate(last)), *integerType());
    default:
      return within(calculate(expr.op, evaluate(expr.operands[0]), evaluate(last)), *integerType());
    }
  }

  [[nodiscard]] Affine calculate(Operator op, const Affine& left, const Affine& right) const {
    Affine difference{left.slope - right.slope, left.offset - right.offset};
    switch (op) {
    case Operator::Add: return {left.slope + right.slope, left.offset + right.offset};
    case Operator::Subtract: return difference;
    case Operator::Multiply:
      return left.slope == 0 ? Affine{left.offset * right.slope, left.offset * right.offset}
                             : Affine{left.slope * constant(right), left.offset * right.offset};
    case Operator::Divide:
    case Operator::Remainder: return divide(op, left, constant(right));
    default: break;
    }
    const auto [first, last] = endsOf(difference);
    const int sign = sgn(first);
    if (sign != sgn(last))
      throw NotAlike();
    const bool isStrict =
        op == Operator::NotEqual || op == Operator::Less || op == Operator::Greater;
    const bool ifBelow =
        op == Operator::NotEqual || op == Operator::Less || op == Operator::LessEqual;
    const bool ifAbove =
        op == Operator::NotEqual || op == Operator::Greater || op == Operator::GreaterEqual;
    return {0, (sign == 0 && !isStrict) || (sign < 0 && ifBelow) || (sign > 0 && ifAbove) ? 1 : 0};
  }

  [[nodiscard]] Affine divide(Operator op, const Affine& left, const mpz_class& divisor) const {
    require(divisor != 0, "a call of the counter fails");
    const auto multipleBelow = [size = Number(abs(divisor))](const mpz_class& value) -> mpz_class {
      return value - Number(value).modulo(size).plain();
    };
    const auto [first, last] = endsOf(left);
    const mpz_class multiple = multipleBelow(first);
    if (multiple != multipleBelow(last))
      throw NotAlike();
    return op == Operator::Divide ? Affine{0, multiple / divisor}
                                  : Affine{left.slope, left.offset - multiple};
  }

  const Code& code_;
  size_t cell_;
  mpz_class low_;
  mpz_class high_;
  Budget& budget_;
  std::vector<std::optional<Affine>> memory_;
};

int64_t takeSigned(Line& line) {
  const std::string_view word = line.word();
  int64_t value = 0;
  if (const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
      error != std::errc() || end != word.data() + word.size())
    line.fail("expected an integer of 64 bits");
  return value;
}

struct RegisterClaim {
  const Process& counter;
  size_t cell;
  mpz_class low;
  mpz_class high;
  mpz_class zero;
  mpz_class stride;

  [[nodiscard]] mpz_class after(const Instruction& entry, const mpz_class& value,
                                Budget& budget) const {
    AffineRun run(counter.code, cell, value, value, budget);
    run.run(entry);
    return run.ends()[0];
  }

  /// Throws NotAlike if the interval must be halved.
  void checkCall(CounterCall call, const mpz_class& first, const mpz_class& last,
                 Budget& budget) const {
    AffineRun run(counter.code, cell, first, last, budget);
    const bool answer = run.run(*entryOf(counter, call));
    const std::array ends = run.ends();
    if (call == CounterCall::Reset) {
      require(ends[0] == zero && ends[1] == zero, "'reset' does not give zero");
      return;
    }
    const bool hasZero = first <= zero && zero <= last;
    if (ends[1] - ends[0] != last - first ||
        (call == CounterCall::IsZero && hasZero && first != last))
      throw NotAlike();
    const int step =
        static_cast<int>(call == CounterCall::Inc) - static_cast<int>(call == CounterCall::Dec);
    require(ends[0] >= low && ends[1] <= high &&
                (ends[0] - first - (step * stride)) % (high - low + 1) == 0,
            "a call does not turn the variable round its range");
    require(call != CounterCall::IsZero || answer == hasZero, "the counter gives a wrong answer");
  }

  void checkCall(CounterCall call, Budget& budget) const {
    std::vector<std::pair<mpz_class, mpz_class>> pending{{low, high}};
    for (size_t count = 0; !pending.empty(); ++count) {
      require(count < MostIntervalsOfCall, "the counter has too many cases");
      const auto [first, last] = std::move(pending.back());
      pending.pop_back();
      try {
        checkCall(call, first, last, budget);
      } catch (const NotAlike&) {
        const mpz_class middle = first + ((last - first) / 2);
        pending.insert(pending.end(), {{first, middle}, {middle + 1, last}});
      }
    }
  }
};

} // namespace

Number checkRegister(const Sharing& sharing, ProcessId counter, Line line, Budget& budget) {
  const Process& process = sharing.system().processes[counter];
  const Code& code = process.code;
  const size_t cell = line.numberBelow(code.initialMemory.size());
  const int64_t low = takeSigned(line);
  RegisterClaim claim{process, cell, low, takeSigned(line), code.initialMemory[cell]};
  line.expectEnd();
  for (const Instruction* init : sharing.inits())
    if (std::cmp_equal(init->operands[0].value[0], counter))
      claim.zero = claim.after(code.instructions[code.entries.at(init->procedure->name)],
                               claim.zero, budget);
  require(sharing.partsOf(counter).size() == 1, "the counter has inner instances");
  require(claim.low <= claim.zero && claim.zero <= claim.high,
          "the variable starts outside the range");
  claim.stride = claim.after(*entryOf(process, CounterCall::Inc), claim.zero, budget) - claim.zero;
  for (const CounterCall call : CounterCalls)
    if (entryOf(process, call) != nullptr)
      claim.checkCall(call, budget);
  const mpz_class size = claim.high - claim.low + 1;
  return Number(size / gcd(size, claim.stride));
}

} // namespace icm::proof
