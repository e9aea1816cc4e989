// One page that works offline (docs/traces.md#the-report). Its parts are in page/.
//
// The user's text reaches the page only as escaped HTML or as JSON, which the script sets as text.
#pragma once

#include "evidence/report/html_data.h"
#include "support/diagnostics.h"

#include <iosfwd>

namespace icm {

class HtmlReport {
public:
  /// `options` are those that the verdicts depend on.
  HtmlReport(std::string file, std::string options)
      : file_(std::move(file)), options_(std::move(options)) {}

  /// `formula` is for a check that has a name.
  void addVerdict(std::string_view subject, std::string_view verdict, std::string_view reason,
                  std::string_view formula = "");
  /// Lines under the last verdict: a run on ideal counters, or an explanation.
  void addText(const std::string& text);
  /// For the last verdict. `drawn` is the model that print() gets. `trace` is one of `model`, which
  /// may be a network for that property alone.
  void addTrace(const Model& drawn, const Model& model, const Trace& trace, TraceStyle style);
  /// `model` is null if a limit came before it.
  void print(std::ostream& out, const Model* model, std::span<const Diagnostic> warnings,
             const Sources& sources) const;

private:
  std::string file_;
  std::string options_;
  std::string verdicts_;
  size_t verdictCount_ = 0;
  HtmlData data_;
};

} // namespace icm
