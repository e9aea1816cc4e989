// Every option of icm and icm-opt.
#include "driver/commands.h"
#include "driver/driver.h"
#include "frontend/options.h"
#include "lsp/server.h"
#include "ranks/transport.h"
#include "support/crew.h"
#include "support/output_file.h"
#include "support/signals.h"

#include <algorithm>
#include <charconv>

namespace icm {
namespace {

constexpr unsigned MostThreadsUnasked = 16;

void addOutputOptions(Options options, OutputOptions& output) {
  options.addPath("-o", "OUT", "Write here, not to standard output", output.path);
  options.addFlag("--origins", "End each edge with the place it came from", output.hasOrigins);
}

void addCapacity(Options options, std::optional<uint32_t>& capacity) {
  options.addCount("--capacity", "A write to a channel that holds N messages blocks", capacity);
}

void addTraceOptions(Options options, TraceOptions& traces) {
  options.addFlag("--json", "Print the results as JSON", traces.isJson);
  options.addCount("--witness-steps", "List all of a run up to this long", traces.style.rows);
  options.addFlag("--open-calls", "Show the steps inside library procedures",
                  [&traces] { traces.style.calls = Calls::Open; });
  options.addFlag("--all-changes", "Show every change of a variable, also of loop counters",
                  [&traces] { traces.style.changes = Changes::All; });
  options.addPath("--report", "OUT.html", "Write a page to step through the runs", traces.report);
  options.addPath("--itf", "OUT", "Write a run in the Informal Trace Format", traces.itf);
}

void addCheckOptions(Options options, CheckOptions& check) {
  options.addChoice<EngineKind, EngineKind>("--engine", "How to run (default auto)",
                                            check.decide.engine.kind,
                                            {{"auto", EngineKind::Auto},
                                             {"jit", EngineKind::Jit},
                                             {"interpreter", EngineKind::Interpreter}});
  unsigned& threads = check.decide.engine.threads;
  threads = std::min(availableCores(), MostThreadsUnasked);
  options.add("--threads", "N",
              fmt::format("Search on this many threads (default: one for each core, up to {})",
                          MostThreadsUnasked),
              ThreadCountsAllowed, [&](const std::string& text) {
                check.areThreadsGiven = true;
                threads = parseCount(text).value_or(0);
                return isThreadCount(threads);
              });
  options.addFlag("--mpi", "Share the search among the ranks that mpirun or srun has started",
                  check.usesMpi);
  options.addFlag("--no-reduction",
                  "Search every interleaving of the processes, and try no other method",
                  [&check] { check.decide.reduces = false; });
  options.addChoice<CounterUse, CounterUse>(
      "--counters", "Take proved counters as ideal, or search their steps (default auto)",
      check.counters,
      {{"auto", CounterUse::Auto}, {"ideal", CounterUse::Ideal}, {"search", CounterUse::Search}});
  addCapacity(options, check.decide.capacity);
  options.add("--effort", "FACTOR", "Work this many times as long before answering unknown",
              EffortsAllowed, [&effort = check.decide.effort](std::string_view text) {
                effort = parseAmount(text).value_or(0);
                return isEffort(effort);
              });
  addTraceOptions(options, check.traces);
  options.addPath("--certificate", "OUT", "Write proofs of the verdicts, for icm-verify",
                  check.certificate);
  options.addFlag("--no-vacuity", "Do not look for a success that means little",
                  [&check] { check.warnsOfVacuity = false; });
  options.setFooter("Exit status: 0 all hold; 1 one fails; 2 bad input or usage; 3 none fails and "
                    "one is unknown.");
}

void addSimulateOptions(Options options, SimulateOptions& simulate) {
  Chance& chance = simulate.chance;
  options.add("--seed", "N", fmt::format("Of the random choices (default {})", chance.seed),
              "a whole number below 2^64", [&chance](const std::string& text) {
                const auto [end, error] =
                    std::from_chars(text.data(), text.data() + text.size(), chance.seed);
                return error == std::errc() && *end == '\0';
              });
  options.add("--fault-rate", "P",
              fmt::format("The chance of a fault before a step (default {})", chance.faultRate),
              "a number from 0 to 1", [&chance](std::string_view text) {
                chance.faultRate = parseAmount(text).value_or(2);
                return chance.faultRate <= 1;
              });
  options.addCount("--steps", fmt::format("Stop after this many (default {})", simulate.steps),
                   simulate.steps);
  options.addFlag("--interactive", "Choose each step from a list", simulate.isInteractive);
  options.addPath("--replay", "WITNESS.json", "Follow the runs that --json printed",
                  simulate.replay);
  addCapacity(options, simulate.capacity);
  addTraceOptions(options, simulate.traces);
  options.setFooter("Exit status: 1 if the run fails an assertion or, with --replay, does not fit; "
                    "2 bad input or usage; else 0.");
}

void addCompileOptions(Options options, CompileOptions& compile) {
  addOutputOptions(options, compile.output);
  options.addChoice<Emit, Emit>("--emit", "What to print (default flat)", compile.emit,
                                {{"flat", Emit::Flat},
                                 {"network", Emit::Network},
                                 {"processes", Emit::Processes},
                                 {"llvm", Emit::Llvm},
                                 {"mtl", Emit::Mtl},
                                 {"promela", Emit::Promela},
                                 {"dot", Emit::Dot},
                                 {"svg", Emit::Svg},
                                 {"json", Emit::Json}});
  options.addFlag("--network", "Stop before the product, for dot, svg and json too",
                  compile.keepsNetwork);
  options.addCount(
      "--capacity",
      fmt::format("For promela: how many messages a channel holds (default {})", DefaultCapacity),
      compile.capacity);
  options.addFlag("--strict", "Use only the paper's four labels", compile.isStrict);
}

void addFormatOptions(Options options, FormatOptions& format) {
  options.addArguments("FILE", "Source files, or folders of them; - is standard input",
                       format.paths);
  options.addFlag("--check", "Change nothing, and list the files that are not formatted",
                  format.onlyChecks);
  options.setFooter("Exit status: 1 if --check lists a file; 2 bad input or usage; else 0.");
}

int checkUntilInterrupted(const CheckOptions& options, Session& session) {
  Budget::stopOnInterrupt();
  if (!options.usesMpi && isFirstOfSeveral())
    session.warn({}, "without --mpi, each rank does the whole check by itself");
  return options.usesMpi ? checkOnRanks(options, session) : check(options, session);
}

void addServerOptions(Options options, std::optional<int>& editor) {
  options.addFlag("--stdio", "Talk on standard input and output, as it does anyway", [] {});
  options.add("--clientProcessId", "PID", "Exit if this process, the editor, is gone",
              "the number of a process", [&editor](const std::string& text) {
                editor = parseCount(text).value_or(0);
                return editor > 0;
              });
}

int serveEditor(std::optional<int> editor, Session& session) {
  return session.in() != nullptr && lsp::serve(*session.in(), session.out(), editor) ? Success
                                                                                     : OneFails;
}

/// A closed pipe ends a command at once, unless it has files to write.
void outliveReadersFor(const Arguments& outputs) {
  if (!std::ranges::all_of(outputs, isStandardOutput))
    outliveReaders();
}

} // namespace

int runIcm(const Arguments& arguments, const Console& console) {
  CommandLine line("icm",
                   "A compiler and verifier for machines that talk over faulty FIFO channels");
  Limits limits = defaultLimits();
  std::map<std::string, std::function<int(Session&)>> commands;
  const auto addCommand = [&](const std::string& name, const std::string& help, auto& options,
                              auto run) {
    commands[name] = [&options, run](Session& session) { return run(options, session); };
    Options command = line.addCommand(name, help);
    command.addInput(options.input, limits);
    return command;
  };

  CheckOptions checking;
  addCheckOptions(
      addCommand("check", "Decide the properties of a file", checking, checkUntilInterrupted),
      checking);
  CompileOptions compiling;
  addCompileOptions(
      addCommand("compile", "Print the machine that a file stands for", compiling, compile),
      compiling);
  SimulateOptions simulating;
  addSimulateOptions(
      addCommand("simulate", "Show one run: random, chosen or replayed", simulating, simulate),
      simulating);
  DivergentOptions diverging;
  addCommand("divergent", "Print the configurations that have an infinite run", diverging,
             divergent)
      .addList("--query", "CONFIGURATION",
               "Ask only about this one, such as 'q1 c: a b'; may be repeated", diverging.queries);
  BoundOptions bounding;
  addCommand("bound", "Print the paper's bound on the length of a finite run", bounding, bound)
      .addFlag("--longest", "Also find the length of the longest run", bounding.findsLongest);
  FormatOptions formatting;
  addFormatOptions(line.addCommand("fmt", "Lay out source files, in place"), formatting);
  commands["fmt"] = [&](Session& session) { return format(formatting, session); };
  std::optional<int> editor;
  addServerOptions(line.addCommand("lsp", "Serve an editor, by the Language Server Protocol"),
                   editor);
  commands["lsp"] = [&](Session& session) { return serveEditor(editor, session); };

  if (const std::optional<int> status = line.parse(arguments, console))
    return *status;
  outliveReadersFor({checking.certificate, checking.traces.report, checking.traces.itf,
                     simulating.traces.report, simulating.traces.itf, compiling.output.path});
  if (!formatting.onlyChecks)
    outliveReadersFor(formatting.paths);
  Session session(console, limits);
  return session.run([&] { return commands[line.chosenCommand()](session); });
}

int runIcmOpt(const Arguments& arguments, const Console& console) {
  CommandLine line("icm-opt", "Runs passes, in the order given, and prints the IR");
  Limits limits = defaultLimits();
  OptOptions options;
  line.options().addInput(options.input, limits);
  addOutputOptions(line.options(), options.output);
  std::map<std::string, const Pass*> passOf;
  for (const Pass& pass : allPasses()) {
    const std::string name = fmt::format("--{}", pass.name);
    line.options().addFlag(name, std::string(pass.help), [] {}, "Passes");
    passOf[name] = &pass;
  }
  if (const std::optional<int> status = line.parse(arguments, console))
    return *status;
  for (const std::string& name : line.givenOptions())
    if (passOf.contains(name))
      options.passes.push_back(passOf[name]);
  outliveReadersFor({options.output.path});
  Session session(console, limits);
  return session.run([&] { return opt(options, session); });
}

} // namespace icm
