// witness FILE MAX_STEPS [PROPERTY]: prints each witness of a file, with a line for each field, as
// json_fields.py does for the JSON of `icm check`.
#include <icm/icm.h>

#include <iostream>

namespace {

using namespace icm::api;

void print(const char* name, const Witness::Contents& contents) {
  for (const auto& [channel, messages] : contents)
    for (const std::string& message : messages)
      std::cout << name << ' ' << channel << ' ' << message << '\n';
}

void print(const char* name, const std::vector<Witness::Loss>& losses) {
  for (const Witness::Loss& loss : losses)
    std::cout << "  " << name << ' ' << loss.channel << ' ' << loss.message << '\n';
}

std::string labelOf(const Witness::Step& step) {
  switch (step.action) {
  case Witness::Action::Write: return step.channel + '!' + step.message;
  case Witness::Action::Read: return step.channel + '?' + step.message;
  case Witness::Action::Empty: return step.channel + " empty" + step.message;
  case Witness::Action::NotIn: return step.message + " notin " + step.channel;
  default: return "skip" + step.channel + step.message;
  }
}

void print(const char* name, const std::vector<Witness::Step>& steps) {
  for (const Witness::Step& step : steps) {
    std::cout << name << ' ' << step.from << ' ' << step.to << ' ' << step.label << '|'
              << labelOf(step) << '|' << step.process << '|' << step.file << ':' << step.line << ':'
              << step.column << (step.isInserted ? " inserted" : "")
              << (step.isProbe ? " probe" : "") << '\n';
    print("lost", step.lost);
    print("then_lost", step.thenLost);
    for (const auto& [variable, value] : step.changed)
      std::cout << "  " << variable << " = " << value << '\n';
  }
}

} // namespace

int main(int argc, char** argv) {
  const Program program = Program::parseFile(argv[1], {{}, {argv + 3, argv + argc}});
  const WitnessedReport report = checkWithWitnesses(program, {}, std::stoull(argv[2]));
  for (size_t index = 0; index < report.results.size(); ++index) {
    // Programs take a Result apart like this, so it can have no further member.
    const auto& [property, verdict, reason, text] = report.results[index];
    std::cout << property << ": " << spell(verdict) << '\n';
    const std::optional<Witness>& witness = report.witnesses.at(index);
    if (!witness)
      continue;
    std::cout << witness->prefixSteps << " and " << witness->loopSteps << " steps"
              << (witness->isComplete ? "\n" : ", not listed\n");
    print("initial", witness->initial);
    print("prefix", witness->prefix);
    print("loop", witness->loop);
    print("final", witness->final);
  }
}
