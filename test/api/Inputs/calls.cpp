// Uses all of the library, as a program outside the project would.
#include <icm/icm.h>

#include <fstream>
#include <functional>
#include <future>
#include <iostream>

namespace {

using namespace icm::api;

void print(const std::vector<Diagnostic>& diagnostics) {
  for (const Diagnostic& one : diagnostics)
    std::cout << (one.isError ? "error " : "warning ") << one.file << ':' << one.line << ':'
              << one.column << ' ' << one.message << '\n';
}

void print(const Report& report) {
  for (const Result& result : report.results)
    std::cout << result.property << '|' << spell(result.verdict) << '|' << result.reason << '\n';
  print(report.warnings);
  std::cout << (report.allHold() ? "all hold\n" : "not all hold\n");
}

void printError(const std::function<void()>& call) {
  try {
    call();
  } catch (const Error& error) {
    print(error.diagnostics);
    std::cout << error.what();
  }
}

void useOptions(const std::string& examples) {
  const Program count = Program::parseFile(examples + "/count.icm", {{{"K", "2"}}});
  std::cout << version() << ' ' << count.properties().at(0) << '\n';
  std::ofstream("count.flat") << compile(count).text;
  std::ofstream("count.pml") << compile(count, {Form::Promela, 3}).text;
  auto other = std::async(std::launch::async, [&] { return check(count); });
  print(check(Program::parseFile("count.flat", {{}, {"never main.wrapped"}})));
  print(other.get());

  const std::string protocol = examples + "/alternating_bit.icm";
  std::cout << check(Program::parseFile(protocol, {{}, {}, Faults::Insertion})).results.at(0).text;
  print(check(Program::parseFile(protocol), {1, 1, 2}));
  print(check(Program::parseFile(examples + "/multiply.icm", {{{"K", "6"}}}), {{}, 1, 1, {0.01}}));
  printError([&] { compile(count, {Form::Flat, {}, {{}, {}, 5}}); });
  printError([&] { check(count, {{}, 1, 0}); });
}

void useTexts() {
  printError([] { Program::parseText("process p {\n  halt\n}"); });
  printError([] { Program::parseFile("missing.icm"); });
  const Program wrong = Program::parseText("process p { x = 1; }", "wrong.icm");
  printError([&] { check(wrong); });

  const Program small = Program::parseText("perfect chan c : bool capacity 1;"
                                           "process p { c!true; c!true; } check deadlock_free;");
  print(check(small.unbounded()));
  print(check(small));

  std::ofstream("part.icm") << "const N = 2;";
  const Program kept = Program::parseText("import part; process p { var x: 0..1 = N; }");
  std::filesystem::remove("part.icm");
  std::filesystem::current_path("/");
  print(check(kept));
}

} // namespace

int main(int /*argc*/, char** argv) {
  useOptions(argv[1]);
  useTexts();
}
