#include "methods/induction/register_proof.h"

#include "process/evaluator.h"
#include "process/flow.h"
#include "process/liveness.h"

#include <algorithm>
#include <numeric>

namespace icm {
namespace {

using Op = Instruction::Kind;

constexpr size_t MostPieces = 2000;
constexpr size_t MostInstructionsOfCall = 10'000;

/// What a call does to the values from `low` to `high`.
struct Piece {
  int64_t low;
  int64_t high;
  bool returns = false;
  std::array<int64_t, 2> after{}; ///< For the two ends.
  bool answer = false;
};

/// The memory of the code, for each end of an interval.
class TwinRun {
public:
  TwinRun(const Code& code, size_t cell, Budget& budget)
      : code_(code), cell_(cell), budget_(budget) {}

  /// Nothing if the values between the ends may behave in different ways.
  std::optional<Piece> run(const Instruction& entry, int64_t low, int64_t high) {
    Piece piece{low, high};
    memory_ = {code_.initialMemory, code_.initialMemory};
    memory_[0][cell_] = low;
    memory_[1][cell_] = high;
    const Instruction* next = &entry + 1;
    for (size_t count = 0; count < MostInstructionsOfCall; ++count) {
      budget_.tick(8 + (memory_[0].size() / 64));
      const Instruction& instruction = *next++;
      if (!std::ranges::all_of(instruction.operands, [&](const Expr& e) { return isLinear(e); }))
        return std::nullopt;
      const std::optional<bool> truth = execute(instruction);
      if (!truth || (instruction.kind == Op::Assert && !*truth))
        break;
      if (instruction.kind == Op::Reply)
        return Piece{low, high, true, {memory_[0][cell_], memory_[1][cell_]}, *truth};
      if (instruction.kind == Op::Jump || (instruction.kind == Op::Branch && !*truth))
        next = &code_.instructions[instruction.targets[0]];
    }
    return low == high ? std::optional(piece) : std::nullopt;
  }

private:
  /// Gives the value of its condition, if it has one. Nothing if it fails, or is of another kind.
  std::optional<bool> execute(const Instruction& instruction) {
    const std::vector<Expr>& operands = instruction.operands;
    bool truth = true;
    for (std::vector<int64_t>& memory : memory_) {
      Evaluator values(memory);
      switch (instruction.kind) {
      case Op::Assign: {
        const Binding binding = values.bind(operands[0], values.value(operands[1]));
        if (!values.fault())
          std::ranges::copy(binding.value, memory.data() + binding.address);
        break;
      }
      case Op::Assert:
      case Op::Branch:
      case Op::Reply: truth = operands.empty() || values.scalar(operands[0]) != 0; break;
      case Op::Jump:
      case Op::Mark: break;
      default: return std::nullopt;
      }
      if (values.fault())
        return std::nullopt;
    }
    return truth;
  }

  [[nodiscard]] std::array<int64_t, 2> endsOf(const Expr& expr) const {
    return {Evaluator(memory_[0]).scalar(expr), Evaluator(memory_[1]).scalar(expr)};
  }

  [[nodiscard]] bool isConstant(const Expr& expr) const {
    if (expr.is(Expr::Kind::Variable))
      return Evaluator(memory_[0]).value(expr) == Evaluator(memory_[1]).value(expr);
    return std::ranges::all_of(expr.operands, [&](const Expr& e) { return isConstant(e); });
  }

  /// Whether its values lie on a line. A truth value is then the same for all.
  [[nodiscard]] bool isLinear(const Expr& expr) const {
    budget_.tick();
    if (expr.is(Expr::Kind::Variable))
      return expr.type->is(Type::Kind::Integer) || isConstant(expr);
    if (!expr.is(Expr::Kind::Operation) || expr.operands[0].type->is(Type::Kind::Array))
      return isConstant(expr);
    const Expr& left = expr.operands.front();
    const Expr& right = expr.operands.back();
    if (!isLinear(left))
      return false;
    const auto [firstLeft, lastLeft] = endsOf(left);
    if (&left == &right || (expr.op == Operator::And && firstLeft == 0) ||
        (expr.op == Operator::Or && firstLeft != 0))
      return true;
    if (!isLinear(right))
      return false;
    const auto [firstRight, lastRight] = endsOf(right);
    switch (expr.op) {
    case Operator::Add:
    case Operator::Subtract: return true;
    case Operator::Multiply: return firstLeft == lastLeft || firstRight == lastRight;
    case Operator::Divide:
    case Operator::Remainder: {
      Expr quotient = expr;
      quotient.op = Operator::Divide;
      const auto [first, last] = endsOf(quotient);
      return firstRight == lastRight && first == last;
    }
    default: return (firstLeft <=> firstRight) == (lastLeft <=> lastRight);
    }
  }

  const Code& code_;
  size_t cell_;
  Budget& budget_;
  std::array<std::vector<int64_t>, 2> memory_;
};

class RegisterProver {
public:
  RegisterProver(const Process& counter, size_t cell, Budget& budget)
      : counter_(counter), cell_(cell), twins_(counter.code, cell, budget),
        zero_(counter.code.initialMemory[cell]) {}

  bool initialise(const Instruction& entry) {
    const std::optional<Piece> piece = twins_.run(entry, zero_, zero_);
    zero_ = piece ? piece->after[0] : zero_;
    return piece && piece->returns;
  }

  mpz_class stride() {
    return mpz_class(piecesOf(CounterCall::Inc, zero_, zero_)[0].after[0]) - zero_;
  }

  /// The variable may have values that it never takes. The range then ends where `inc` jumps.
  std::optional<RegisterProof> prove(const Type& type) {
    if (turns(type.low, type.high))
      return RegisterProof{cell_, type.low, type.high};
    for (const Piece& piece : piecesOf(CounterCall::Inc, type.low, type.high))
      for (const auto& [from, to] :
           {std::pair(piece.low, piece.after[0]), std::pair(piece.high, piece.after[1])})
        if (const auto [low, high] = std::minmax(from, to);
            piece.returns && mpz_class(high) - low > 1 && turns(low, high))
          return RegisterProof{cell_, low, high};
    return std::nullopt;
  }

private:
  /// If they are too many, one piece that does not return.
  std::vector<Piece> piecesOf(CounterCall call, int64_t low, int64_t high) {
    std::vector<Piece> pieces;
    std::vector<std::pair<int64_t, int64_t>> pending{{low, high}};
    while (!pending.empty() && pieces.size() < MostPieces) {
      const auto [first, last] = pending.back();
      pending.pop_back();
      if (const std::optional<Piece> piece = twins_.run(*entryOf(counter_, call), first, last)) {
        pieces.push_back(*piece);
      } else {
        const int64_t middle = std::midpoint(first, last);
        pending.insert(pending.end(), {{middle + 1, last}, {first, middle}});
      }
    }
    return pending.empty() ? pieces : std::vector{Piece{low, high}};
  }

  /// Whether `inc` turns the range by one stride, and the other calls agree.
  bool turns(int64_t low, int64_t high) {
    if (zero_ < low || zero_ > high)
      return false;
    const mpz_class modulus = mpz_class(high) - low + 1;
    const mpz_class stride = this->stride();
    const auto isRight = [&](CounterCall call, const Piece& piece) {
      const auto [first, last] = piece.after;
      if (call == CounterCall::Reset)
        return first == zero_ && last == zero_;
      const mpz_class shift = mpz_class(first) - piece.low;
      if (shift != mpz_class(last) - piece.high || first < low || last > high)
        return false;
      if (call != CounterCall::IsZero)
        return (call == CounterCall::Inc ? mpz_class(shift - stride) : mpz_class(shift + stride)) %
                   modulus ==
               0;
      const bool hasZero = piece.low <= zero_ && zero_ <= piece.high;
      return shift == 0 && piece.answer == hasZero && (!hasZero || piece.low == piece.high);
    };
    return std::ranges::all_of(CounterCalls, [&](CounterCall call) {
      return entryOf(counter_, call) == nullptr ||
             std::ranges::all_of(piecesOf(call, low, high), [&](const Piece& piece) {
               return piece.returns && isRight(call, piece);
             });
    });
  }

  const Process& counter_;
  size_t cell_;
  TwinRun twins_;
  int64_t zero_;
};

} // namespace

std::optional<Lemma> proveRegister(const Sharing& sharing, ProcessId counter, Budget& budget) {
  const Process& process = sharing.system().processes[counter];
  const Code& code = process.code;
  if (sharing.partsOf(counter).size() > 1 || !sharing.channelsOf(counter).empty())
    return std::nullopt;
  SizeGuard guard(budget);
  const std::vector<const Slot*> kept = liveSlots(code, {}, guard)[Code::StartAddress];
  if (kept.size() != 1)
    return std::nullopt;
  const Type& type = *std::ranges::find(code.slots, kept[0], [](const auto& entry) {
                        return &entry.second;
                      })->first->type;
  if (!type.is(Type::Kind::Integer))
    return std::nullopt;
  RegisterProver prover(process, kept[0]->first, budget);
  for (const Instruction* init : sharing.inits())
    if (std::cmp_equal(init->operands[0].value[0], counter) &&
        !prover.initialise(code.instructions[code.entries.at(init->procedure->name)]))
      return std::nullopt;
  const std::optional<RegisterProof> proof = prover.prove(type);
  if (!proof)
    return std::nullopt;
  const mpz_class size = mpz_class(proof->high) - proof->low + 1;
  return Lemma{counter, Number(size / gcd(size, prover.stride())), {}, *proof};
}

} // namespace icm
