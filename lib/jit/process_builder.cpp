// Each instruction gets a block, which does what unfold/thread.cpp does on its way to the next
// step. Each resting place gets an entry too, which takes the step and goes on into those blocks.
#include "jit/process_builder.h"

#include "jit/expression_builder.h"

namespace icm {
namespace {

/// Of the silent loops of one step. The interpreter finds out whether more would never end.
constexpr uint64_t MostLaps = uint64_t{1} << 16;
constexpr size_t MostCellsOnStack = size_t{1} << 16;

class ProcessBuilder : ExpressionBuilder {
public:
  ProcessBuilder(llvm::Module& module, const ProcessCode& code)
      : ExpressionBuilder(module, "process", {{"frame", Type::Pointer}, {"input", Type::Int64}}),
        instructions_(code.code->instructions), watched_(code.watched), frame_(function->getArg(0)),
        input_(function->getArg(1)), laps_(ir.CreateAlloca(ir.getInt64Ty())) {}

  llvm::Function* build() {
    variables = addressOf(frame_, Frame::FirstVariable);
    store(laps_, 0, number(0));
    declined = blockThatGives(Stepping::Declined);
    blocked_ = blockThatGives(Stepping::Blocked);
    std::vector<Case> entries;
    std::vector<Case> anywhere;
    for (Address address = 0; address < instructions_.size(); ++address) {
      anywhere.emplace_back(address, blocks_.emplace_back(block()));
      if (hasEntry(instructions_[address]))
        entries.emplace_back(address, block());
    }
    llvm::BasicBlock* settling = block();
    require(ir.CreateICmpNE(input_, number(Frame::Settle)), settling);
    choose(load(frame_, Frame::Place), entries, declined);
    ir.SetInsertPoint(settling);
    choose(load(frame_, Frame::Place), anywhere, declined);
    for (const auto& [address, start] : entries) {
      ir.SetInsertPoint(start);
      here_ = address;
      buildStep();
    }
    for (here_ = 0; here_ < instructions_.size(); ++here_) {
      ir.SetInsertPoint(blocks_[here_]);
      buildSilent(false);
    }
    if (cellsOnStack > MostCellsOnStack) {
      function->deleteBody();
      ir.SetInsertPoint(block());
      give(Stepping::Declined);
    }
    return function;
  }

private:
  using Op = Instruction::Kind;

  [[nodiscard]] bool hasEntry(const Instruction& instruction) const {
    return instruction.kind <= Op::ChannelStep && isRestingPlace(instruction, watched_);
  }

  void give(Stepping result) { ir.CreateRet(ir.getInt32(static_cast<uint32_t>(result))); }

  llvm::BasicBlock* blockThatGives(Stepping result) {
    const llvm::IRBuilderBase::InsertPointGuard restore(ir);
    llvm::BasicBlock* start = block();
    ir.SetInsertPoint(start);
    give(result);
    return start;
  }

  void stop(Stepping result = Stepping::Done) {
    store(frame_, Frame::Place, number(here_));
    give(result);
  }

  void stopIf(llvm::Value* condition) {
    llvm::BasicBlock* stopping = block();
    require(ir.CreateNot(condition), stopping);
    const llvm::IRBuilderBase::InsertPointGuard restore(ir);
    ir.SetInsertPoint(stopping);
    stop();
  }

  void goTo(Address target) {
    const int64_t deeper =
        int64_t{instructions_[target].chooseDepth} - instructions_[here_].chooseDepth;
    if (deeper != 0) {
      llvm::Value* open = ir.CreateAdd(load(frame_, Frame::OpenChoices), number(deeper));
      store(frame_, Frame::OpenChoices,
            ir.CreateAnd(open, ir.CreateNot(ir.CreateAShr(open, WordBits - 1))));
    }
    if (target <= here_) {
      llvm::Value* laps = ir.CreateAdd(load(laps_, 0), number(1));
      store(laps_, 0, laps);
      require(ir.CreateICmpULT(laps, number(MostLaps)), declined);
    }
    ir.CreateBr(blocks_[target]);
  }

  /// A block that goes to `target`.
  llvm::BasicBlock* wayTo(Address target) {
    if (target > here_ && instructions_[target].chooseDepth == instructions_[here_].chooseDepth)
      return blocks_[target];
    const llvm::IRBuilderBase::InsertPointGuard restore(ir);
    llvm::BasicBlock* start = block();
    ir.SetInsertPoint(start);
    goTo(target);
    return start;
  }

  /// Unless it `isForced`, it stops instead if a property would see a change.
  void storeAll(std::vector<Store> stores, bool isForced) {
    for (Store& one : stores)
      prepare(one);
    for (const Store& one : stores)
      if (!isForced && watched_.contains(one.place->root().variable))
        stopIf(changes(one));
    for (const Store& one : stores)
      commit(one);
  }

  /// The guard sees the new values. If it is false, the old ones come back and the read is blocked.
  void storeIf(const Expr& guard, std::vector<Store> stores) {
    std::vector<Store> back;
    for (Store& one : stores) {
      prepare(one);
      back.push_back(undoing(one));
    }
    for (const Store& one : stores)
      commit(one);
    llvm::BasicBlock* refusing = block();
    require(isTrue(guard), refusing);
    const llvm::IRBuilderBase::InsertPointGuard restore(ir);
    ir.SetInsertPoint(refusing);
    for (const Store& one : back)
      commit(one);
    ir.CreateBr(blocked_);
  }

  void buildSilent(bool isForced) {
    const Instruction& instruction = instructions_[here_];
    const std::vector<Expr>& operands = instruction.operands;
    std::vector<Store> stores;
    switch (instruction.kind) {
    case Op::Assign:
      if (operands[1].type->cells > 0)
        storeAll({{operands.data(), value(operands[1]), operands[1].type, &operands[1]}}, isForced);
      break;
    case Op::Assert: require(isTrue(operands[0]), declined); break;
    case Op::Branch: require(isTrue(operands[0]), wayTo(instruction.targets[0])); break;
    case Op::Match:
      match(instruction.pattern, *operands[0].type, value(operands[0]),
            wayTo(instruction.targets[0]), stores);
      storeAll(std::move(stores), isForced);
      break;
    case Op::Jump: goTo(instruction.targets[0]); return;
    case Op::Mark:
      if (!isForced)
        stopIf(ir.CreateICmpNE(load(frame_, Frame::Mark), number(0)));
      store(frame_, Frame::Mark, number(instruction.mark + 1));
      break;
    case Op::Choose:
    case Op::ChannelStep:
    case Op::Atomic:
    case Op::Timeout:
    case Op::Stop: stop(); return;
    case Op::Call:
    case Op::Await:
    case Op::Serve:
    case Op::Reply: stop(Stepping::AtHandshake); return;
    default: give(Stepping::Declined); return;
    }
    goTo(here_ + 1);
  }

  void buildStep() {
    const Instruction& instruction = instructions_[here_];
    if (instruction.kind == Op::Choose)
      buildChoice(instruction);
    else if (instruction.kind == Op::ChannelStep)
      buildChannelStep(instruction);
    else
      buildSilent(true);
  }

  void buildChoice(const Instruction& choice) {
    std::vector<Case> branches;
    branches.reserve(choice.targets.size());
    for (size_t branch = 0; branch < choice.targets.size(); ++branch)
      branches.emplace_back(branch, block());
    choose(input_, branches, blocked_);
    for (const auto& [branch, start] : branches) {
      ir.SetInsertPoint(start);
      require(isTrue(choice.operands[branch]), blocked_);
      goTo(choice.targets[branch]);
    }
  }

  /// A pattern may go wrong whatever the channel holds.
  void evaluateParts(const Pattern& pattern) {
    if (pattern.kind == Pattern::Kind::Equal)
      value(pattern.expr);
    for (const Pattern& part : pattern.parts)
      evaluateParts(part);
  }

  void buildChannelStep(const Instruction& step) {
    const icm::Type& type = *step.operands[0].type->element;
    const bool isOpenRead = step.isOpenRead();
    llvm::BasicBlock* taking = block();
    require(ir.CreateICmpEQ(input_, number(Frame::Query)), taking);
    store(frame_, Frame::Channel, scalar(step.operands[0]));
    llvm::Value* message = number(isOpenRead ? Frame::AnyMessage : 0);
    if (isOpenRead)
      evaluateParts(step.pattern);
    else if (step.action != Action::Empty)
      message = numberIn(type, step.action == Action::Read ? step.pattern.expr : step.operands[1]);
    store(frame_, Frame::Message, message);
    give(Stepping::Done);

    ir.SetInsertPoint(taking);
    std::vector<Store> stores;
    if (isOpenRead)
      match(step.pattern, type, valueAt(type, input_), blocked_, stores);
    if (const Expr* guard = step.guard())
      storeIf(*guard, std::move(stores));
    else
      storeAll(std::move(stores), true);
    store(frame_, Frame::Mark, number(0));
    store(frame_, Frame::OpenChoices, number(0));
    goTo(here_ + 1);
  }

  const std::vector<Instruction>& instructions_;
  const std::set<const Variable*>& watched_;
  llvm::Value* frame_;
  llvm::Value* input_;
  llvm::Value* laps_;
  llvm::BasicBlock* blocked_ = nullptr;
  std::vector<llvm::BasicBlock*> blocks_;
  Address here_ = 0;
};

} // namespace

llvm::Function* buildFunction(llvm::Module& module, const ProcessCode& code) {
  return ProcessBuilder(module, code).build();
}

} // namespace icm
