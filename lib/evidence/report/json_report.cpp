#include "evidence/report/json_report.h"

#include "evidence/report/call_report.h"
#include "support/json.h"

#include <ostream>

namespace icm {
namespace {

constexpr std::string_view Opening = "{\"format\": 1,\n \"results\": [";

class StepPrinter : public StepReader {
public:
  StepPrinter(std::ostream& out, const Model& model, const Trace& trace)
      : out_(out), model_(model), trace_(trace) {}

  void begin(const World& world) override {
    if (trace_.choosesContents)
      printContents("initial", world);
    out_ << ",\n    \"prefix\": [";
  }

  void add(const ListedStep& step) override {
    Json json{{"from", step.from}, {"label", model_.vocabulary.spell(step.label)}, {"to", step.to}};
    if (step.isInserted)
      json["inserted"] = true;
    addLosses(json, "lost", step.lost);
    if (step.isProbing)
      json["probe"] = true;
    addSource(json, step.origin, model_.sources);
    if (!step.process.empty())
      json["process"] = step.process;
    for (const auto& [name, value] : step.changed)
      json["changed"][std::string(name)] = value;
    if (!step.output.empty())
      json["output"] = step.output;
    addLosses(json, "then_lost", step.thenLost);
    out_ << (std::exchange(isFirst_, false) ? "\n     " : ",\n     ") << dump(json);
  }

  void beginLoop() override {
    out_ << "],\n    \"loop\": [";
    isFirst_ = true;
  }

  void end(const World& world, bool isWhole) override {
    out_ << ']';
    if (!isWhole)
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

  void addLosses(Json& step, const char* key, std::span<const ListedLoss> losses) const {
    for (const ListedLoss& loss : losses) {
      Json& json =
          step[key].emplace_back(Json{{"channel", model_.vocabulary.channels[loss.channel].name},
                                      {"message", model_.vocabulary.alphabet[loss.message]}});
      if (!loss.isFirstOfItsKind)
        json["position"] = loss.position;
    }
  }

  std::ostream& out_;
  const Model& model_;
  const Trace& trace_;
  bool isFirst_ = true;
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
  StepPrinter printer(out, model, trace);
  if (isListed)
    listSteps(model, trace, printer);
  out << '}';
}

void printExplanation(std::ostream& out, const std::vector<std::string>& sentences) {
  if (!sentences.empty())
    out << ",\n   \"explanation\": " << dump(Json(sentences));
}

void printTail(std::ostream& out, const Answer& answer) {
  const Result& result = answer.result;
  if (const Property& property = answer.property; !property.wording.empty())
    out << ",\n   \"name\": " << dump(property.text) << R"(, "formula": )"
        << dump(property.wording);
  printExplanation(out, result.explanation);
  for (const ProvedCounter& counter : result.counters)
    out << (&counter == result.counters.data() ? ",\n   \"counters\": [\n    " : ",\n    ")
        << dump({{"instance", counter.instance},
                 {"modulus", counter.modulus},
                 {"proof", counter.method}});
  out << (result.counters.empty() ? "" : "]");
  const Statistics& figures = result.statistics;
  Json stats{{"engine", figures.engine},
             {"states", figures.states},
             {"steps", figures.steps},
             {"seconds", figures.seconds},
             {"peak_bytes", figures.peakBytes}};
  if (figures.ranks > 0)
    stats.update({{"ranks", figures.ranks},
                  {"peak_bytes_of_one_rank", figures.peakBytesOfOneRank},
                  {"sent_bytes", figures.sentBytes}});
  out << ",\n   \"stats\": " << dump(stats) << '}';
}

} // namespace

void JsonReport::add(std::ostream& out, const Answer& answer, const Model* model,
                     const Trace* trace) {
  const Result& result = answer.result;
  printHead(out, std::exchange(isEmpty_, false), result.property, spell(result.verdict),
            result.reason, result.capacity);
  if (trace != nullptr)
    printWitness(out, *model, *trace, result.part != nullptr, trace->steps() <= stepsListed_,
                 result.probeSteps);
  printTail(out, answer);
}

void JsonReport::add(std::ostream& out, const Answer& answer, const Sources& sources,
                     const CallTrace& calls) {
  const Result& result = answer.result;
  printHead(out, std::exchange(isEmpty_, false), result.property, spell(result.verdict),
            result.reason, result.capacity);
  printJsonCalls(out << ",\n   \"witness\": ", sources, calls, stepsListed_);
  printTail(out, answer);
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
    printExplanation(out, run.explanation);
    out << '}';
  }
  out << "]}\n";
}

} // namespace icm
