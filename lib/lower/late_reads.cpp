#include "lower/late_reads.h"

#include "process/flow.h"
#include "process/intervals.h"
#include "support/diagnostics.h"

#include <utility>

namespace icm {
namespace {

class LateReadSearch {
public:
  LateReadSearch(const System& system, SizeGuard& guard) : system_(system), guard_(guard) {}

  void run() {
    for (const Process& process : system_.processes)
      for (Address address = 0; address < process.code.instructions.size(); ++address)
        if (const Instruction& start = process.code.instructions[address];
            start.kind == Op::Atomic) {
          block_ = start.span;
          follow(process.code, {address + 1, NoId}, false);
        }
  }

private:
  using Op = Instruction::Kind;
  /// An instruction, and where a channel step before it stands, or NoId.
  using Point = std::pair<Address, Location>;

  /// The first channel steps that may have been taken at the end, with NoId for none.
  std::set<Location> follow(const Code& code, Point start, bool isCalled) {
    std::set<Location> atEnd;
    std::set<std::pair<Address, bool>> seen;
    for (std::vector<Point> pending{start}; !pending.empty();) {
      const auto [address, step] = pending.back();
      pending.pop_back();
      const Instruction& instruction = code.instructions[address];
      if ((!isCalled && !instruction.isAtomic) || !seen.emplace(address, step != NoId).second)
        continue;
      guard_.spend(WorkPerPoint);
      if (instruction.kind == Op::Reply) {
        atEnd.insert(step);
        continue;
      }
      const bool entersCall =
          instruction.kind == Op::Call && (isCalled || code.instructions[address + 1].isAtomic);
      for (const Location after :
           entersCall ? followCall(instruction, step) : std::set{stepAfter(instruction, step)})
        for (const Address next : waysFrom(instruction, address))
          pending.emplace_back(next, after);
    }
    return atEnd;
  }

  /// It may be a call to any instance that has the procedure, unless the code names one.
  std::set<Location> followCall(const Instruction& call, Location step) {
    std::set<Location> atEnd;
    const Expr& callee = call.operands[0];
    for (ProcessId id = 0; id < system_.processes.size(); ++id) {
      const Code& code = system_.processes[id].code;
      const auto entry = code.entries.find(call.procedure->name);
      if (entry == code.entries.end() ||
          (callee.is(Expr::Kind::Constant) && std::cmp_not_equal(callee.value[0], id)))
        continue;
      const auto [known, isNew] = calls_.try_emplace({id, entry->second, step != NoId});
      if (isNew)
        known->second = follow(code, {entry->second, step}, true);
      atEnd.insert(known->second.begin(), known->second.end());
    }
    return atEnd;
  }

  [[nodiscard]] Location stepAfter(const Instruction& instruction, Location step) const {
    if (instruction.kind != Op::ChannelStep && instruction.kind != Op::Timeout)
      return step;
    if (step == NoId)
      return instruction.span.begin;
    if (instruction.action != Action::Write)
      throw InputError(instruction.span,
                       "only the first channel step of an 'atomic' block may be a read, a test or "
                       "a timeout; end the block before this",
                       {{{step, 1}, "a channel step may come before it here"},
                        {{block_.begin, 1}, "the block starts here"}});
    return step;
  }

  /// Without those that a constant switches off.
  static std::vector<Address> waysFrom(const Instruction& instruction, Address address) {
    std::vector<Address> ways = successorsOf(instruction, address);
    if (instruction.kind != Op::Branch && instruction.kind != Op::Choose)
      return ways;
    for (size_t index = instruction.operands.size(); index-- > 0;) {
      const CellBounds condition = boundsOf(instruction.operands[index]);
      if (instruction.kind == Op::Branch && condition.isAlways(false))
        ways.pop_back();
      else if (condition.isAlways(instruction.kind == Op::Branch))
        ways.erase(ways.begin() + static_cast<ptrdiff_t>(index));
    }
    return ways;
  }

  static constexpr uint64_t WorkPerPoint = 50;

  const System& system_;
  SizeGuard& guard_;
  Span block_;
  std::map<std::tuple<ProcessId, Address, bool>, std::set<Location>> calls_;
};

} // namespace

void rejectLateReads(const System& system, SizeGuard& guard) {
  LateReadSearch(system, guard).run();
}

} // namespace icm
