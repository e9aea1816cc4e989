// Every option of every program. CLI11 is slow to compile, so it is in this file only.
#include "driver/commands.h"
#include "support/crew.h"
#include "support/text.h"

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include <charconv>
#include <cmath>

namespace icm {
namespace {

using Arguments = std::vector<std::string>;

constexpr unsigned MostThreads = 1024;
constexpr unsigned MostThreadsUnasked = 16;

/// Adds an option that takes one value each time it is given. `parse` returns whether it is valid.
void addOption(CLI::App& app, const std::string& name, const std::string& valueName,
               const std::string& help, const std::string& expected,
               const std::function<bool(const std::string&)>& parse) {
  const auto parseAll = [=](const Arguments& values) {
    for (const std::string& value : values)
      if (!parse(value))
        throw CLI::ValidationError(fmt::format("{} needs {}, not '{}'", name, expected, value));
    return true;
  };
  app.add_option(name, parseAll, help)->type_name(valueName)->take_all();
}

void addList(CLI::App& app, const std::string& name, const std::string& valueName,
             const std::string& help, Arguments& list) {
  addOption(app, name, valueName, help, "", [&list](const std::string& value) {
    list.push_back(value);
    return true;
  });
}

template <class Target, class Choice>
void addChoice(CLI::App& app, const std::string& name, const std::string& help, Target& target,
               const std::vector<std::pair<std::string, Choice>>& choices) {
  const std::string words = fmt::to_string(fmt::join(std::views::keys(choices), "|"));
  addOption(app, name, words, help, "one of " + words, [&target, choices](const std::string& word) {
    for (const auto& [known, choice] : choices)
      if (known == word) {
        target = choice;
        return true;
      }
    return false;
  });
}

std::optional<uint32_t> parseCount(const std::string& text) {
  int32_t count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  return error == std::errc() && *end == '\0' && count >= 0 ? std::optional(count) : std::nullopt;
}

template <class Target>
void addCount(CLI::App& app, const std::string& name, const std::string& help, Target& target) {
  addOption(app, name, "N", help, "a whole number below 2^31", [&target](const std::string& text) {
    const std::optional<uint32_t> count = parseCount(text);
    target = count.value_or(0);
    return count.has_value();
  });
}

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

void addInputOptions(CLI::App& app, InputOptions& input, Limits& limits) {
  app.add_option("FILE", input.path,
                 "Source (.icm), IR (.flat), counter machine (.cm), or a model for McScM (.scm) or "
                 "KMC; - is standard input")
      ->type_name("")
      ->required();
  addList(app, "-D", "NAME=VALUE", "Override a const; may be repeated", input.defines);
  addList(app, "--property", "TEXT", "Use only this property, not the file's; may be repeated",
          input.properties);
  addChoice<std::optional<Faults>, Faults>(
      app, "--faults", "Give every channel this fault model", input.faults,
      {{"insertion", Faults::Insertion}, {"lossy", Faults::Lossy}, {"perfect", Faults::Perfect}});
  addCount(app, "--max-states",
           fmt::format("Write down no network or product with more states (default {})",
                       DefaultMaxStates),
           input.maxStates);
  addOption(app, "--timeout", "SECONDS", "Stop after this long", "a number of seconds",
            [&limits](std::string_view text) {
              limits.seconds = takeAmount(text).value_or(-1);
              return limits.seconds >= 0 && text.empty();
            });
  addOption(app, "--max-memory", "SIZE", "Stop at this much memory (default: 3/4 of what there is)",
            "a size such as 500M or 2G", [&limits](const std::string& text) {
              limits.bytes = parseBytes(text).value_or(0);
              return limits.bytes > 0;
            });
}

void addOutputOptions(CLI::App& app, OutputOptions& output) {
  app.add_option("-o", output.path, "Write here, not to standard output")->type_name("OUT");
  app.add_flag("--origins", output.hasOrigins, "End each edge with the place it came from");
}

int reportUsage(const CLI::App& app, const std::string& message, const Console& console) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  console.err << fmt::format("{0}: error: {1}\nSee '{0} {2}--help'.\n", app.get_name(),
                             printable(message), chosen.empty() ? "" : chosen[0]->get_name() + " ");
  return BadInput;
}

/// The exit status, if the program is already done.
std::optional<int> parse(CLI::App& app, const Arguments& arguments, const Console& console) {
  app.set_version_flag("--version", app.get_name() + " " ICM_VERSION);
  try {
    app.parse(Arguments(arguments.rbegin(), arguments.rend()));
    return std::nullopt;
  } catch (const CLI::Success& request) {
    return app.exit(request, console.out, console.err);
  } catch (const CLI::ParseError& error) {
    return reportUsage(app, error.what(), console);
  }
}

void addCheckOptions(CLI::App& app, CheckOptions& options) {
  addChoice<EngineKind, EngineKind>(app, "--engine", "How to run (default auto)",
                                    options.decide.engine.kind,
                                    {{"auto", EngineKind::Auto},
                                     {"jit", EngineKind::Jit},
                                     {"interpreter", EngineKind::Interpreter}});
  unsigned& threads = options.decide.engine.threads;
  threads = std::min(availableCores(), MostThreadsUnasked);
  addOption(app, "--threads", "N",
            fmt::format("Search on this many threads (default: one for each core, up to {})",
                        MostThreadsUnasked),
            fmt::format("a whole number from 1 to {}", MostThreads),
            [&threads](const std::string& text) {
              threads = parseCount(text).value_or(0);
              return threads >= 1 && threads <= MostThreads;
            });
  app.add_flag_callback(
      "--no-reduction", [&options] { options.decide.reduces = false; },
      "Search every interleaving of the processes, and try no other method");
  addCount(app, "--capacity", "A write to a channel that holds N messages blocks",
           options.decide.capacity);
  addOption(app, "--effort", "FACTOR", "Work this many times as long before answering unknown",
            "a number from 0.001 to 1000000",
            [&effort = options.decide.effort](std::string_view text) {
              effort = takeAmount(text).value_or(0);
              return effort >= 1e-3 && effort <= 1e6 && text.empty();
            });
  app.add_flag("--json", options.isJson, "Print the results as JSON");
  addCount(app, "--witness-steps", "List all of a witness up to this long", options.witnessSteps);
  app.footer("Exit status: 0 all hold; 1 one fails; 2 bad input or usage; 3 none fails and one is "
             "unknown.");
}

void addCompileOptions(CLI::App& app, CompileOptions& options) {
  addOutputOptions(app, options.output);
  addChoice<Emit, Emit>(app, "--emit", "What to print (default flat)", options.emit,
                        {{"flat", Emit::Flat},
                         {"network", Emit::Network},
                         {"llvm", Emit::Llvm},
                         {"mtl", Emit::Mtl},
                         {"promela", Emit::Promela},
                         {"dot", Emit::Dot},
                         {"svg", Emit::Svg},
                         {"json", Emit::Json}});
  app.add_flag("--network", options.keepsNetwork,
               "Stop before the product, for dot, svg and json too");
  addCount(
      app, "--capacity",
      fmt::format("For promela: how many messages a channel holds (default {})", DefaultCapacity),
      options.capacity);
  app.add_flag("--strict", options.isStrict, "Use only the paper's four labels");
}

} // namespace

int runIcm(const Arguments& arguments, const Console& console) {
  CLI::App app("A compiler and verifier for machines that talk over faulty FIFO channels", "icm");
  app.require_subcommand(1);
  Limits limits = defaultLimits();
  std::map<std::string, std::function<int(Session&)>> commands;
  const auto addCommand = [&](const std::string& name, const std::string& help, auto& options,
                              auto run) -> CLI::App& {
    commands[name] = [&options, run](Session& session) { return run(options, session); };
    CLI::App& command = *app.add_subcommand(name, help);
    addInputOptions(command, options.input, limits);
    return command;
  };

  CheckOptions checking;
  addCheckOptions(addCommand("check", "Decide the properties of a file", checking, check),
                  checking);
  CompileOptions compiling;
  addCompileOptions(
      addCommand("compile", "Print the machine that a file stands for", compiling, compile),
      compiling);
  DivergentOptions diverging;
  addList(addCommand("divergent", "Print the configurations that have an infinite run", diverging,
                     divergent),
          "--query", "CONFIGURATION",
          "Ask only about this one, such as 'q1 c: a b'; may be repeated", diverging.queries);
  BoundOptions bounding;
  addCommand("bound", "Print the paper's bound on the length of a finite run", bounding, bound)
      .add_flag("--longest", bounding.findsLongest, "Also find the length of the longest run");

  if (!arguments.empty() && !arguments[0].starts_with('-') && !commands.contains(arguments[0]))
    return reportUsage(app,
                       fmt::format("unknown command '{}'{}", arguments[0],
                                   didYouMean(arguments[0], std::views::keys(commands))),
                       console);
  if (const std::optional<int> status = parse(app, arguments, console))
    return *status;
  Session session(console, limits);
  return session.run([&] { return commands[app.get_subcommands()[0]->get_name()](session); });
}

int runIcmOpt(const Arguments& arguments, const Console& console) {
  CLI::App app("Runs passes, in the order given, and prints the IR", "icm-opt");
  Limits limits = defaultLimits();
  OptOptions options;
  addInputOptions(app, options.input, limits);
  addOutputOptions(app, options.output);
  std::map<const CLI::Option*, const Pass*> passOf;
  for (const Pass& pass : allPasses())
    passOf[app.add_flag(fmt::format("--{}", pass.name))
               ->description(std::string(pass.help))
               ->group("Passes")] = &pass;
  if (const std::optional<int> status = parse(app, arguments, console))
    return *status;
  for (const CLI::Option* option : app.parse_order())
    if (passOf.contains(option))
      options.passes.push_back(passOf[option]);
  Session session(console, limits);
  return session.run([&] { return opt(options, session); });
}

} // namespace icm
