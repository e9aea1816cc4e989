#include "jit/region_builder.h"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <algorithm>

namespace icm {
namespace {

using llvm::BasicBlock;
using llvm::Value;

class RegionBuilder {
public:
  RegionBuilder(llvm::Module& module, const FoldPlan& plan, uint32_t region)
      : plan_(plan), region_(region), first_(plan.firstStateOf(region)),
        end_(plan.firstStateOf(region + 1)), ir_(module.getContext()) {
    auto* type = llvm::FunctionType::get(ir_.getInt32Ty(),
                                         {ir_.getInt32Ty(), ir_.getPtrTy(), ir_.getPtrTy()}, false);
    function_ = llvm::Function::Create(type, llvm::Function::ExternalLinkage,
                                       "region." + llvm::Twine(region), module);
    function_->setDoesNotThrow();
    function_->getArg(0)->setName("state");
    function_->getArg(1)->setName("registers");
    function_->getArg(2)->setName("cells");
  }

  llvm::Function* build() {
    BasicBlock* entry = block("entry");
    for (StateId state = first_; state < end_; ++state)
      blocks_.push_back(hasStretch(state) ? block("state." + llvm::Twine(state)) : nullptr);
    findLags();
    exit_ = block("exit");
    ir_.SetInsertPoint(exit_);
    result_ = ir_.CreatePHI(ir_.getInt32Ty(), end_ - first_, "next");

    ir_.SetInsertPoint(entry);
    buildEntry();
    for (StateId state = first_; state < end_; ++state)
      if (BasicBlock* body = blocks_[state - first_]) {
        ir_.SetInsertPoint(body);
        buildState(state);
      }
    ir_.SetInsertPoint(exit_);
    store(FoldPlan::Steps, ir_.CreateAdd(load(FoldPlan::Steps), lagAt(result_)));
    for (uint32_t index = 0; index < locals_.size(); ++index)
      ir_.CreateStore(load(index), registerAddress(index));
    ir_.CreateRet(result_);
    return function_;
  }

private:
  /// What checking a move has computed.
  struct Guard {
    Value* isEnabled = nullptr; ///< Null if it always is.
    Value* taken = nullptr;     ///< For a read: 1 if it takes the head, else 0.
    Value* lengthAfter = nullptr;
  };

  BasicBlock* block(const llvm::Twine& name) {
    return BasicBlock::Create(ir_.getContext(), name, function_);
  }
  Value* number(uint64_t value) { return ir_.getInt64(value); }
  Value* load(uint32_t index) { return ir_.CreateLoad(ir_.getInt64Ty(), locals_[index]); }
  void store(uint32_t index, Value* value) { ir_.CreateStore(value, locals_[index]); }
  Value* both(Value* a, Value* b) { return a == nullptr ? b : ir_.CreateAnd(a, b); }
  Value* times(Value* value, uint32_t factor) {
    return factor == 1 ? value : ir_.CreateMul(value, number(factor));
  }
  Value* registerAddress(uint32_t index) {
    return ir_.CreateConstInBoundsGEP1_32(ir_.getInt64Ty(), function_->getArg(1), index);
  }

  [[nodiscard]] bool hasStretch(StateId state) const {
    const std::span<const FoldMove> moves = plan_.movesFrom(state);
    return moves.size() <= FoldPlan::MaxMovesInStretch &&
           std::ranges::any_of(moves, &FoldMove::isSilent);
  }

  /// Most moves need no code to count them. In a state, the count runs behind by that state's lag,
  /// and the first move into a state sets its lag so that the move has nothing to add.
  void findLags() {
    lags_.resize(end_ - first_ + 1); // The last stands for all states outside the region.
    for (StateId state = first_; state < end_; ++state)
      for (const FoldMove& move : plan_.movesFrom(state))
        if (move.to > state && move.to < end_ && lagOf(move.to) == 0)
          lags_[move.to - first_] = lagOf(state) + 1;
    llvm::Constant* values = llvm::ConstantDataArray::get(ir_.getContext(), lags_);
    lagTable_ = new llvm::GlobalVariable(*function_->getParent(), values->getType(), true,
                                         llvm::GlobalValue::PrivateLinkage, values, "lags");
  }

  [[nodiscard]] uint64_t lagOf(StateId state) const {
    return lags_[std::min(state - first_, end_ - first_)];
  }

  Value* lagAt(Value* state) {
    Value* index = ir_.CreateSub(ir_.CreateAnd(state, ~FoldPlan::Paused), ir_.getInt32(first_));
    Value* outside = ir_.getInt32(end_ - first_);
    index = ir_.CreateSelect(ir_.CreateICmpULT(index, outside), index, outside);
    return ir_.CreateLoad(ir_.getInt64Ty(),
                          ir_.CreateInBoundsGEP(ir_.getInt64Ty(), lagTable_, index));
  }

  void buildEntry() {
    static constexpr std::array Names{"steps", "step.limit", "watch"};
    for (const char* name : Names)
      locals_.push_back(ir_.CreateAlloca(ir_.getInt64Ty(), nullptr, name));
    for (const FoldSlot& slot : plan_.slots)
      for (const char* name : {"length", slot.isPacked() ? "word" : "head"})
        locals_.push_back(ir_.CreateAlloca(ir_.getInt64Ty(), nullptr, name));
    for (uint32_t index = 0; index < locals_.size(); ++index)
      store(index, ir_.CreateLoad(ir_.getInt64Ty(), registerAddress(index)));
    store(FoldPlan::Steps, ir_.CreateSub(load(FoldPlan::Steps), lagAt(function_->getArg(0))));
    result_->addIncoming(function_->getArg(0), ir_.GetInsertBlock());
    llvm::SwitchInst* dispatch = ir_.CreateSwitch(function_->getArg(0), exit_, blocks_.size());
    for (StateId state = first_; state < end_; ++state)
      if (BasicBlock* body = blocks_[state - first_])
        dispatch->addCase(ir_.getInt32(state), body);
  }

  /// Returns `result` unless `condition` holds.
  void require(Value* condition, StateId result) {
    BasicBlock* rest = block("");
    result_->addIncoming(ir_.getInt32(result), ir_.GetInsertBlock());
    ir_.CreateCondBr(condition, rest, exit_);
    ir_.SetInsertPoint(rest);
  }

  void leave(StateId result) {
    result_->addIncoming(ir_.getInt32(result), ir_.GetInsertBlock());
    ir_.CreateBr(exit_);
  }

  Value* cellAddress(const FoldSlot& slot, Value* position) {
    Value* index = ir_.CreateAnd(ir_.CreateAdd(load(slot.content()), position), slot.ringMask);
    return ir_.CreateInBoundsGEP(ir_.getInt32Ty(), function_->getArg(2),
                                 ir_.CreateAdd(index, number(slot.firstCell)));
  }

  /// A null `position` is the head.
  Value* hasLetterAt(const FoldMove& move, Value* position) {
    const FoldSlot& slot = move.slot;
    if (!slot.isPacked()) {
      Value* cell = cellAddress(slot, position != nullptr ? position : number(0));
      return ir_.CreateICmpEQ(ir_.CreateLoad(ir_.getInt32Ty(), cell), ir_.getInt32(move.letter));
    }
    Value* word = load(slot.content());
    if (position != nullptr)
      word = ir_.CreateLShr(word, times(position, slot.bits));
    return ir_.CreateICmpEQ(ir_.CreateAnd(word, slot.letterMask()), number(move.letter));
  }

  Value* isAbsent(const FoldMove& move) {
    Value* length = load(move.slot.length);
    BasicBlock* before = ir_.GetInsertBlock();
    BasicBlock* head = block("scan");
    BasicBlock* body = block("");
    BasicBlock* done = block("");
    ir_.CreateBr(head);
    ir_.SetInsertPoint(head);
    llvm::PHINode* position = ir_.CreatePHI(ir_.getInt64Ty(), 2);
    position->addIncoming(number(0), before);
    Value* isAtEnd = ir_.CreateICmpEQ(position, length);
    ir_.CreateCondBr(isAtEnd, done, body);
    ir_.SetInsertPoint(body);
    position->addIncoming(ir_.CreateAdd(position, number(1)), body);
    ir_.CreateCondBr(hasLetterAt(move, position), done, head);
    ir_.SetInsertPoint(done);
    return isAtEnd;
  }

  Guard check(const FoldMove& move) {
    Guard guard;
    for (const LengthBound& bound : plan_.boundsOf(move))
      guard.isEnabled =
          both(guard.isEnabled, ir_.CreateICmpULE(load(bound.length), number(bound.limit)));
    if (move.action == Action::NotIn)
      guard.isEnabled = both(guard.isEnabled, isAbsent(move));
    if (move.action != Action::Read)
      return guard;
    Value* length = load(move.slot.length);
    Value* hasHead = ir_.CreateICmpNE(length, number(0));
    guard.taken = ir_.CreateZExt(both(hasHead, hasLetterAt(move, nullptr)), ir_.getInt64Ty());
    guard.lengthAfter = ir_.CreateSub(length, guard.taken);
    if (move.limitAfterRead != NoId)
      guard.isEnabled =
          both(guard.isEnabled, ir_.CreateICmpULE(guard.lengthAfter, number(move.limitAfterRead)));
    return guard;
  }

  void fire(const FoldMove& move, const Guard& guard) {
    const FoldSlot& slot = move.slot;
    if (move.action == Action::Read) {
      Value* content = load(slot.content());
      store(slot.content(), slot.isPacked() ? ir_.CreateLShr(content, times(guard.taken, slot.bits))
                                            : ir_.CreateAdd(content, guard.taken));
      store(slot.length, guard.lengthAfter);
    } else if (move.action == Action::Write) {
      Value* length = load(slot.length);
      if (!slot.isPacked()) {
        ir_.CreateStore(ir_.getInt32(move.letter), cellAddress(slot, length));
      } else if (move.letter != 0) {
        Value* placed = ir_.CreateShl(number(move.letter), times(length, slot.bits));
        store(slot.content(), ir_.CreateOr(load(slot.content()), placed));
      }
      store(slot.length, ir_.CreateAdd(length, number(1)));
    }
    for (const LengthBound& cleared : plan_.clearsOf(move)) {
      store(cleared.length, number(0));
      store(cleared.length + 1, number(0));
    }
  }

  void pauseIfAsked(StateId state) {
    Value* fingerprint = number(state);
    for (const FoldSlot& slot : plan_.slots) {
      fingerprint =
          ir_.CreateAdd(fingerprint, ir_.CreateShl(load(slot.length), FoldPlan::LengthShift));
      if (slot.isPacked())
        fingerprint = ir_.CreateAdd(fingerprint, load(slot.content()));
    }
    Value* steps = ir_.CreateAdd(load(FoldPlan::Steps), number(lagOf(state)));
    Value* hasSteps = ir_.CreateICmpULT(steps, load(FoldPlan::StepLimit));
    require(both(hasSteps, ir_.CreateICmpNE(fingerprint, load(FoldPlan::Watch))),
            state | FoldPlan::Paused);
  }

  void take(StateId from, const FoldMove& move, const Guard& guard) {
    if (!move.isSilent) {
      leave(from);
      return;
    }
    fire(move, guard);
    if (const uint64_t owed = lagOf(from) + 1 - lagOf(move.to); owed != 0)
      store(FoldPlan::Steps, ir_.CreateAdd(load(FoldPlan::Steps), number(owed)));
    if (move.to <= from)
      pauseIfAsked(move.to);
    if (plan_.regionOf(move.to) == region_ && blocks_[move.to - first_] != nullptr)
      ir_.CreateBr(blocks_[move.to - first_]);
    else
      leave(move.to);
  }

  /// Whether the moves are `c?x`: a read of each letter, all with the same limit and no other.
  [[nodiscard]] bool readsAnyLetter(std::span<const FoldMove> moves) const {
    uint32_t letter = 0;
    return moves.size() == moves[0].slot.letterMask() + 1 && moves[0].limitAfterRead != NoId &&
           std::ranges::all_of(moves, [&](const FoldMove& move) {
             return move.action == Action::Read && move.letter == letter++ &&
                    move.slot.length == moves[0].slot.length &&
                    move.limitAfterRead == moves[0].limitAfterRead && plan_.boundsOf(move).empty();
           });
  }

  void buildState(StateId state) {
    const std::span<const FoldMove> moves = plan_.movesFrom(state);
    std::vector<Guard> guards;
    if (readsAnyLetter(moves)) {
      // Within the limit all are enabled. One message over it, only the read of the head is.
      const uint64_t limit = moves[0].limitAfterRead;
      require(ir_.CreateICmpEQ(load(moves[0].slot.length), number(limit + 1)), state);
      for (const FoldMove& move : moves)
        guards.push_back({&move != &moves.back() ? hasLetterAt(move, nullptr) : nullptr, number(1),
                          number(limit)});
    } else {
      for (const FoldMove& move : moves)
        guards.push_back(check(move));
      if (Value* isSole = exactlyOne(guards); isSole != ir_.getTrue())
        require(isSole, state);
    }
    for (size_t i = 0; i + 1 < moves.size(); ++i) {
      BasicBlock* chosen = block("");
      BasicBlock* others = block("");
      ir_.CreateCondBr(conditionOf(guards[i]), chosen, others);
      ir_.SetInsertPoint(chosen);
      take(state, moves[i], guards[i]);
      ir_.SetInsertPoint(others);
    }
    take(state, moves.back(), guards.back());
  }

  Value* conditionOf(const Guard& guard) {
    return guard.isEnabled != nullptr ? guard.isEnabled : ir_.getTrue();
  }

  Value* exactlyOne(const std::vector<Guard>& guards) {
    if (guards.size() == 1)
      return conditionOf(guards[0]);
    if (guards.size() == 2)
      return ir_.CreateXor(conditionOf(guards[0]), conditionOf(guards[1]));
    Value* count = number(0);
    for (const Guard& guard : guards)
      count = ir_.CreateAdd(count, ir_.CreateZExt(conditionOf(guard), ir_.getInt64Ty()));
    return ir_.CreateICmpEQ(count, number(1));
  }

  const FoldPlan& plan_;
  uint32_t region_;
  StateId first_;
  StateId end_;
  llvm::IRBuilder<> ir_;
  llvm::Function* function_;
  std::vector<llvm::AllocaInst*> locals_; ///< For each register.
  std::vector<BasicBlock*> blocks_;       ///< For each state; null where every stretch ends.
  std::vector<uint64_t> lags_;
  llvm::GlobalVariable* lagTable_ = nullptr;
  BasicBlock* exit_ = nullptr;
  llvm::PHINode* result_ = nullptr;
};

} // namespace

llvm::Function* buildRegion(llvm::Module& module, const FoldPlan& plan, uint32_t region) {
  return RegionBuilder(module, plan, region).build();
}

} // namespace icm
