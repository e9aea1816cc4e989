// Runs the programs in this process, on files that go away again.
#pragma once

#include <string>
#include <vector>

namespace icm::test {

class ScratchFile {
public:
  explicit ScratchFile(const std::string& text = "");
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;
  ~ScratchFile();

  [[nodiscard]] std::string text() const;
  void write(const std::string& text) const;

  const std::string path;
};

struct Outcome {
  int status;
  std::string out;
  std::string err;
};

using Arguments = std::vector<std::string>;

Outcome runTool(const Arguments& arguments);
Outcome runOptimiser(const Arguments& arguments);
Outcome runVerifier(const Arguments& arguments);

/// The lines of `icm check` that hold a property and its verdict.
std::vector<std::string> verdictLines(const Outcome& outcome);

/// The words after the properties when `icm check` is run on `text`, in order. The test fails
/// unless the status is 0 or 1.
std::vector<std::string> verdictWords(const std::string& text, Arguments options);

size_t occurrences(const std::string& text, const std::string& part);

} // namespace icm::test
