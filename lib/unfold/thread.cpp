#include "unfold/thread.h"

#include "process/liveness.h"
#include "support/varint.h"

#include <algorithm>

namespace icm {
namespace {

using Op = Instruction::Kind;

constexpr uint64_t WorkPerInstruction = 15;
constexpr uint64_t WorkPerNode = 4;

} // namespace

Thread::Thread(const Code& code, Watches watches, SizeGuard& guard, ComponentMap* map)
    : code_(code), watches_(std::move(watches)), watched_(variablesOf(watches_)), guard_(guard),
      live_(liveSlots(code_, watched_, guard)), memory_(code_.initialMemory),
      isWatched_(memory_.size()),
      journal_(map != nullptr ? std::make_unique<Journal>(code_, *map) : nullptr) {
  for (const auto& [variable, slot] : code_.slots)
    for (size_t cell = slot.first; cell < slot.first + slot.cells; ++cell)
      isWatched_[cell] = watched_.contains(variable) && !code_.showsAtOnce;
}

Cells Thread::valueOf(const Variable& variable) const {
  const Slot& slot = code_.slots.at(&variable);
  return Cells(memory_).subspan(slot.first, slot.cells);
}

Atomicity Thread::atomicity() const {
  if (instruction().kind == Op::Atomic)
    return Atomicity::Start;
  return instruction().isAtomic && instruction().kind != Op::Stop ? Atomicity::Inside
                                                                  : Atomicity::Outside;
}

bool Thread::satisfies(const Watch& watch) const {
  return watch.part->valueIn(valueOf(*watch.variable())) == watch.value;
}

void Thread::setMemory(Cells memory) {
  if (memory.data() != memory_.data())
    std::ranges::copy(memory, memory_.begin());
}

std::span<const uint8_t> Thread::pack() {
  key_.clear();
  // Adding one makes NoId the shortest number.
  for (const uint32_t field :
       {control.address, control.mark, control.openChoices, control.serving, control.awaiting})
    appendVarint(key_, static_cast<uint32_t>(field + 1));
  for (const Slot* slot : live_[control.address])
    for (const int64_t cell : Cells(memory_).subspan(slot->first, slot->cells))
      appendVarint(key_, cell);
  guard_.spend(WorkPerNode * key_.size());
  return key_;
}

void Thread::unpack(std::span<const uint8_t> key) {
  guard_.spend(WorkPerNode * key.size());
  if (journal_)
    journal_->clear();
  for (uint32_t* field :
       {&control.address, &control.mark, &control.openChoices, &control.serving, &control.awaiting})
    *field = takeVarint(key) - 1;
  for (const Slot* slot : live_[control.address])
    for (int64_t& cell : std::span(memory_).subspan(slot->first, slot->cells))
      cell = static_cast<int64_t>(takeVarint(key));
}

void Thread::goTo(Address target) {
  const uint32_t from = instruction().chooseDepth;
  control.address = target;
  const uint32_t to = instruction().chooseDepth;
  if (to > from)
    control.openChoices += to - from;
  else
    control.openChoices -= std::min(control.openChoices, from - to);
}

void Thread::store(const std::vector<Binding>& bindings) {
  for (const Binding& binding : bindings) {
    std::ranges::copy(binding.value, memory_.data() + binding.address);
    if (journal_)
      journal_->store(control.address, binding.address, binding.value.size());
  }
}

bool Thread::changesWatched(const std::vector<Binding>& bindings) const {
  return std::ranges::any_of(bindings, [&](const Binding& binding) {
    return isWatched_[binding.address] &&
           !std::equal(binding.value.begin(), binding.value.end(), &memory_[binding.address]);
  });
}

Thread::Outcome Thread::execute(bool isForced) {
  const Instruction& current = instruction();
  if (current.kind == Op::Mark && control.mark != NoId && !isForced)
    return Outcome::IsStep;
  const std::vector<Expr>& operands = current.operands;
  Evaluator values = evaluator();
  bindings_.clear();
  if (journal_)
    journal_->visit(control.address);
  bool goesOn = true;
  switch (current.kind) {
  case Op::Assign: bindings_.push_back(values.bind(operands[0], values.value(operands[1]))); break;
  case Op::Assert:
  case Op::Branch: goesOn = values.scalar(operands[0]) != 0; break;
  case Op::Match:
    goesOn =
        values.match(current.pattern, *operands[0].type, values.value(operands[0]), &bindings_);
    break;
  case Op::Jump: goesOn = false; break;
  case Op::Mark: control.mark = current.mark; break;
  default: return Outcome::IsStep;
  }
  guard_.spend(WorkPerInstruction + (WorkPerNode * values.work()));
  if (values.fault() || (current.kind == Op::Assert && !goesOn))
    return Outcome::Fails;
  const bool isInitial =
      declared_ && current.isDeclaration && declared_->insert(operands[0].variable).second;
  if (!isForced && !isInitial && changesWatched(bindings_))
    return Outcome::IsStep;
  store(bindings_);
  // A trace has a row for one that is computed.
  if (isInitial && journal_ && operands[1].is(Expr::Kind::Constant))
    journal_->noteInitialValue(bindings_[0].address, bindings_[0].value);
  goTo(goesOn ? control.address + 1 : current.targets[0]);
  return Outcome::Done;
}

void Thread::forceStep() {
  if (execute(true) == Outcome::Fails)
    fail();
}

uint32_t Thread::closeRecord() {
  return journal_->close(memory_);
}

void Thread::presetDeclarations() {
  for (const Instruction& instruction : code_.instructions)
    if (const std::vector<Expr>& operands = instruction.operands;
        instruction.isDeclaration && operands[1].is(Expr::Kind::Constant) &&
        fits(*operands[0].type, operands[1].value))
      store({{operands[0].index, operands[1].value}});
}

void Thread::start() {
  declared_.emplace();
  settle();
  declared_.reset();
}

void Thread::settle() {
  if (shortcut && !declared_ && shortcut(control, memory_))
    return;
  // Brent's cycle detection, on the states at the jumps that close a loop.
  std::vector<uint8_t> saved;
  Address savedAt = NoId;
  Address outermost = 0;
  for (uint64_t laps = 0, nextSave = 1;;) {
    const Address address = control.address;
    if (instruction().kind == Op::Jump && instruction().targets[0] <= address) {
      outermost = std::max(outermost, address);
      if (address == savedAt && std::ranges::equal(pack(), saved)) {
        goTo(outermost + 1);
        return;
      }
      if (++laps == nextSave) {
        nextSave *= 2;
        outermost = savedAt = address;
        pack();
        saved = key_;
      }
    }
    const Outcome outcome = execute(false);
    if (outcome == Outcome::Fails && code_.showsAtOnce)
      fail();
    if (outcome != Outcome::Done)
      return;
  }
}

} // namespace icm
