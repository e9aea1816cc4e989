// The plugin's entry point: compiles functions to machine code and links them in with LLVM ORC.
#include "explore/engine/code_generator.h"
#include "jit/step_builder.h"
#include "jit/stretch_builder.h"

#include <llvm/ExecutionEngine/Orc/CompileUtils.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Support/raw_os_ostream.h>

#include <mutex>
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

class OrcGenerator : public CodeGenerator {
public:
  StretchFunction compile(const StretchCode& code) override {
    return compileAny(code).toPtr<StretchFunction>();
  }

  StepFunction compile(const StepCode& code) override {
    return compileAny(code).toPtr<StepFunction>();
  }

  void print(const StretchCode& code, std::ostream& out) override {
    llvm::LLVMContext context;
    llvm::Module module("icm", context);
    buildFunction(module, code);
    llvm::raw_os_ostream stream(out);
    module.print(stream, nullptr);
  }

private:
  // The code comes optimised from icm. LLVM's own optimiser would cost more than it saves.
  void start() {
    static std::once_flag once;
    std::call_once(once, [] {
      llvm::InitializeNativeTarget();
      llvm::InitializeNativeTargetAsmPrinter();
    });
    auto host = require(llvm::orc::JITTargetMachineBuilder::detectHost());
    host.setCodeGenOptLevel(llvm::CodeGenOptLevel::None);
    target_ = require(host.createTargetMachine());
    jit_ = require(
        llvm::orc::LLJITBuilder().setPlatformSetUp(llvm::orc::setUpInactivePlatform).create());
  }

  template <class Code>
  llvm::orc::ExecutorAddr compileAny(const Code& code) {
    if (!jit_)
      start();
    llvm::LLVMContext context;
    context.setDiscardValueNames(true);
    llvm::Module module("icm", context);
    module.setDataLayout(target_->createDataLayout());
    const std::string name = "code" + std::to_string(compiled_++);
    buildFunction(module, code)->setName(name);
    require(jit_->addObjectFile(require(llvm::orc::SimpleCompiler(*target_)(module))));
    return require(jit_->lookup(name));
  }

  std::unique_ptr<llvm::TargetMachine> target_;
  std::unique_ptr<llvm::orc::LLJIT> jit_;
  uint64_t compiled_ = 0;
};

} // namespace
} // namespace icm

icm::CodeGenerator* icmMakeCodeGenerator() {
  return new icm::OrcGenerator;
}
