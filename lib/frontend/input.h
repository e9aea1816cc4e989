// The way from a file of any kind to a network, or to the flat machine that it holds.
#pragma once

#include "frontend/session.h"
#include "import/counter_machine.h"
#include "ir/property_reader.h"
#include "promela/lowering/setting.h"
#include "sema/program.h"
#include "syntax/ast.h"
#include "unfold/lazy_network.h"
#include "unfold/unfold.h"

#include <filesystem>

namespace icm {

namespace promela {
struct Program;
} // namespace promela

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
  bool isUnbounded = false; ///< Drops the capacities that are declared.
  // These two shape a model in Promela.
  std::optional<uint32_t> capacity;
  std::optional<uint32_t> room;
};

class Input {
public:
  /// Reads and parses the file. This takes no budget, so the properties are known before any limit.
  Input(const InputOptions& options, Session& session);

  /// The texts of the properties that the module will have.
  [[nodiscard]] std::vector<std::string> propertyTexts() const;
  /// Those that the file states, whatever --property says.
  [[nodiscard]] const std::vector<std::string>& ownPropertyTexts() const { return ownTexts_; }

  /// Source is lowered on first use. Null if the input has no processes with code.
  std::shared_ptr<const System> system();
  /// The same, but each instance with `inc` and `is_zero` serves both, as its proof needs.
  std::shared_ptr<const System> systemForProofs();
  /// The same as system(), to be printed, or changed by a pass before the module is taken. An
  /// import gives a copy of its automata. Throws InputError for the flat form.
  std::shared_ptr<System> processes();
  /// Whether the file is in the text form of processes.
  [[nodiscard]] bool isProcessText() const;

  /// Source is lowered to a network; IR is as it was read. It may be called only once.
  Module takeModule();
  /// The same, but it keeps sourceMap().
  Module takeMappedModule();

  /// Whether it is processes that need not be unfolded. If so, an attempt to take the module may
  /// fail.
  bool mayStayFolded() { return !counterMachine_ && system() != nullptr; }
  /// In place of the module. It points into this input, and ticks `budget`.
  std::unique_ptr<LazyNetwork> unfoldLazily(Budget& budget);
  /// The same processes, for `focus` alone if that is given. See UnfoldOptions.
  [[nodiscard]] std::unique_ptr<Input> copyFor(const Property* focus, bool readsOnlyWritten) const;

  /// What Promela is lowered with.
  [[nodiscard]] const promela::Setting& setting() const { return setting_; }
  /// The next system() has it. Nothing may point into the last one by then, unless it owns that.
  void change(const promela::Setting& setting);
  [[nodiscard]] bool isRoomGiven() const { return options_.room.has_value(); }
  [[nodiscard]] bool isPromela() const { return promela_ != nullptr; }
  /// Whether it is a never claim, which only an input with that focus has the steps of.
  [[nodiscard]] bool isClaim(const Property& property) const;

  /// For output that is read without this file: takes out the checks that it cannot have, and
  /// warns.
  void prepareExport(std::vector<Property>& checks);

  // These come after the module is taken.
  /// Whether that module has steps for other properties that may change the verdict of this one.
  [[nodiscard]] bool disturbs(const Property& property) const;
  /// An input whose module has just the steps of `property`, and no other check. Null if the one
  /// that was taken will do.
  [[nodiscard]] std::unique_ptr<Input> focusedOn(const Property& property) const;
  /// The program, lowered once more. Nothing if the input is no program.
  [[nodiscard]] std::optional<Network> lowerAgain(const UnfoldOptions& options) const;

  /// Null unless the input is a program.
  [[nodiscard]] const SourceMap* sourceMap() const { return sourceMap_.get(); }
  /// The place in the file for one in system(). They differ only in a two-counter machine.
  [[nodiscard]] Span originOf(Span span) const;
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
  void readPromela();
  void lowerPromela();
  void readProcesses();
  void adoptSystem(std::unique_ptr<System> system);
  [[nodiscard]] std::vector<Property> askedOf(const PropertyNames& names,
                                              const std::vector<Property>& own) const;
  void setFaults(System& system) const;
  Input(const Input& whole, const Property* focus);
  Network lowerProgram();
  void setFaults(Vocabulary& vocabulary) const;

  const InputOptions& options_;
  Session& session_;
  const SourceFile& file_;
  bool isImported_ = false;
  std::shared_ptr<const CounterMachine> counterMachine_;
  std::variant<ast::Program, Module> parsed_;
  std::vector<std::string> ownTexts_;
  std::shared_ptr<const Program> program_;
  std::shared_ptr<const promela::Program> promela_;
  promela::Setting setting_;
  bool hasWarned_ = false;
  std::shared_ptr<System> system_;
  std::optional<Property> focus_;
  bool readsOnlyWritten_ = false;
  std::set<std::string> disturbed_;     ///< The texts of checks.
  std::set<std::string> countingSkips_; ///< The same.
  std::unique_ptr<SourceMap> sourceMap_;
};

/// A file that states no property is checked for `terminates`.
std::vector<Property> orDefault(std::vector<Property> checks);
/// Whether `assertions` is to follow `properties`, if a run can fail at all.
bool addsAssertions(const InputOptions& options, const std::vector<Property>& properties);

} // namespace icm
