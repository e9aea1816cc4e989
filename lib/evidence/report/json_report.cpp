#include "evidence/report/json_report.h"

#include "support/json.h"

#include <algorithm>
#include <ostream>

namespace icm {
namespace {

constexpr std::string_view Opening = "{\"format\": 1,\n \"results\": [";

class StepList : public Listener {
public:
  StepList(std::ostream& out, const Model& model, const Trace& trace)
      : out_(out), model_(model), trace_(trace) {}

  void begin(const World& world) override {
    if (trace_.choosesContents)
      printContents("initial", world);
    out_ << ",\n    \"prefix\": [";
  }

  void add(const Row& row) override {
    for (const auto& [id, value] : row.variables)
      changed_[model_.variables[id].name] = spell(*model_.variables[id].declared->type, value);
  }

  void lose(ChannelId channel, uint32_t position, const World& world) override {
    const Word word = world.queues[channel].word();
    Json& loss = lost_.emplace_back(Json{{"channel", model_.vocabulary.channels[channel].name},
                                         {"message", model_.vocabulary.alphabet[word[position]]}});
    if (std::ranges::count(word.first(position), word[position]) > 0)
      loss["position"] = position;
  }

  void endStep(const StepFacts& step) override {
    printHeld();
    if (isCut_)
      return;
    held_ = {{"from", step.nameOf(step.from)},
             {"label", model_.vocabulary.spell(step.label)},
             {"to", step.nameOf(step.to)}};
    if (step.isInserted)
      held_["inserted"] = true;
    if (!lost_.is_null())
      held_["lost"] = std::exchange(lost_, nullptr);
    if (step.isProbing)
      held_["probe"] = true;
    addSource(held_, step.origin, model_.sources);
    if (const std::string_view process = model_.nameOf(step.process); !process.empty())
      held_["process"] = process;
    if (!changed_.is_null())
      held_["changed"] = std::exchange(changed_, nullptr);
  }

  void skip(uint64_t /*steps*/) override { isCut_ = true; }

  void beginLoop() override {
    endList();
    out_ << ",\n    \"loop\": [";
  }

  void end(const World& world) override {
    endList();
    if (isCut_)
      out_ << ",\n    \"incomplete\": true";
    else if (!trace_.hasLoop() && !world.queues.empty())
      printContents("final", world);
  }

private:
  /// Empty channels are left out.
  void printContents(std::string_view key, const World& world) {
    Json json = Json::object();
    for (ChannelId channel = 0; channel < world.queues.size(); ++channel)
      for (const MessageId message : world.queues[channel].word())
        json[model_.vocabulary.channels[channel].name].push_back(
            model_.vocabulary.alphabet[message]);
    out_ << ",\n    \"" << key << "\": " << dump(json);
  }

  void printHeld() {
    if (!held_.is_null())
      out_ << (std::exchange(isFirst_, false) ? "\n     " : ",\n     ")
           << dump(std::exchange(held_, nullptr));
  }

  void endList() {
    if (!lost_.is_null() && !held_.is_null())
      held_["then_lost"] = std::exchange(lost_, nullptr);
    printHeld();
    out_ << ']';
    isFirst_ = true;
  }

  std::ostream& out_;
  const Model& model_;
  const Trace& trace_;
  bool isFirst_ = true;
  bool isCut_ = false;
  Json held_; ///< The last step, which losses may yet follow.
  Json lost_;
  Json changed_;
};

void printHead(std::ostream& out, bool isFirst, std::string_view property, std::string_view verdict,
               std::string_view reason, std::optional<uint32_t> capacity) {
  out << (isFirst ? Opening : ",") << "\n  {\"property\": " << dump(property) << R"(, "verdict": )"
      << dump(verdict) << ",\n   \"reason\": " << dump(reason);
  if (capacity)
    out << ",\n   \"capacity\": " << *capacity;
}

void printWitness(std::ostream& out, const Model& model, const Trace& trace, bool namesTuples,
                  bool isListed, uint64_t probeSteps = 0) {
  out << ",\n   \"witness\": {\"steps\": " << trace.steps() << R"(, "prefix_steps": )"
      << trace.prefixSteps;
  if (trace.hasLoop())
    out << R"(, "loop_steps": )" << trace.loopSteps;
  if (probeSteps > 0)
    out << R"(, "probe_steps": )" << probeSteps;
  if (namesTuples)
    out << R"(, "on_the_fly": true)";
  StepList list(out, model, trace);
  if (isListed)
    trace.play(list, Calls::Open);
  out << '}';
}

} // namespace

void JsonReport::add(std::ostream& out, const Result& result, const Model* model,
                     const Trace* trace) {
  printHead(out, std::exchange(isEmpty_, false), result.property, spell(result.verdict),
            result.reason, result.capacity);
  if (trace != nullptr)
    printWitness(out, *model, *trace, result.part != nullptr, trace->steps() <= stepsListed_,
                 result.probeSteps);
  const Statistics& figures = result.statistics;
  out << ",\n   \"stats\": "
      << dump({{"engine", figures.engine},
               {"states", figures.states},
               {"steps", figures.steps},
               {"seconds", figures.seconds},
               {"peak_bytes", figures.peakBytes}})
      << '}';
}

void JsonReport::finish(std::ostream& out, std::span<const Diagnostic> warnings,
                        const Sources& sources) {
  out << (std::exchange(isEmpty_, false) ? Opening : "") << ']';
  for (const Diagnostic& warning : warnings) {
    Json json{{"message", warning.message}};
    addSource(json, warning.span.begin, sources);
    out << (&warning == warnings.data() ? ",\n \"warnings\": [\n  " : ",\n  ") << dump(json);
  }
  out << (warnings.empty() ? "}\n" : "]}\n");
}

void printJsonRuns(std::ostream& out, std::span<const Showing> runs) {
  for (const Showing& run : runs) {
    printHead(out, &run == runs.data(), run.subject, run.outcome, run.reason, run.capacity);
    printWitness(out, *run.model, run.trace, run.model->network != nullptr, true);
    out << '}';
  }
  out << "]}\n";
}

} // namespace icm
