// The edits of a list of instructions that the passes on processes share. They keep what the
// verifier checks. Like the text form, they forget which calls were inlined.
#pragma once

#include "process/code.h"

namespace icm {

/// Puts a Jump in place of the instruction at `address`.
void replaceByJump(Code& code, Address address, Address target);

/// A label of an instruction that goes moves to the next that stays.
void removeInstructions(Code& code, const std::vector<bool>& isRemoved);

/// Removes each Jump to the next instruction, and each Branch to it that cannot fail.
void removeIdleJumps(Code& code);

} // namespace icm
