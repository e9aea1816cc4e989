// What the builders of generated functions share. They prefer instructions that LLVM's fast
// instruction selector knows, which a switch is not.
#pragma once

#include "support/bits.h"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <span>

namespace icm {

class FunctionBuilder {
public:
  enum class Type : uint8_t { Int32, Int64, Pointer };
  using Case = std::pair<uint64_t, llvm::BasicBlock*>;

  /// The function returns an i32.
  FunctionBuilder(llvm::Module& module, const char* name,
                  const std::vector<std::pair<const char*, Type>>& parameters)
      : ir(module.getContext()) {
    std::vector<llvm::Type*> types;
    types.reserve(parameters.size());
    for (const auto& [parameter, type] : parameters)
      types.push_back(type == Type::Pointer ? static_cast<llvm::Type*>(ir.getPtrTy())
                                            : ir.getIntNTy(type == Type::Int32 ? 32 : 64));
    function = llvm::Function::Create(llvm::FunctionType::get(ir.getInt32Ty(), types, false),
                                      llvm::Function::ExternalLinkage, name, module);
    function->setDoesNotThrow();
    for (llvm::Argument& argument : function->args())
      argument.setName(parameters[argument.getArgNo()].first);
    ir.SetInsertPoint(block("entry"));
  }

  llvm::BasicBlock* block(const llvm::Twine& name = "") {
    return llvm::BasicBlock::Create(ir.getContext(), name, function);
  }
  llvm::Value* number(uint64_t value) { return ir.getInt64(value); }

  llvm::Value* load(llvm::Value* words, uint32_t index) {
    return ir.CreateLoad(ir.getInt64Ty(), addressOf(words, index));
  }
  void store(llvm::Value* words, uint32_t index, llvm::Value* value) {
    ir.CreateStore(value, addressOf(words, index));
  }
  llvm::Value* addressOf(llvm::Value* words, uint32_t index) {
    return ir.CreateConstInBoundsGEP1_32(ir.getInt64Ty(), words, index);
  }

  llvm::Value* shiftRight(llvm::Value* word, unsigned bits) {
    return bits == 0 ? word : ir.CreateLShr(word, bits);
  }
  llvm::Value* shiftLeft(llvm::Value* word, unsigned bits) {
    return bits == 0 ? word : ir.CreateShl(word, bits);
  }
  llvm::Value* extract(llvm::Value* word, const BitField& field) {
    return ir.CreateAnd(shiftRight(word, field.shift), field.mask);
  }

  /// Goes on if `condition` holds.
  void require(llvm::Value* condition, llvm::BasicBlock* otherwise) {
    llvm::BasicBlock* rest = block();
    ir.CreateCondBr(condition, rest, otherwise);
    ir.SetInsertPoint(rest);
  }

  /// Ends the block. With no `otherwise`, `value` must be one of the cases.
  void choose(llvm::Value* value, std::span<const Case> cases,
              llvm::BasicBlock* otherwise = nullptr) {
    if (otherwise == nullptr) {
      otherwise = cases.back().second;
      cases = cases.first(cases.size() - 1);
    }
    const auto constant = [&](const Case& one) {
      return llvm::ConstantInt::get(llvm::cast<llvm::IntegerType>(value->getType()), one.first);
    };
    if (cases.empty()) {
      ir.CreateBr(otherwise);
    } else if (cases.size() <= LongestChain) {
      for (const Case& one : cases.first(cases.size() - 1))
        require(ir.CreateICmpNE(value, constant(one)), one.second);
      ir.CreateCondBr(ir.CreateICmpEQ(value, constant(cases.back())), cases.back().second,
                      otherwise);
    } else {
      llvm::SwitchInst* jump = ir.CreateSwitch(value, otherwise, cases.size());
      for (const Case& one : cases)
        jump->addCase(constant(one), one.second);
    }
  }

  llvm::IRBuilder<> ir;
  llvm::Function* function;

private:
  static constexpr size_t LongestChain = 3;
};

} // namespace icm
