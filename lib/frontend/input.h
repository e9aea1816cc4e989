// The way from a file of any kind to a network, or to the flat machine that it holds.
#pragma once

#include "frontend/session.h"
#include "import/counter_machine.h"
#include "lower/source_map.h"
#include "syntax/ast.h"

#include <filesystem>

namespace icm {

/// The directory that `import std.x;` looks in.
std::filesystem::path standardLibrary();

/// Whether a file is in the language, by its name or else by how it starts.
bool isSource(const SourceFile& file);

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

  /// Source is lowered to a network; IR is as it was read. It may be called only once.
  Module takeModule();
  /// The same, but it keeps sourceMap().
  Module takeMappedModule();

  /// Null unless the input is a program.
  [[nodiscard]] const SourceMap* sourceMap() const { return sourceMap_.get(); }
  [[nodiscard]] const SourceFile& file() const { return file_; }
  [[nodiscard]] const Sources& sources() const { return session_.sources; }
  [[nodiscard]] bool isImported() const { return isImported_; }
  [[nodiscard]] uint64_t maxStates() const { return options_.maxStates; }
  /// Throws InputError if writing `output` would destroy the input. IR may be rewritten in place.
  void requireNotReplacedBy(const std::string& output) const;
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
  bool isImported_ = false;
  std::optional<CounterMachine> counterMachine_;
  std::variant<ast::Program, Module> parsed_;
  std::unique_ptr<SourceMap> sourceMap_;
};

/// A file that states no property is checked for `terminates`.
std::vector<Property> orDefault(std::vector<Property> checks);
/// Whether `assertions` is to follow `properties`, if a run can fail at all.
bool addsAssertions(const InputOptions& options, const std::vector<Property>& properties);

} // namespace icm
