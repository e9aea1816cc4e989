// The way from a file of any kind to a network and to a flat machine.
#pragma once

#include "driver/session.h"
#include "import/counter_machine.h"
#include "passes/flatten.h"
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
  /// The flat machine, less any way into a probe.
  Machine takeSystem();

  /// A network is multiplied out; a flat machine stays as it was read.
  [[nodiscard]] Flattening flatten(Module module) const;
  /// An imported one keeps the names that the user gave its states. Any other is minimised.
  [[nodiscard]] Flattening flatten(const Network& network) const;
  [[nodiscard]] bool isImported() const { return isImported_; }
  /// Whether the file's lines say more than the edges that they become.
  [[nodiscard]] bool isFromSource() const { return isFromSource_; }
  [[nodiscard]] uint64_t maxStates() const { return options_.maxStates; }
  /// For a pass that builds `subject`, with errors placed at the start of the file.
  [[nodiscard]] SizeGuard guardFor(std::string_view subject) const;

private:
  void readSource(const SourceFile& source, const std::vector<std::string>& defines);
  void adopt(Module module);
  void adoptImport(Network network);
  void readCounterMachine();
  Network lowerSource(const ast::Program& syntax);

  const InputOptions& options_;
  Session& session_;
  const SourceFile& file_;
  bool isFromSource_ = false;
  bool isImported_ = false;
  std::optional<CounterMachine> counterMachine_;
  std::variant<ast::Program, Module> parsed_;
};

/// A file that states no property is checked for `terminates`.
std::vector<Property> orDefault(std::vector<Property> checks);
/// Whether `assertions` is to follow `properties`, if a run can fail at all.
bool addsAssertions(const InputOptions& options, const std::vector<Property>& properties);

/// Throws InputError, saying that `claim` only under insertion errors, if a channel has none.
void requireInsertion(const Machine& machine, std::string_view claim);

} // namespace icm
