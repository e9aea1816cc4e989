// Errors and warnings about the user's input:
//
//   count.icm:9:12: error: unknown name 'm'
//       9 |   repeat { m.inc(); } until n.is_zero();
//         |            ^
#pragma once

#include "support/source.h"

#include <iosfwd>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

namespace icm {

struct Note {
  Span span;
  std::string message;
};

struct Diagnostic {
  enum class Severity : uint8_t { Error, Warning };
  Span span;
  std::string message;
  std::vector<Note> notes;
  Severity severity = Severity::Error;
};

/// An error after which a phase cannot go on.
class InputError : public std::runtime_error {
public:
  InputError(Span span, const std::string& message, std::vector<Note> notes = {})
      : std::runtime_error(message), diagnostic_{span, message, std::move(notes)} {}
  [[nodiscard]] const Diagnostic& diagnostic() const { return diagnostic_; }

private:
  Diagnostic diagnostic_;
};

/// Ends a phase whose errors are already in Diagnostics.
class ErrorsReported : public std::exception {};

class Diagnostics {
public:
  static constexpr size_t MaxErrors = 20;

  /// Only the first report for a place is kept: every instance of a machine repeats its errors.
  /// Throws InputError past MaxErrors.
  void report(Diagnostic diagnostic);
  void error(Span span, std::string message, std::vector<Note> notes = {}) {
    report({span, std::move(message), std::move(notes)});
  }
  void warning(Span span, std::string message, std::vector<Note> notes = {}) {
    report({span, std::move(message), std::move(notes), Diagnostic::Severity::Warning});
  }

  [[nodiscard]] bool hasErrors() const { return errors_ > 0; }
  /// Throws ErrorsReported if there are any.
  void stopOnErrors() const;

  /// What has been reported since the last call, in source order.
  std::vector<Diagnostic> take();

private:
  std::vector<Diagnostic> pending_;
  std::set<std::pair<Location, Diagnostic::Severity>> places_;
  size_t errors_ = 0;
};

void printDiagnostic(std::ostream& out, const Sources& sources, const Diagnostic& diagnostic);

} // namespace icm
