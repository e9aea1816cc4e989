// The witnesses in what `--json` printed. They hold names, since the model may have changed.
#pragma once

#include "ir/graph.h"
#include "support/source.h"

#include <map>
#include <optional>

namespace icm {

struct SavedLoss {
  std::string channel;
  std::string message;
  std::optional<uint32_t> position; ///< Without it, the first such message.
};

struct SavedLabel {
  std::string text;
  Action action = Action::Skip;
  std::string channel;
  std::string message;
};

struct SavedStep {
  SavedLabel label;
  std::string to;
  std::string process;
  uint32_t line = 0;
  bool isInserted = false;
  bool isProbing = false;
  std::vector<SavedLoss> lost;
  std::vector<SavedLoss> thenLost;
};

struct SavedRun {
  std::string property;
  std::string verdict;
  std::optional<uint32_t> capacity;
  std::map<std::string, std::vector<std::string>> initial;
  std::vector<SavedStep> steps;
  size_t loopStart = 0; ///< The number of steps, if there is no loop.

  [[nodiscard]] bool hasLoop() const { return loopStart < steps.size(); }
};

/// The file is a whole output, or one of its results, or one witness. Throws InputError.
std::vector<SavedRun> readSavedRuns(const SourceFile& file);

} // namespace icm
