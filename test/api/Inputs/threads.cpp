// threads EXAMPLES: calls the library from several threads at once.
#include <icm/icm.h>

#include <sys/stat.h>

#include <fstream>
#include <functional>
#include <future>
#include <iostream>

namespace {

using namespace icm::api;
using Job = std::function<std::string()>;

/// All but the statistics, which have times.
std::string describe(const WitnessedReport& report) {
  std::string text;
  for (const Result& result : report.results)
    text += result.text.substr(0, result.text.rfind("\n  (")) + '\n';
  for (const std::optional<Witness>& witness : report.witnesses)
    for (const Witness::Step& step : witness.value_or(Witness{}).prefix)
      text += step.label + '\n';
  for (const Diagnostic& warning : report.warnings)
    text += warning.message + '\n';
  return text;
}

std::string errorOf(const std::string& text) {
  try {
    check(Program::parseText(text));
    return "none";
  } catch (const Error& error) {
    return error.what();
  }
}

/// The threads go first, so that they meet in whatever is set up once, such as the JIT.
void compareWithOneThread(const std::string& examples) {
  const Program count = Program::parseFile(examples + "/count.icm", {{{"K", "4"}}});
  const Program broken =
      Program::parseFile(examples + "/alternating_bit.icm", {{}, {}, Faults::Insertion});
  const std::vector<Job> jobs{
      [&] { return describe(checkWithWitnesses(count, {{}, 1, 2}, 0)); },
      [&] { return describe(checkWithWitnesses(broken)); },
      [&] { return compile(count, {Form::Network}).text; },
      [&] { return compile(broken, {Form::Promela}).text; },
      [&] {
        return describe(checkWithWitnesses(Program::parseFile(examples + "/leader_election.icm")));
      },
      [] { return errorOf("process p { halt }") + errorOf("process p { x = 1; }"); },
  };
  std::vector<std::future<std::string>> calls(3 * jobs.size());
  for (size_t index = 0; index < calls.size(); ++index)
    calls[index] = std::async(std::launch::async, jobs[index % jobs.size()]);
  for (const std::future<std::string>& call : calls)
    call.wait();
  size_t same = 0;
  for (size_t job = 0; job < jobs.size(); ++job) {
    const std::string alone = jobs[job]();
    for (size_t index = job; index < calls.size(); index += jobs.size())
      same += calls[index].get() == alone ? 1 : 0;
  }
  std::cout << same << " of " << calls.size() << " calls give what one thread does\n";
}

/// The first call waits for its file, a pipe, which gets its text only after the second call.
void overtake() {
  mkfifo("pipe.icm", 0600);
  auto first = std::async(std::launch::async, [] { return check(Program::parseFile("pipe.icm")); });
  {
    std::ofstream pipe("pipe.icm"); // This returns once the first call has begun to read.
    std::cout << "second: " << check(Program::parseText("process p {}")).allHold() << '\n';
    pipe << "process p {}";
  }
  std::cout << "first: " << first.get().allHold() << '\n';
}

} // namespace

int main(int /*argc*/, char** argv) {
  compareWithOneThread(argv[1]);
  overtake();
}
