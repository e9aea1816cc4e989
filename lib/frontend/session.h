// What every command has: its inputs' text, its diagnostics, its limits and its progress line.
#pragma once

#include "frontend/console.h"
#include "frontend/progress_line.h"
#include "ir/machine.h"
#include "support/descriptor.h"
#include "support/diagnostics.h"

#include <functional>

namespace icm {

struct System;

enum ExitStatus : uint8_t {
  Success = 0,
  OneFails = 1,
  BadInput = 2,
  OneIsUnknown = 3,
  InternalError = 70, ///< EX_SOFTWARE
};

/// No time limit, and three quarters of the memory that the process may use.
Limits defaultLimits();

struct OutputOptions {
  std::string path;
  bool hasOrigins = false;
};

class Session {
public:
  Session(const Console& console, Limits limits);

  /// Runs `command`, and turns what it throws into messages and an exit status.
  int run(const std::function<int()>& command);

  /// These clear the progress line and print pending warnings first.
  std::ostream& out();
  std::ostream& err();
  /// Null if nobody can be asked.
  [[nodiscard]] std::istream* in() const { return console_.in; }
  [[nodiscard]] const Console& console() const { return console_; }
  /// The errors and warnings that have gone to err().
  [[nodiscard]] const std::vector<Diagnostic>& printed() const { return printed_; }
  /// To the file at `path`, whole or not at all; to out() if `path` is empty or `-`. A failure is
  /// reported and sets the exit status, but is not thrown: other files may still be written.
  void write(const std::string& path, const Printing& print);
  void write(const OutputOptions& output, const Module& module);
  void write(const OutputOptions& output, const System& system);
  void warn(Span span, std::string message);
  /// See ProgressLine. Null ends it.
  void logProgress(std::function<uint64_t()> bytesOfOtherRanks) {
    progress_.bytesOfOtherRanks = std::move(bytesOfOtherRanks);
  }

  Sources sources;
  Diagnostics diagnostics;
  Budget budget;

private:
  void print(const Diagnostic& diagnostic);
  int fail(const Diagnostic& diagnostic, int status);

  Console console_;
  ProgressLine progress_;
  std::vector<Diagnostic> printed_;
  bool hasLostFile_ = false;
};

} // namespace icm
