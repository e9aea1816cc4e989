// The plugin's entry point: compiles regions to machine code and links them in with LLVM ORC.
#include "explore/code_generator.h"
#include "jit/region_builder.h"

#include <llvm/ExecutionEngine/Orc/CompileUtils.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/Instructions.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Support/raw_os_ostream.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

#include <array>
#include <stdexcept>

namespace icm {
namespace {

void require(llvm::Error error) {
  if (error)
    throw std::runtime_error(llvm::toString(std::move(error)));
}

template <class T>
T require(llvm::Expected<T> result) {
  require(result.takeError());
  return std::move(*result);
}

/// The only pass over the IR. The rest of the optimised tier is in the code generator.
void promoteLocals(llvm::Function& function) {
  std::vector<llvm::AllocaInst*> locals;
  for (llvm::Instruction& instruction : function.getEntryBlock())
    if (auto* local = llvm::dyn_cast<llvm::AllocaInst>(&instruction))
      locals.push_back(local);
  llvm::DominatorTree dominators(function);
  llvm::PromoteMemToReg(locals, dominators);
}

class OrcGenerator : public CodeGenerator {
public:
  RegionCode compile(const FoldPlan& plan, uint32_t region, bool optimise) override {
    llvm::TargetMachine& target = targetFor(optimise);
    llvm::LLVMContext context;
    context.setDiscardValueNames(true);
    llvm::Module module("fold", context);
    module.setDataLayout(target.createDataLayout());
    llvm::Function& function = *buildRegion(module, plan, region);
    const std::string name = "code" + std::to_string(compiled_++);
    function.setName(name);
    if (optimise)
      promoteLocals(function);
    if (!jit_)
      jit_ = require(
          llvm::orc::LLJITBuilder().setPlatformSetUp(llvm::orc::setUpInactivePlatform).create());
    require(jit_->addObjectFile(require(llvm::orc::SimpleCompiler(target)(module))));
    return require(jit_->lookup(name)).toPtr<RegionCode>();
  }

  void print(const FoldPlan& plan, std::ostream& out) override {
    llvm::LLVMContext context;
    llvm::Module module("fold", context);
    for (uint32_t region = 0; region < plan.regionCount(); ++region)
      buildRegion(module, plan, region);
    llvm::raw_os_ostream stream(out);
    module.print(stream, nullptr);
  }

private:
  llvm::TargetMachine& targetFor(bool optimise) {
    std::unique_ptr<llvm::TargetMachine>& target = targets_.at(optimise ? 1 : 0);
    if (!target) {
      llvm::InitializeNativeTarget();
      llvm::InitializeNativeTargetAsmPrinter();
      auto host = require(llvm::orc::JITTargetMachineBuilder::detectHost());
      host.setCodeGenOptLevel(optimise ? llvm::CodeGenOptLevel::Less : llvm::CodeGenOptLevel::None);
      target = require(host.createTargetMachine());
    }
    return *target;
  }

  std::array<std::unique_ptr<llvm::TargetMachine>, 2> targets_;
  std::unique_ptr<llvm::orc::LLJIT> jit_;
  uint64_t compiled_ = 0;
};

} // namespace
} // namespace icm

icm::CodeGenerator* icmMakeCodeGenerator() {
  return new icm::OrcGenerator;
}
