// icm-fold-rates FILE.flat jit|interpreter: times each fold of a termination check by itself, and
// prints a line of JSON for it.
#include "ir/reader.h"
#include "methods/insertion/fold/fold.h"
#include "support/files.h"

#include <fmt/core.h>

#include <iostream>

namespace icm {
namespace {

void timeFolds(const Machine& machine, EngineKind kind) {
  Budget budget;
  Engines engines({kind});
  const LeanGraph whole(machine.control.graph);
  std::vector<std::unique_ptr<Fold>> folds;
  for (const LeanGraph* graph = &whole;; graph = &folds.back()->result()) {
    Thresholds thresholds = findThresholds(*graph, budget);
    if (!thresholds.canFold())
      return;
    budget.resetCounts();
    const double start = budget.elapsedSeconds();
    folds.push_back(
        std::make_unique<Fold>(*graph, std::move(thresholds), IsVisible(), engines, budget));
    folds.back()->build([](uint64_t) { return false; });
    fmt::print("{{\"steps\": {}, \"states\": {}, \"seconds\": {}}}\n", budget.progress().steps,
               budget.progress().states, budget.elapsedSeconds() - start);
  }
}

} // namespace
} // namespace icm

int main(int argc, char** argv) try {
  if (argc != 3)
    throw std::invalid_argument("usage: icm-fold-rates FILE.flat jit|interpreter");
  icm::Sources sources;
  icm::Diagnostics diagnostics;
  icm::timeFolds(std::get<icm::Machine>(readModule(readFile(sources, argv[1]), diagnostics)),
                 argv[2] == std::string_view("jit") ? icm::EngineKind::Jit
                                                    : icm::EngineKind::Interpreter);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
