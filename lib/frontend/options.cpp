#include "frontend/options.h"

#include "frontend/usage.h"
#include "support/text.h"

#include <CLI/CLI.hpp>

#include <charconv>
#include <cmath>

namespace icm {
namespace {

/// Removes a number that is finite and not negative from the front of `text`.
std::optional<double> takeAmount(std::string_view& text) {
  double amount = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), amount);
  text.remove_prefix(end - text.data());
  return error == std::errc() && std::isfinite(amount) && amount >= 0 ? std::optional(amount)
                                                                      : std::nullopt;
}

/// `2G`, `1.5GB`, `512MiB` or plain bytes. Units are powers of 1024.
std::optional<uint64_t> parseBytes(const std::string& given) {
  const std::string lowered = CLI::detail::to_lower(given);
  std::string_view text = lowered;
  const std::optional<double> amount = takeAmount(text);
  const size_t unit =
      text.empty() ? std::string_view::npos : std::string_view("kmgt").find(text[0]);
  const int shift = unit == std::string_view::npos ? 0 : 10 * static_cast<int>(unit + 1);
  text.remove_prefix(shift > 0 ? 1 : 0);
  const bool isWhole = text.empty() || text == "b" || (shift > 0 && text == "ib");
  if (!amount || !isWhole)
    return std::nullopt;
  return std::min(std::ldexp(*amount, shift), std::ldexp(1.0, 62));
}

Usage usageOf(const CLI::App& app) {
  Usage usage{app.get_name(), app.get_description(), app.get_footer()};
  for (const CLI::Option* option : app.get_options()) {
    Usage::Option& one = usage.options.emplace_back(
        Usage::Option{{},
                      option->get_items_expected_max() > 0 ? option->get_type_name() : "",
                      option->get_description()});
    for (const std::string& name : option->get_snames())
      one.names.push_back("-" + name);
    for (const std::string& name : option->get_lnames())
      one.names.push_back("--" + name);
    if (one.names.empty())
      one.value = option->get_name() + (option->get_items_expected_max() > 1 ? "..." : "");
    one.takesFile =
        one.names.empty() || one.value.starts_with("OUT") || one.value.ends_with(".json");
  }
  for (const CLI::App* command : app.get_subcommands(nullptr))
    usage.commands.push_back(usageOf(*command));
  return usage;
}

} // namespace

std::optional<uint32_t> parseCount(const std::string& text) {
  int32_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  return error == std::errc() && *end == '\0' && count >= 0 ? std::optional(count) : std::nullopt;
}

std::optional<double> parseAmount(std::string_view text) {
  const std::optional<double> amount = takeAmount(text);
  return text.empty() ? amount : std::nullopt;
}

void Options::addArgument(const std::string& name, const std::string& help, std::string& target) {
  app_.add_option(name, target, help)->type_name("")->required();
}

void Options::addArguments(const std::string& name, const std::string& help, Arguments& target) {
  app_.add_option(name, target, help)->type_name("")->required();
}

void Options::addFlag(const std::string& name, const std::string& help,
                      const std::function<void()>& set, const std::string& group) {
  app_.add_flag_callback(name, set, help)->group(group);
}

void Options::add(const std::string& name, const std::string& valueName, const std::string& help,
                  std::string_view expected, const std::function<bool(const std::string&)>& parse) {
  const auto parseAll = [=, expected = std::string(expected)](const Arguments& values) {
    for (const std::string& value : values)
      if (!parse(value))
        throw CLI::ValidationError(fmt::format("{} needs {}, not '{}'", name, expected, value));
    return true;
  };
  app_.add_option(name, parseAll, help)->type_name(valueName)->take_all();
}

void Options::addPath(const std::string& name, const std::string& valueName,
                      const std::string& help, std::string& target) {
  app_.add_option(name, target, help)->type_name(valueName);
}

void Options::addList(const std::string& name, const std::string& valueName,
                      const std::string& help, Arguments& list) {
  add(name, valueName, help, "", [&list](const std::string& value) {
    list.push_back(value);
    return true;
  });
}

void Options::addInput(InputOptions& input, Limits& limits) {
  addArgument("FILE",
              "Source (.icm), IR (.proc, .flat), counter machine (.cm), Promela (.pml), or a model "
              "for McScM (.scm), "
              "KMC or ChorGram; - is standard input",
              input.path);
  addList("-D", "NAME=VALUE", "Override a const, or define a macro of Promela; may be repeated",
          input.defines);
  addList("--property", "TEXT", "Use only this property, not the file's; may be repeated",
          input.properties);
  addChoice<std::optional<Faults>, Faults>(
      "--faults", "Give every channel this fault model", input.faults,
      {{"insertion", Faults::Insertion}, {"lossy", Faults::Lossy}, {"perfect", Faults::Perfect}});
  addFlag("--unbounded", "Drop the capacities that the file gives its channels", input.isUnbounded);
  add("--room", "N",
      "For Promela: room for so many processes of a type, or further messages in an inspected "
      "channel, where nothing bounds them",
      "a whole number from 1 to 254", [&input](const std::string& text) {
        input.room = parseCount(text);
        return input.room >= 1U && input.room < 255U;
      });
  addCount("--max-states",
           fmt::format("Write down no network or product with more states (default {})",
                       DefaultMaxStates),
           input.maxStates);
  add("--timeout", "SECONDS", "Stop after this long", "a number of seconds",
      [&limits](std::string_view text) {
        limits.seconds = parseAmount(text).value_or(-1);
        return limits.seconds >= 0;
      });
  add("--max-memory", "SIZE", "Stop at this much memory (default: 3/4 of what there is)",
      "a size such as 500M or 2G", [&limits](const std::string& text) {
        limits.bytes = parseBytes(text).value_or(0);
        return limits.bytes > 0;
      });
}

void Options::setFooter(const std::string& text) {
  app_.footer(text);
}

CommandLine::CommandLine(const std::string& program, const std::string& help)
    : app_(std::make_unique<CLI::App>(help, program)) {}

CommandLine::~CommandLine() = default;

Options CommandLine::addCommand(const std::string& name, const std::string& help) {
  app_->require_subcommand(1);
  commands_.push_back(name);
  return Options(*app_->add_subcommand(name, help));
}

std::string CommandLine::chosenCommand() const {
  const std::vector<CLI::App*> chosen = app_->get_subcommands();
  return chosen.empty() ? "" : chosen[0]->get_name();
}

Arguments CommandLine::givenOptions() const {
  Arguments names;
  for (const CLI::Option* option : app_->parse_order())
    names.push_back(option->get_name());
  return names;
}

int CommandLine::reportUsage(const std::string& message, const Console& console) const {
  const std::string command = chosenCommand();
  console.err << fmt::format("{0}: error: {1}\nSee '{0} {2}--help'.\n", app_->get_name(),
                             printable(message), command.empty() ? "" : command + " ");
  return BadInput;
}

std::optional<int> CommandLine::parse(const Arguments& arguments, const Console& console) {
  if (!commands_.empty() && !arguments.empty() && !arguments[0].starts_with('-') &&
      std::ranges::count(commands_, arguments[0]) == 0)
    return reportUsage(
        fmt::format("unknown command '{}'{}", arguments[0], didYouMean(arguments[0], commands_)),
        console);
  app_->set_version_flag("--version", app_->get_name() + " " ICM_VERSION);
  using Generator = std::string (*)(const Usage&);
  Generator generator = nullptr;
  options().addChoice<Generator, Generator>(
      "--generate", "Print the manual page, or completions for a shell", generator,
      {{"man", manualPage},
       {"bash", bashCompletion},
       {"zsh", zshCompletion},
       {"fish", fishCompletion}});
  try {
    app_->parse(Arguments(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::Success& request) {
    return app_->exit(request, console.out, console.err);
  } catch (const CLI::ParseError& error) {
    if (generator == nullptr) // It needs no file and no command.
      return reportUsage(error.what(), console);
  }
  if (generator == nullptr)
    return std::nullopt;
  console.out << generator(usageOf(*app_));
  return Success;
}

} // namespace icm
