// The way from a file of any kind to a network and to a flat machine.
#pragma once

#include "driver/session.h"
#include "evidence/story.h"
#include "import/counter_machine.h"
#include "ir/size_guard.h"
#include "syntax/ast.h"

namespace icm {

struct InputOptions {
  std::string path;
  std::vector<std::string> defines;
  std::vector<std::string> properties; ///< If any, they replace the file's own.
  std::optional<Faults> faults;
  uint64_t maxStates = DefaultMaxStates;
};

class Input {
public:
  /// Reads and parses the file. This takes no budget, so the properties are known before any limit.
  Input(const InputOptions& options, Session& session);

  /// The texts of the properties that the module will have.
  [[nodiscard]] std::vector<std::string> propertyTexts() const;

  // Only one of these may be called, once.
  /// Source is lowered to a network; IR is as it was read.
  Module takeModule();
  /// A network is multiplied out and minimised; a flat machine is as it was read.
  Subject takeFlat();

  /// For a pass that builds `subject`, with errors placed at the start of the file.
  [[nodiscard]] SizeGuard guardFor(std::string_view subject) const;

private:
  void readSource(const SourceFile& source, const std::vector<std::string>& defines);
  void readIr();
  void readCounterMachine();
  Network lowerSource(const ast::Program& syntax);

  const InputOptions& options_;
  Session& session_;
  const SourceFile& file_;
  std::optional<CounterMachine> counterMachine_;
  std::variant<ast::Program, Module> parsed_;
};

/// Throws InputError, saying that `claim` only under insertion errors, if a channel has none.
void requireInsertion(const Machine& machine, std::string_view claim);

} // namespace icm
