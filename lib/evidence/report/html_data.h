// What the report's script is given: the ends of each trace, and the names and lines that they use.
#pragma once

#include "evidence/report/text_report.h"

namespace icm {

class HtmlData {
public:
  void addTrace(const Model& drawn, const Model& model, const Trace& trace, TraceStyle style,
                size_t verdict);
  /// The states of a component that the traces visit, in the order of their first visits.
  [[nodiscard]] std::span<const StateId> visitsOf(ComponentId id) const {
    return id < visits_.size() ? visits_[id] : std::span<const StateId>();
  }
  /// It has no `<`, so it can stand in a script element.
  [[nodiscard]] std::string json(const Model* model) const;

private:
  class Reader;
  struct File {
    const SourceFile* text;
    std::set<uint32_t> lines;
  };

  uint32_t idOf(const SourceFile& file);
  void visit(ComponentId id, StateId state);

  std::string traces_;
  std::vector<File> files_;
  std::vector<std::vector<StateId>> visits_;
  std::set<std::pair<ComponentId, StateId>> visited_;
};

} // namespace icm
