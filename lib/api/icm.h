// icm as a library: parse a program, then compile or check it. The manual has an example, in
// library.md. Threads may call it at once, also with the same Program. Nothing is printed.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#pragma GCC visibility push(default)

namespace icm::api {

// With `{}` on a member, -Wextra lets callers leave it out of an initializer.
// NOLINTBEGIN(readability-redundant-member-init)

/// Such as `0.1.0`.
std::string version();

struct Diagnostic {
  bool isError = true; ///< Else a warning.
  std::string file;    ///< Empty if it has no place.
  unsigned line = 0;   ///< From 1.
  unsigned column = 0; ///< From 1, in characters.
  std::string message;
};

/// What every function here throws for bad input. `what()` is what `icm` would print.
class Error : public std::runtime_error {
public:
  Error(const std::string& text, std::vector<Diagnostic> diagnostics);
  std::vector<Diagnostic> diagnostics;
};

enum class Faults : std::uint8_t { Insertion, Lossy, Perfect };

struct ParseOptions {
  std::map<std::string, std::string> constants{}; ///< As -D: `{{"K", "3"}}`.
  std::vector<std::string> properties{};          ///< As --property.
  std::optional<Faults> faults{};                 ///< As --faults.
};

/// An input of any kind that `icm` reads, with its imports as they were when it was parsed.
class Program {
public:
  /// These find syntax errors and missing imports. compile() and check() find the other errors.
  static Program parseFile(const std::filesystem::path& path, const ParseOptions& options = {});
  /// As if `text` were the file at `path`, which says what kind it is and where its imports are.
  static Program parseText(const std::string& text, const std::filesystem::path& path = "text.icm",
                           const ParseOptions& options = {});

  /// Those that it states, or that were given in their place.
  [[nodiscard]] const std::vector<std::string>& properties() const;

  /// The same without the capacities that its channels declare, as --unbounded.
  [[nodiscard]] Program unbounded() const;

private:
  friend class Call;
  struct Snapshot;
  std::shared_ptr<const Snapshot> snapshot_;
  Program() = default;
};

/// Each that is left out is as on the command line.
struct Limits {
  std::optional<double> seconds{};       ///< As --timeout.
  std::optional<std::uint64_t> bytes{};  ///< As --max-memory. It counts the whole process.
  std::optional<std::uint32_t> states{}; ///< As --max-states.
};

enum class Form : std::uint8_t { Flat, Network, Promela, Dot, Json };

struct CompileOptions {
  Form form = Form::Flat;                  ///< As --emit.
  std::optional<std::uint32_t> capacity{}; ///< For Promela.
  Limits limits{};                         ///< Reaching one throws Error.
};

struct Compiled {
  std::string text;
  std::vector<Diagnostic> warnings;
};

Compiled compile(const Program& program, const CompileOptions& options = {});

struct CheckOptions {
  std::optional<std::uint32_t> capacity{}; ///< As --capacity.
  double effort = 1;                       ///< As --effort.
  unsigned threads = 1;                    ///< As --threads.
  Limits limits{};                         ///< Reaching the time or the memory gives Unknown.
};

/// Holds and Fails are proofs.
enum class Verdict : std::uint8_t { Holds, Fails, Unknown };

/// `holds`, `fails` or `unknown`.
std::string spell(Verdict verdict);

struct Result {
  std::string property;
  Verdict verdict = Verdict::Unknown;
  std::string reason; ///< One sentence.
  std::string text;   ///< All that `icm check` prints for the property, with the run if any.
};

struct Report {
  std::vector<Result> results;
  std::vector<Diagnostic> warnings;

  [[nodiscard]] bool allHold() const;
};

Report check(const Program& program, const CheckOptions& options = {});

/// The run that shows a verdict: the prefix, and then the loop for ever, if there is one.
struct Witness {
  /// The messages of each channel, head first. Empty channels are left out.
  using Contents = std::map<std::string, std::vector<std::string>>;

  /// `skip`, `c!a`, `c?a`, `c empty` and `a notin c`.
  enum class Action : std::uint8_t { Skip, Write, Read, Empty, NotIn };

  struct Loss {
    std::string channel;
    std::string message;
    std::uint32_t position = 0; ///< In the channel as it is then. The head is 0.
  };

  struct Step {
    std::string process; ///< Empty in a flat machine.
    std::string file;    ///< Empty if it has no place.
    unsigned line = 0;   ///< From 1.
    unsigned column = 0; ///< From 1, in characters.
    std::string from;    ///< The control state before it.
    std::string to;      ///< The one after it.
    std::string label;   ///< The action with its channel and message, such as `c!a`.
    Action action = Action::Skip;
    std::string channel;        ///< Empty for Skip.
    std::string message;        ///< Empty for Skip and Empty.
    bool isInserted = false;    ///< It reads a message that nobody wrote.
    bool isProbe = false;       ///< It only tests the property's condition, after the run.
    std::vector<Loss> lost;     ///< Just before the step, in order.
    std::vector<Loss> thenLost; ///< Just after it, if it ends the prefix or the loop.
    /// The new values of variables, as the source would spell them: `{"sender.bit", "1"}`.
    std::map<std::string, std::string> changed;
  };

  // The lengths of the run, whether or not it is listed. They stop at 2^64 - 1.
  std::uint64_t prefixSteps = 0;
  std::uint64_t loopSteps = 0; ///< Zero if the run is finite.
  /// Whether what follows is the whole run. If not, the steps are its first few, or none.
  bool isComplete = false;
  Contents initial;
  std::vector<Step> prefix;
  std::vector<Step> loop;
  Contents final; ///< Of a complete run with no loop.
};

struct WitnessedReport : Report {
  std::vector<std::optional<Witness>> witnesses; ///< One for each result that has a run of steps.
};

/// As check(). A run of more than `maxSteps` steps comes with only its lengths.
WitnessedReport checkWithWitnesses(const Program& program, const CheckOptions& options = {},
                                   std::uint64_t maxSteps = 100'000);

// NOLINTEND(readability-redundant-member-init)

} // namespace icm::api

#pragma GCC visibility pop
