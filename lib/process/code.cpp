#include "process/code.h"

#include <algorithm>

namespace icm {

bool Code::callsInBranch() const {
  return std::ranges::any_of(instructions, [](const Instruction& instruction) {
    return instruction.kind == Instruction::Kind::Call && instruction.chooseDepth > 0;
  });
}

} // namespace icm
