// Steps are written one at a time, since a witness may have millions.
#include "evidence/report.h"

#include <nlohmann/json.hpp>

#include <ostream>

namespace icm {
namespace {

using Json = nlohmann::ordered_json;

/// A file's name need not be UTF-8.
std::string dump(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

Json toJson(const ToldStep& step, const Machine& machine, const Sources& sources) {
  Json json{{"from", machine.control.stateName(step.edge->from)},
            {"label", machine.vocabulary.spell(step.edge->label)},
            {"to", machine.control.stateName(step.edge->to)}};
  if (step.isInserted)
    json["inserted"] = true;
  if (step.origin != 0) {
    const Position at = sources.position(step.origin);
    json["source"] = {{"file", at.file}, {"line", at.line}, {"column", at.column}};
  }
  return json;
}

void printWitness(std::ostream& out, const Witness& witness, const Subject& subject,
                  const Sources& sources) {
  out << R"(   "witness": {"steps": )" << witness.steps() << R"(, "prefix_steps": )"
      << witness.prefix.steps << R"(, "loop_steps": )" << witness.loop.steps;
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
    printSteps("loop", story.loop);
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
    if (result.witness)
      printWitness(out, *result.witness, subject, sources);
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
