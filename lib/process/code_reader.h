// Reads the lines of one process: its variables, marks and watches, its labels and instructions.
#pragma once

#include "process/expression_reader.h"
#include "support/diagnostics.h"
#include "support/name_table.h"

namespace icm {

/// The `procedure` lines, by their symbols.
using Signatures = std::map<std::string_view, std::shared_ptr<const Signature>>;

class CodeReader {
public:
  CodeReader(System& system, Process& process, ExpressionReader& expressions,
             const Signatures& signatures);

  /// Throws InputError.
  void readLine(Scanner& in);
  /// Turns labels into addresses.
  void finish(Diagnostics& diagnostics);

private:
  struct LabelUse {
    std::string_view label;
    Span span;
    Address user;
    size_t index; ///< Among its targets.
  };

  [[nodiscard]] Address here() const { return code_.instructions.size(); }
  bool readDeclaration(Scanner& in);
  void readVariable(Scanner& in, bool isLocal);
  void readWatch(Scanner& in);
  void readLabel(Scanner& in);
  // These fill in the last instruction.
  void readTarget(Scanner& in, Instruction& instruction);
  void readBranch(Scanner& in, Location start, Instruction& choice);
  void readTest(Scanner& in, Instruction& test);
  void readCall(Scanner& in, Instruction& instruction);
  void readEntry(Scanner& in, Instruction& entry);
  void readStep(Scanner& in, Instruction& step);
  void readOperands(Scanner& in, Instruction& instruction);
  void noteStatement(const Instruction& instruction);

  System& system_;
  Process& process_;
  Code& code_;
  ExpressionReader& expressions_;
  const Signatures& signatures_;
  NameTable marks_;
  std::map<std::string_view, Address> labels_;
  std::vector<LabelUse> uses_;
  std::vector<Span> openBraces_;
  std::shared_ptr<const Signature> entered_;
};

} // namespace icm
