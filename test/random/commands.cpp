#include "commands.h"

#include "driver/driver.h"
#include "verify/command.h"

#include <fmt/core.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>

namespace icm::test {
namespace {

std::string freshPath() {
  static uint64_t count = 0;
  return std::filesystem::temp_directory_path() / fmt::format("icm-{}-{}", getpid(), ++count);
}

Outcome run(decltype(runIcm) program, const Arguments& arguments) {
  std::ostringstream out;
  std::ostringstream err;
  const int status = program(arguments, {out, err});
  return {status, out.str(), err.str()};
}

} // namespace

ScratchFile::ScratchFile(const std::string& text) : path(freshPath()) {
  write(text);
}

std::string ScratchFile::text() const {
  std::ostringstream whole;
  whole << std::ifstream(path).rdbuf();
  return whole.str();
}

void ScratchFile::write(const std::string& text) const {
  std::ofstream(path) << text;
}

ScratchFile::~ScratchFile() {
  std::error_code ignored;
  std::filesystem::remove(path, ignored);
}

Outcome runTool(const Arguments& arguments) {
  return run(runIcm, arguments);
}

Outcome runOptimiser(const Arguments& arguments) {
  return run(runIcmOpt, arguments);
}

Outcome runVerifier(const Arguments& arguments) {
  return run(runIcmVerify, arguments);
}

std::vector<std::string> verdictLines(const Outcome& outcome) {
  std::vector<std::string> found;
  std::istringstream lines(outcome.out);
  for (std::string line; std::getline(lines, line);)
    if (!line.starts_with(' '))
      found.push_back(line);
  return found;
}

std::vector<std::string> verdictWords(const std::string& text, Arguments options) {
  const ScratchFile file(text);
  options.insert(options.begin(), {"check", file.path});
  const Outcome outcome = runTool(options);
  EXPECT_LE(outcome.status, 1) << outcome.err << outcome.out;
  std::vector<std::string> verdicts = verdictLines(outcome);
  for (std::string& line : verdicts)
    line.erase(0, line.rfind(' ') + 1);
  return verdicts;
}

size_t occurrences(const std::string& text, const std::string& part) {
  size_t count = 0;
  for (size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1))
    ++count;
  return count;
}

} // namespace icm::test
