#include "passes/merge_silent.h"

#include "passes/code_edits.h"
#include "process/flow.h"
#include "process/intervals.h"

namespace icm {
namespace {

using Op = Instruction::Kind;

constexpr uint64_t WorkPerMergedInstruction = 200;

void dropClosedBranches(Instruction& choice) {
  size_t kept = 0;
  for (size_t branch = 0; branch < choice.targets.size(); ++branch) {
    if (boundsOf(choice.operands[branch]).isAlways(false))
      continue;
    std::swap(choice.operands[kept], choice.operands[branch]);
    choice.targets[kept] = choice.targets[branch];
    choice.fairBranches[kept] = choice.fairBranches[branch];
    choice.branchStarts[kept++] = choice.branchStarts[branch];
  }
  choice.operands.resize(kept);
  choice.targets.resize(kept);
  choice.branchStarts.resize(kept);
  choice.fairBranches.resize(kept);
}

void settleTests(Code& code) {
  for (Address address = 0; address < code.instructions.size(); ++address) {
    Instruction& test = code.instructions[address];
    if (test.kind == Op::Choose)
      dropClosedBranches(test);
    if (test.kind != Op::Branch && test.kind != Op::Assert && test.kind != Op::Match)
      continue;
    const CellBounds bounds = boundsOf(test.operands[0]);
    if (test.kind == Op::Match ? test.pattern.kind == Pattern::Kind::Discard && !bounds.mayFail
                               : bounds.isAlways(true))
      replaceByJump(code, address, address + 1);
    else if (test.kind == Op::Branch && bounds.isAlways(false))
      replaceByJump(code, address, test.targets[0]);
  }
}

// A jump back is left alone: a loop that takes no step is found there. So is the target of a
// Choose, which must be inside its branch.
void threadJumps(Code& code) {
  for (Address address = code.instructions.size(); address-- > 0;) {
    Instruction& jump = code.instructions[address];
    if ((jump.kind != Op::Jump && jump.kind != Op::Branch && jump.kind != Op::Match) ||
        jumpsBack(jump, address))
      continue;
    Address& target = jump.targets[0];
    if (const Instruction& next = code.instructions[target];
        next.kind == Op::Jump && !jumpsBack(next, target))
      target = next.targets[0];
  }
}

void removeUnreachableCode(Code& code) {
  std::vector<bool> isRemoved(code.instructions.size(), true);
  isRemoved[Code::FailedAddress] = false;
  for (std::vector<Address> pending{Code::StartAddress}; !pending.empty();) {
    const Address address = pending.back();
    pending.pop_back();
    if (!isRemoved[address])
      continue;
    isRemoved[address] = false;
    const Instruction& instruction = code.instructions[address];
    std::ranges::copy(successorsOf(instruction, address), std::back_inserter(pending));
    if (jumpsBack(instruction, address))
      pending.push_back(address + 1);
  }
  removeInstructions(code, isRemoved);
}

} // namespace

void mergeSilentSteps(Code& code, SizeGuard& guard) {
  guard.spend(WorkPerMergedInstruction * code.instructions.size());
  settleTests(code);
  threadJumps(code);
  removeUnreachableCode(code);
  removeIdleJumps(code);
}

} // namespace icm
