#include "jit/stretch_builder.h"

#include "jit/function_builder.h"

namespace icm {
namespace {

using llvm::BasicBlock;
using llvm::Value;

class StretchBuilder : FunctionBuilder {
public:
  StretchBuilder(llvm::Module& module, const StretchCode& code)
      : FunctionBuilder(module, "stretch", {{"shape", Type::Int32}, {"registers", Type::Pointer}}),
        code_(code), registers_(function->getArg(1)) {}

  llvm::Function* build() {
    std::vector<Case> entries;
    for (const StretchCode::Block& source : code_.blocks) {
      blocks_.push_back(block("shape." + llvm::Twine(source.shape)));
      if (source.isEntry)
        entries.emplace_back(source.shape, blocks_.back());
    }
    choose(function->getArg(0), entries);
    for (size_t index = 0; index < blocks_.size(); ++index) {
      ir.SetInsertPoint(blocks_[index]);
      buildBlock(code_.blocks[index]);
    }
    return function;
  }

private:
  Value* get(uint32_t index) { return load(registers_, index); }
  void put(uint32_t index, Value* value) { store(registers_, index, value); }

  void buildBlock(const StretchCode::Block& source) {
    if (source.branches.size() == 1) {
      buildBranch(source.branches[0]);
      return;
    }
    std::vector<Case> cases;
    cases.reserve(source.branches.size());
    for (uint32_t letter = 0; letter < source.branches.size(); ++letter)
      cases.emplace_back(letter, block());
    choose(extract(get(source.letter.word), source.letter), cases);
    for (const auto& [letter, start] : cases) {
      ir.SetInsertPoint(start);
      buildBranch(source.branches[letter]);
    }
  }

  void buildChange(const Change& change, const Copy& copy) {
    Value* source = change.dropped > 0 || copy.bits > 0 ? get(change.source) : nullptr;
    if (change.dropped > 0)
      put(change.source, shiftRight(source, change.dropped));
    if (change.target != Register::Unused) {
      Value* target = ir.CreateOr(ir.CreateAnd(get(change.target), change.keep), change.set);
      if (copy.bits > 0)
        target = ir.CreateOr(
            target, shiftLeft(extract(source, {0, copy.from, lowBits(copy.bits)}), copy.to));
      put(change.target, target);
    }
    if (change.steps == 0)
      return;
    put(Register::Steps, ir.CreateAdd(get(Register::Steps), number(change.steps)));
    put(Register::MachineSteps,
        ir.CreateAdd(get(Register::MachineSteps), number(change.machineSteps)));
  }

  void pauseIfAsked(uint64_t fingerprintOfShape, ShapeId shape) {
    BasicBlock* pause = block("pause");
    require(ir.CreateICmpULT(get(Register::Steps), get(Register::StepLimit)), pause);
    Value* fingerprint = number(fingerprintOfShape);
    for (const uint32_t word : code_.packedWords)
      fingerprint = ir.CreateAdd(get(word), fingerprint);
    require(ir.CreateICmpNE(fingerprint, get(Register::Watch)), pause);
    llvm::IRBuilder<>(pause).CreateRet(ir.getInt32(Stop{shape, Stop::Kind::Paused}.encoded()));
  }

  void buildBranch(const StretchCode::Branch& branch) {
    buildChange(branch.change, branch.copy);
    if (branch.fingerprint)
      pauseIfAsked(*branch.fingerprint, branch.stop.shape);
    if (branch.block)
      ir.CreateBr(blocks_[*branch.block]);
    else
      ir.CreateRet(ir.getInt32(branch.stop.encoded()));
  }

  const StretchCode& code_;
  Value* registers_;
  std::vector<BasicBlock*> blocks_;
};

} // namespace

llvm::Function* buildFunction(llvm::Module& module, const StretchCode& code) {
  return StretchBuilder(module, code).build();
}

} // namespace icm
