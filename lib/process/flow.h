// Where control may go from an instruction, and which variables it reads and overwrites.
#pragma once

#include "process/code.h"

namespace icm {

struct Effects {
  std::vector<const Variable*> reads;
  std::vector<const Variable*> overwrites; ///< Whole; storing one element keeps the others.

  void read(const Expr& expr);
  void store(const Expr& place);
  void match(const Pattern& pattern);
};

Effects effectsOf(const Instruction& instruction);

/// Whether control may go on to the instruction after one of this kind.
bool fallsThrough(Instruction::Kind kind);
/// A Reply leads to the Serve. Nothing leads to a Spin, or to the state after a failure.
std::vector<Address> successorsOf(const Instruction& instruction, Address address);
/// For each instruction, those that it is a successor of.
std::vector<std::vector<Address>> predecessorsIn(const Code& code);

inline bool jumpsBack(const Instruction& instruction, Address address) {
  return instruction.kind == Instruction::Kind::Jump && instruction.targets[0] <= address;
}

} // namespace icm
