#include "jit/step_builder.h"

#include "jit/function_builder.h"

namespace icm {
namespace {

using llvm::BasicBlock;
using llvm::Value;
using Channel = StepCode::Channel;

constexpr uint32_t WordsPerDelta = sizeof(Delta) / sizeof(uint64_t);

class StepBuilder : FunctionBuilder {
public:
  StepBuilder(llvm::Module& module, const StepCode& code)
      : FunctionBuilder(module, "steps",
                        {{"configuration", Type::Pointer}, {"deltas", Type::Pointer}}),
        code_(code), next_(ir.CreateAlloca(ir.getPtrTy(), nullptr, "next")) {}

  llvm::Function* build() {
    ir.CreateStore(function->getArg(1), next_);
    for (const StepCode::Process& process : code_.processes)
      buildProcess(process);
    Value* count = ir.CreatePtrDiff(llvm::ArrayType::get(ir.getInt64Ty(), WordsPerDelta),
                                    ir.CreateLoad(ir.getPtrTy(), next_), function->getArg(1));
    ir.CreateRet(ir.CreateTrunc(count, ir.getInt32Ty()));
    return function;
  }

private:
  Value* get(const BitField& field) {
    return extract(load(function->getArg(0), field.word), field);
  }

  void continueIn(BasicBlock* rest) {
    ir.CreateBr(rest);
    ir.SetInsertPoint(rest);
  }

  void buildProcess(const StepCode::Process& process) {
    stateWord_ = process.state.word;
    BasicBlock* rest = block("process");
    std::vector<Case> states;
    for (StateId state = 0; state + 1 < process.firstGuard.size(); ++state)
      states.emplace_back(state, code_.guardsOf(process, state).empty() ? rest : block());
    choose(get(process.state), states);
    for (const auto& [state, start] : states) {
      if (start == rest)
        continue;
      ir.SetInsertPoint(start);
      for (const StepCode::Guard& guard : code_.guardsOf(process, state))
        buildGuard(guard);
      ir.CreateBr(rest);
    }
    ir.SetInsertPoint(rest);
  }

  void buildGuard(const StepCode::Guard& guard) {
    const auto buildMoves = [&](uint32_t index) {
      for (const StepCode::Move& move : code_.movesOf(guard, index))
        buildMove(move);
    };
    if (guard.key.mask == 0) {
      buildMoves(0);
      return;
    }
    BasicBlock* rest = block();
    std::vector<Case> cases;
    for (uint32_t index = 0; index < guard.count; ++index)
      if (!code_.movesOf(guard, index).empty())
        cases.emplace_back(guard.low + index, block());
    choose(get(guard.key), cases, rest);
    for (const auto& [value, start] : cases) {
      ir.SetInsertPoint(start);
      buildMoves(value - guard.low);
      ir.CreateBr(rest);
    }
    ir.SetInsertPoint(rest);
  }

  void addDelta(Value* channelBits, uint32_t channelWord, uint64_t stateBits, bool goesOn = false) {
    const Delta fixed{0, stateBits, static_cast<uint16_t>(channelWord), stateWord_,
                      goesOn ? 1U : 0U};
    const auto words = std::bit_cast<std::array<uint64_t, WordsPerDelta>>(fixed);
    Value* delta = ir.CreateLoad(ir.getPtrTy(), next_);
    store(delta, 0, channelBits);
    for (uint32_t index = 1; index < WordsPerDelta; ++index)
      store(delta, index, number(words.at(index)));
    ir.CreateStore(addressOf(delta, WordsPerDelta), next_);
  }

  void buildMove(const StepCode::Move& move) {
    switch (move.operation) {
    case StepCode::Operation::Push: buildPush(move, code_.channels[move.channel]); break;
    case StepCode::Operation::Pop: buildPop(move, code_.channels[move.channel]); break;
    case StepCode::Operation::RequireAbsent: buildTest(move, code_.channels[move.channel]); break;
    case StepCode::Operation::None: addDelta(number(0), stateWord_, move.stateBits);
    }
  }

  void buildPush(const StepCode::Move& move, const Channel& channel) {
    BasicBlock* rest = block();
    for (const BitField& part : channel.parts) {
      BasicBlock* isFull = block();
      require(ir.CreateICmpEQ(get(channel.lastCellOf(part)), number(0)), isFull);
      Value* zeros = ir.CreateBinaryIntrinsic(llvm::Intrinsic::ctlz, get(part), ir.getFalse());
      Value* roundedUp = ir.CreateSub(number(WordBits + channel.bits - 1), zeros);
      Value* used = shiftRight(ir.CreateMul(roundedUp, number(channel.reciprocal)), 16);
      addDelta(ir.CreateShl(number(uint64_t{move.letter} << part.shift),
                            ir.CreateMul(used, number(channel.bits))),
               part.word, move.stateBits);
      ir.CreateBr(rest);
      ir.SetInsertPoint(isFull);
    }
    ir.CreateRet(ir.getInt32(StepCode::Overflow | move.channel));
    ir.SetInsertPoint(rest);
  }

  void buildPop(const StepCode::Move& move, const Channel& channel) {
    for (size_t index = 0; index < channel.parts.size(); ++index) {
      const BitField& part = channel.parts[index];
      const bool goesOn = index + 1 < channel.parts.size();
      Value* cells = get(part);
      Value* bits = shiftLeft(ir.CreateXor(cells, shiftRight(cells, channel.bits)), part.shift);
      if (goesOn) {
        const BitField& next = channel.parts[index + 1];
        Value* movingUp = get({next.word, next.shift, lowBits(channel.bits)});
        bits = ir.CreateXor(bits, shiftLeft(movingUp, channel.lastCellOf(part).shift));
      }
      addDelta(bits, part.word, index == 0 ? move.stateBits : 0, goesOn);
    }
  }

  void buildTest(const StepCode::Move& move, const Channel& channel) {
    BasicBlock* rest = block();
    for (const BitField& part : channel.parts) {
      Value* cells = ir.CreateXor(get(part), move.letter * channel.ones);
      Value* borrows = ir.CreateAnd(ir.CreateSub(cells, number(channel.ones)), ir.CreateNot(cells));
      require(ir.CreateICmpEQ(ir.CreateAnd(borrows, channel.ones << (channel.bits - 1)), number(0)),
              rest);
    }
    addDelta(number(0), stateWord_, move.stateBits);
    continueIn(rest);
  }

  const StepCode& code_;
  Value* next_; ///< Where the next delta goes.
  uint16_t stateWord_ = 0;
};

} // namespace

llvm::Function* buildFunction(llvm::Module& module, const StepCode& code) {
  return StepBuilder(module, code).build();
}

} // namespace icm
