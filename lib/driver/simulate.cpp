#include "driver/commands.h"

#include "driver/dialogue.h"
#include "evidence/report/html_report.h"
#include "evidence/report/json_report.h"
#include "evidence/simulate/replay.h"
#include "frontend/options.h"
#include "library/loaded_model.h"
#include "support/files.h"
#include "support/output_file.h"
#include "verify/text.h"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <ostream>

namespace icm {
namespace {

void show(const SimulateOptions& options, const Model& model, const std::vector<Showing>& runs,
          Session& session) {
  const TraceOptions& traces = options.traces;
  if (traces.isJson)
    printJsonRuns(session.out(), runs);
  for (const Showing& run : traces.isJson ? std::span<const Showing>() : runs) {
    printVerdict(session.out(), run.subject, run.outcome, run.reason);
    if (!options.isInteractive)
      printTrace(session.out(), *run.model, run.trace, traces.style);
    printSentences(session.out(), run.explanation);
  }
  if (!traces.report.empty()) {
    const InputOptions& input = options.input;
    HtmlReport report(model.file.name,
                      spell(proof::Setting{
                          input.defines, {}, input.faults, options.capacity, input.isUnbounded}));
    // Each run in Promela may have pools of its own size.
    const Model& drawn =
        model.schedule != nullptr
            ? *std::ranges::max_element(runs, {},
                                        [](const Showing& run) { return run.model->actorCount(); })
                   ->model
            : model;
    for (const Showing& run : runs) {
      report.addVerdict(run.subject, run.outcome, run.reason);
      report.addTrace(drawn, *run.model, run.trace, traces.style);
      if (!run.explanation.empty())
        report.addText(fmt::to_string(fmt::join(run.explanation, "\n")));
    }
    session.write(traces.report,
                  [&](std::ostream& out) { report.print(out, &drawn, {}, session.sources); });
  }
  if (!traces.itf.empty())
    writeItf(traces, *runs[0].model, runs[0].trace,
             fmt::format("{}: {}", runs[0].subject, runs[0].outcome), session);
}

struct Loaded {
  Loaded(std::unique_ptr<Input> from, Unfolding unfolding)
      : input(std::move(from)), loaded(*input, unfolding) {}

  std::unique_ptr<Input> input;
  LoadedModel loaded;
};

/// The least that has each process of the run. Those of a pool are called `worker[0]`, and so on.
uint32_t poolSizeFor(const SavedRun& saved, uint32_t size) {
  for (const SavedStep& step : saved.steps)
    if (const size_t open = step.process.rfind('[');
        open != std::string::npos && step.process.ends_with(']'))
      while (size < promela::MostPoolSize &&
             parseCount(step.process.substr(open + 1, step.process.size() - open - 2)) >= size)
        size *= 2;
  return size;
}

/// The model that `property` is checked on. `all` starts with the whole input.
const Model& modelFor(const Property* property, const SavedRun& saved, std::deque<Loaded>& all) {
  const auto& [input, whole] = all.front();
  if (input->isPromela()) {
    promela::Setting setting = input->setting();
    setting.capacity = saved.capacity;
    if (!input->isRoomGiven())
      setting.poolSize = poolSizeFor(saved, setting.poolSize);
    std::unique_ptr<Input> own = input->copyFor(property, false);
    own->change(setting);
    return all.emplace_back(std::move(own), Unfolding::Never).loaded.model();
  }
  if (property != nullptr && whole.lazy() != nullptr)
    return all.emplace_back(input->copyFor(property, false), Unfolding::Never).loaded.model();
  if (std::unique_ptr<Input> own = property != nullptr ? input->focusedOn(*property) : nullptr)
    return all.emplace_back(std::move(own), Unfolding::Always).loaded.model();
  return whole.model();
}

/// `loaded` starts with the whole input, and gets each that a property needs for itself.
std::vector<Showing> replayAll(const SimulateOptions& options, std::deque<Loaded>& loaded,
                               Session& session) {
  std::vector<Property> properties = loaded.front().loaded.checks();
  for (const Question plain : {Question::Terminates, Question::TerminatesStructurally,
                               Question::DeadlockFree, Question::Assertions})
    properties.push_back(plainProperty(plain));
  const SourceFile& file = readFile(session.sources, options.replay);
  const std::vector<std::string>& wanted = options.input.properties;
  const auto asked = std::span(properties).first(wanted.size());
  std::vector<Showing> runs;
  for (SavedRun& saved : readSavedRuns(file)) {
    if (!asked.empty() && findProperty(asked, saved.property) == nullptr)
      continue;
    if (options.capacity)
      saved.capacity = options.capacity;
    const Property* property = findProperty(properties, saved.property);
    runs.push_back(replay(modelFor(property, saved, loaded), saved, property, session.budget));
  }
  if (runs.empty())
    throw InputError({file.base}, asked.empty() ? "there is no witness in this file"
                                                : "there is no witness of that property here");
  return runs;
}

} // namespace

int simulate(const SimulateOptions& options, Session& session) {
  if (options.isInteractive && !options.replay.empty())
    throw InputError({}, "--interactive and --replay do not go together");
  if (options.input.path == "-" && (options.isInteractive || options.replay == "-"))
    throw InputError({}, "standard input cannot hold both the model and the steps");
  requireDistinctOutputs({options.input.path, options.replay},
                         {options.traces.report, options.traces.itf});
  InputOptions input = options.input;
  input.capacity = options.capacity;
  std::deque<Loaded> loaded;
  const Model& model =
      loaded
          .emplace_back(std::make_unique<Input>(input, session),
                        options.traces.namesStates() ? Unfolding::IfLikely : Unfolding::IfQuick)
          .loaded.model();
  session.budget.beginStage("the simulation");
  std::vector<Showing> runs;
  if (!options.replay.empty())
    runs = replayAll(options, loaded, session);
  else if (options.isInteractive)
    runs = {askForRun(model, options.capacity, options.chance, options.traces, session)};
  else
    runs = {randomRun(model, options.capacity, options.chance, options.steps, session.budget)};
  show(options, model, runs, session);
  return std::ranges::any_of(runs, &Showing::isBad) ? OneFails : Success;
}

} // namespace icm
