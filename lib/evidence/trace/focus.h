// Which rows and changes of a trace are worth a reader's time (docs/traces.md#rows).
#pragma once

#include "evidence/trace/trace.h"

namespace icm {

enum class Changes : uint8_t { Relevant, All };

class Focus {
public:
  /// It shows everything.
  Focus() = default;
  /// `relevant` is as in Trace.
  Focus(const Model& model, const std::optional<VariableSet>& relevant, Changes changes);

  /// A row that is a step always is shown.
  [[nodiscard]] bool shows(const Row& row) const;
  [[nodiscard]] bool shows(const Row& row, uint32_t variable) const;
  /// The variables that say where a run stands, by owner and then as they are declared.
  [[nodiscard]] const std::vector<uint32_t>& listed() const { return listed_; }

private:
  [[nodiscard]] bool isRelevant(uint32_t variable) const {
    return isRelevant_.empty() || isRelevant_[variable];
  }

  std::vector<bool> isRelevant_; ///< For each variable, or none if all rows are shown.
  std::vector<uint32_t> listed_;
};

} // namespace icm
