// Command lines. CLI11 is slow to compile, so it stays behind these classes.
#pragma once

#include "frontend/input.h"

#include <fmt/format.h>

namespace CLI {
class App;
} // namespace CLI

namespace icm {

using Arguments = std::vector<std::string>;

std::optional<uint32_t> parseCount(const std::string& text);
/// A number that is finite and not negative.
std::optional<double> parseAmount(std::string_view text);

/// Those of a program, or of one of its commands.
class Options {
public:
  explicit Options(CLI::App& app) : app_(app) {}

  void addArgument(const std::string& name, const std::string& help, std::string& target);
  /// One or more.
  void addArguments(const std::string& name, const std::string& help, Arguments& target);
  void addFlag(const std::string& name, const std::string& help, const std::function<void()>& set,
               const std::string& group = "Options");
  void addFlag(const std::string& name, const std::string& help, bool& target) {
    addFlag(name, help, [&target] { target = true; });
  }
  /// It takes one value each time it is given. `parse` says whether that is valid.
  void add(const std::string& name, const std::string& valueName, const std::string& help,
           std::string_view expected, const std::function<bool(const std::string&)>& parse);
  void addPath(const std::string& name, const std::string& valueName, const std::string& help,
               std::string& target);
  void addList(const std::string& name, const std::string& valueName, const std::string& help,
               Arguments& list);
  /// FILE, and the options that every command has.
  void addInput(InputOptions& input, Limits& limits);
  void setFooter(const std::string& text);

  template <class Target, class Choice>
  void addChoice(const std::string& name, const std::string& help, Target& target,
                 const std::vector<std::pair<std::string, Choice>>& choices) {
    const std::string words = fmt::to_string(fmt::join(std::views::keys(choices), "|"));
    add(name, words, help, "one of " + words, [&target, choices](const std::string& word) {
      for (const auto& [known, choice] : choices)
        if (known == word) {
          target = choice;
          return true;
        }
      return false;
    });
  }

  template <class Target>
  void addCount(const std::string& name, const std::string& help, Target& target) {
    add(name, "N", help, "a whole number below 2^31", [&target](const std::string& text) {
      const std::optional<uint32_t> count = parseCount(text);
      target = count.value_or(0);
      return count.has_value();
    });
  }

private:
  CLI::App& app_;
};

class CommandLine {
public:
  CommandLine(const std::string& program, const std::string& help);
  ~CommandLine();

  Options options() { return Options(*app_); }
  /// Once there is one, one must be chosen.
  Options addCommand(const std::string& name, const std::string& help);

  /// The exit status, if the program is already done.
  std::optional<int> parse(const Arguments& arguments, const Console& console);
  [[nodiscard]] std::string chosenCommand() const;
  /// The names of the options that were given, in order.
  [[nodiscard]] Arguments givenOptions() const;

private:
  [[nodiscard]] int reportUsage(const std::string& message, const Console& console) const;

  std::unique_ptr<CLI::App> app_;
  Arguments commands_;
};

} // namespace icm
