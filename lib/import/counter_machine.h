// The paper's lower-bound reduction: a deterministic two-counter machine (docs/paper.md)
// becomes a program over two yardsticks of the standard library.
//
//   level 2                     use a, b = Yardstick<2>;
//   again: inc a                process main { ... loop { match line {
//   jz a done                     0 => { a.inc(); line = 1; } ...
//
// An insertion makes a yardstick block, never miscount, so the program runs forever just if the
// counter machine does.
#pragma once

#include "ir/machine.h"
#include "support/diagnostics.h"

namespace icm {

class CounterMachine {
public:
  /// Each of `defines` is `level=N`. Throws ErrorsReported or InputError.
  CounterMachine(const SourceFile& file, const std::vector<const SourceFile*>& defines,
                 Sources& sources, Diagnostics& diagnostics);

  /// The program, in the language.
  [[nodiscard]] const SourceFile& program() const { return *program_; }
  /// The instruction that a place in the program came from, if any. Other places stay as they are.
  [[nodiscard]] Location originOf(Location place) const;
  [[nodiscard]] Span originOf(Span span) const {
    const Location origin = originOf(span.begin);
    return origin == span.begin ? span : Span{origin, 0};
  }
  /// Makes the edges that came from the program name their instructions.
  void restoreOrigins(Network& network) const;

private:
  const SourceFile* program_;
  std::vector<Location> originOfLine_; ///< Of the program.
};

/// Whether text with no telling extension starts with `level`.
bool looksLikeCounterMachine(std::string_view text);

} // namespace icm
