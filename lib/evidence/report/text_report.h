// Verdicts and traces for a terminal (docs/traces.md).
#pragma once

#include "decide/result.h"
#include "evidence/trace/focus.h"

#include <iosfwd>

namespace icm {

struct TraceStyle {
  Calls calls = Calls::Folded;
  /// Of a prefix or a loop. Without it, a screenful of any but a short run.
  std::optional<uint64_t> rows;
  Changes changes = Changes::Relevant;
};

void printVerdict(std::ostream& out, std::string_view subject, std::string_view verdict,
                  std::string_view reason);
void printTrace(std::ostream& out, const Model& model, const Trace& trace, TraceStyle style);
/// Rows with no heading.
void printRows(std::ostream& out, const Model& model, std::span<const Row> rows,
               const Focus& focus);
void printSentences(std::ostream& out, std::span<const std::string> sentences);
void printStatistics(std::ostream& out, const Statistics& figures);

} // namespace icm
