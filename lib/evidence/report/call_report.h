// A run on ideal counters, for a terminal and as JSON (docs/counters.md#runs).
#pragma once

#include "evidence/report/text_report.h"
#include "evidence/trace/call_trace.h"

namespace icm {

void printCalls(std::ostream& out, const Sources& sources, const CallTrace& trace,
                TraceStyle style);
/// The object that is its `witness`. It has no lists if they would have more than `rowsListed`
/// rows.
void printJsonCalls(std::ostream& out, const Sources& sources, const CallTrace& trace,
                    uint64_t rowsListed);

} // namespace icm
