// The plugin's entry point: compiles functions to machine code and links them in with LLVM ORC.
#include "jit/process_builder.h"
#include "jit/stretch_builder.h"
#include "methods/engine/code_generator.h"

#include <llvm/ADT/ScopeExit.h>
#include <llvm/ExecutionEngine/Orc/CompileUtils.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>
#include <llvm/Support/ErrorHandling.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Support/raw_os_ostream.h>

#include <atomic>
#include <mutex>
#include <stdexcept>
#include <tuple>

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

/// LLVM has no code to unwind with, so an exception leaves its objects and locks as they were.
std::atomic<bool> isWrecked = false;

struct Workbench {
  llvm::LLVMContext context;
  llvm::Module module{"icm", context};
};

/// Where LLVM would abort, as it does when memory runs out, this throws std::runtime_error.
void withModule(const std::function<void(llvm::Module&)>& task) {
  static std::once_flag once;
  std::call_once(once, [] {
    llvm::install_bad_alloc_error_handler([](void*, const char*, bool) { throw std::bad_alloc(); });
    llvm::install_fatal_error_handler([](void*, const char* reason, bool) {
      isWrecked = true;
      throw std::runtime_error(reason);
    });
  });
  if (isWrecked)
    throw std::runtime_error("LLVM has failed before");
  auto bench = std::make_unique<Workbench>();
  const auto abandon = llvm::make_scope_exit([&] {
    if (isWrecked)
      std::ignore = bench.release();
  });
  try {
    task(bench->module);
  } catch (const std::bad_alloc&) {
    isWrecked = true;
    throw std::runtime_error("memory ran out");
  }
}

class OrcGenerator : public CodeGenerator {
public:
  ~OrcGenerator() override {
    if (isWrecked)
      std::ignore = std::pair(jit_.release(), target_.release());
  }

  StretchFunction compile(const StretchCode& code) override {
    return compileAll<StretchFunction>(std::span(&code, 1))[0];
  }
  std::vector<ProcessFunction> compile(std::span<const ProcessCode> codes) override {
    return compileAll<ProcessFunction>(codes);
  }

  void print(const StretchCode& code, std::ostream& out) override {
    withModule([&](llvm::Module& module) {
      buildFunction(module, code);
      llvm::raw_os_ostream stream(out);
      module.print(stream, nullptr);
    });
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
    host.setRelocationModel(llvm::Reloc::PIC_).setCodeModel(llvm::CodeModel::Small);
    target_ = require(host.createTargetMachine());
    jit_ = require(
        llvm::orc::LLJITBuilder().setPlatformSetUp(llvm::orc::setUpInactivePlatform).create());
  }

  template <class Function, class Part>
  std::vector<Function> compileAll(std::span<const Part> parts) {
    std::vector<Function> functions;
    withModule([&](llvm::Module& module) {
      if (!jit_)
        start();
      module.getContext().setDiscardValueNames(true);
      module.setDataLayout(target_->createDataLayout());
      std::vector<std::string> names;
      for (const Part& part : parts)
        buildFunction(module, part)
            ->setName(names.emplace_back("code" + std::to_string(compiled_++)));
      require(jit_->addObjectFile(require(llvm::orc::SimpleCompiler(*target_)(module))));
      for (const std::string& name : names)
        functions.push_back(require(jit_->lookup(name)).template toPtr<Function>());
    });
    return functions;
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
