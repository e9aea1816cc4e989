#include "evidence/report.h"

#include "support/json.h"

#include <ostream>

namespace icm {
namespace {

Json toJson(const std::vector<Loss>& losses, const Vocabulary& vocabulary) {
  Json json = Json::array();
  for (const auto& [channel, message] : losses)
    json.push_back({{"channel", vocabulary.channels[channel].name},
                    {"message", vocabulary.alphabet[message]}});
  return json;
}

/// Empty channels are left out.
Json toJson(const Contents& contents, const Vocabulary& vocabulary) {
  Json json = Json::object();
  for (ChannelId channel = 0; channel < contents.size(); ++channel)
    for (const MessageId message : contents[channel])
      json[vocabulary.channels[channel].name].push_back(vocabulary.alphabet[message]);
  return json;
}

Json toJson(const ToldStep& step, const Machine& machine, const Sources& sources) {
  Json json{{"from", machine.control.stateName(step.edge->from)},
            {"label", machine.vocabulary.spell(step.edge->label)},
            {"to", machine.control.stateName(step.edge->to)}};
  if (step.mishaps.isInserted)
    json["inserted"] = true;
  if (!step.mishaps.lostBefore.empty())
    json["lost"] = toJson(step.mishaps.lostBefore, machine.vocabulary);
  if (!step.mishaps.lostAfter.empty())
    json["then_lost"] = toJson(step.mishaps.lostAfter, machine.vocabulary);
  if (step.isProbing)
    json["probe"] = true;
  addSource(json, step.origin, sources);
  return json;
}

void printWitness(std::ostream& out, const Witness& witness, const Subject& subject,
                  const Sources& sources) {
  out << R"(   "witness": {"steps": )" << witness.steps() << R"(, "prefix_steps": )"
      << witness.prefix.steps;
  if (!witness.isFinite())
    out << R"(, "loop_steps": )" << witness.loop.steps;
  if (subject.flattening == nullptr)
    out << R"(, "on_the_fly": true)";
  const auto printContents = [&](std::string_view key, const Contents& contents) {
    if (!contents.empty())
      out << ",\n    \"" << key << "\": " << dump(toJson(contents, subject.machine.vocabulary));
  };
  printContents("initial", witness.initial);
  const auto printSteps = [&](std::string_view key, const std::vector<ToldStep>& steps) {
    out << ",\n    \"" << key << "\": [";
    for (const ToldStep& step : steps)
      out << (&step == steps.data() ? "\n     " : ",\n     ")
          << dump(toJson(step, subject.machine, sources));
    out << ']';
  };
  if (witness.isListed) {
    const Story story = tell(subject, witness);
    printSteps("prefix", story.prefix);
    if (!witness.isFinite())
      printSteps("loop", story.loop);
    printContents("final", story.atEnd);
  }
  out << "},\n";
}

} // namespace

void printJson(std::ostream& out, const std::vector<Result>& results, const Subject& subject,
               const Sources& sources) {
  out << "{\"format\": 1,\n \"results\": [";
  for (const Result& result : results) {
    out << (&result == results.data() ? "\n" : ",\n") << R"(  {"property": )"
        << dump(result.property) << R"(, "verdict": )" << dump(spell(result.verdict))
        << ",\n   \"reason\": " << dump(result.reason) << ",\n";
    if (result.capacity)
      out << R"(   "capacity": )" << *result.capacity << ",\n";
    if (result.witness)
      printWitness(out, *result.witness, subject.of(result), sources);
    const Statistics& figures = result.statistics;
    out << R"(   "stats": )"
        << dump({{"engine", figures.engine},
                 {"states", figures.states},
                 {"steps", figures.steps},
                 {"seconds", figures.seconds},
                 {"peak_bytes", figures.peakBytes}})
        << '}';
  }
  out << "]}\n";
}

} // namespace icm
