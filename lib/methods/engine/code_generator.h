// What icm asks of the JIT. The JIT is a plugin (lib/jit), loaded on first use, so that a run that
// compiles nothing does not pay for loading LLVM.
#pragma once

#include "methods/engine/process_code.h"
#include "methods/engine/stretch_code.h"

#include <iosfwd>
#include <memory>

namespace icm {

/// Its methods throw std::runtime_error if LLVM fails. Code lives as long as this object.
class CodeGenerator {
public:
  virtual ~CodeGenerator() = default;

  virtual StretchFunction compile(const StretchCode& code) = 0;
  virtual std::vector<ProcessFunction> compile(std::span<const ProcessCode> codes) = 0;
  /// Writes LLVM IR.
  virtual void print(const StretchCode& code, std::ostream& out) = 0;
};

/// After a failed allocation, LLVM cannot be used again. So this throws std::runtime_error if
/// `ulimit` leaves too little for code with that many branches.
void requireRoomToCompile(uint64_t branches);

/// Throws std::runtime_error if the plugin cannot be loaded.
std::unique_ptr<CodeGenerator> loadCodeGenerator();

} // namespace icm

/// The plugin's one entry point. The caller owns the result.
extern "C" [[gnu::visibility("default")]] icm::CodeGenerator* icmMakeCodeGenerator();
