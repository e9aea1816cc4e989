#include "lower/code_builder.h"

#include "process/flow.h"
#include "support/diagnostics.h"
#include "support/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace icm {
namespace {

using Op = Instruction::Kind;

constexpr size_t MaxInlinedNodes = 1'000'000;
constexpr uint64_t WorkPerInlinedNode = 500;

} // namespace

CodeBuilder::CodeBuilder(const Actor& actor, Target& target, SizeGuard& guard, bool mayHalt)
    : actor_(actor), target_(target), guard_(guard) {
  if (mayHalt)
    code_.mayHalt = temporary(boolType(), actor.span).variable;
  code_.marks.assign(actor.marks.begin(), actor.marks.end());
  code_.watches = actor.watches;
  for (const auto& [name, watch] : code_.watches)
    slotOf(*watch.variable());
  emit({Op::Failed});
}

Address CodeBuilder::append(Instruction instruction) {
  spend(1);
  instruction.isAtomic = isAtomic_;
  instruction.chooseDepth = chooseDepth_;
  instruction.statement = statement_;
  instruction.inlining = inlining_;
  code_.instructions.push_back(std::move(instruction));
  return here() - 1;
}

Address CodeBuilder::emit(Instruction instruction) {
  if (!usesShared(instruction))
    return append(std::move(instruction));
  const bool wasAtomic = startAtomic(instruction.span);
  // A write to a full channel gives way. As a branch, it then has not read its variables yet.
  const bool mayWait = instruction.kind == Op::ChannelStep && instruction.action == Action::Write;
  if (mayWait) {
    land({append(
        onlyBranch(constantExpr(boolType(), {1}, instruction.span), instruction.span.begin))});
    ++chooseDepth_;
  }
  const Address address = appendWithShared(std::move(instruction));
  chooseDepth_ -= mayWait ? 1 : 0;
  isAtomic_ = wasAtomic;
  return address;
}

Instruction CodeBuilder::onlyBranch(const Expr& guard, Location start) {
  Instruction choice{Op::Choose, guard.span, {guard}};
  choice.branchStarts = {start};
  choice.fairBranches = {0};
  return choice;
}

bool CodeBuilder::startAtomic(Span span) {
  if (!isAtomic_)
    append({Op::Atomic, span});
  return std::exchange(isAtomic_, true);
}

bool CodeBuilder::usesShared(const Instruction& instruction) const {
  const auto isCopy = [&](const Variable* variable) { return isCopy_.contains(variable); };
  return !isCopy_.empty() && (std::ranges::any_of(effectsOf(instruction).reads, isCopy) ||
                              std::ranges::any_of(variablesStoredBy(instruction), isCopy));
}

Address CodeBuilder::appendWithShared(Instruction instruction) {
  const Span span = instruction.span;
  const Effects effects = effectsOf(instruction);
  const std::vector<const Variable*> stored = variablesStoredBy(instruction);
  const auto call = [&](const std::shared_ptr<const Signature>& procedure,
                        std::vector<Expr> arguments, Pattern result) {
    arguments.insert(arguments.begin(), target_.sharedOwner);
    append({Op::Call, span, std::move(arguments), {}, {}, procedure});
    append({Op::Await, span, {}, {}, std::move(result)});
  };
  for (const auto& [copy, accessors] : copies_)
    if (std::ranges::count(effects.reads, copy) > 0 ||
        std::ranges::count(stored, copy) > std::ranges::count(effects.overwrites, copy))
      call(accessors->get, {}, {Pattern::Kind::Bind, placeOf(*copy, span)});
  const Address address = append(std::move(instruction));
  for (const auto& [copy, accessors] : copies_)
    if (std::ranges::count(stored, copy) > 0)
      call(accessors->set, {placeOf(*copy, span)},
           {Pattern::Kind::Bind, temporary(nothingType(), span)});
  return address;
}

const Variable& CodeBuilder::copyOf(const Variable& shared) {
  const auto known =
      std::ranges::find_if(copies_, [&](auto& one) { return one.second->variable == &shared; });
  if (known != copies_.end())
    return *known->first;
  const Variable* copy = temporary(shared.type, shared.span).variable;
  copies_.emplace_back(copy, &*std::ranges::find(target_.shared, &shared, &Accessors::variable));
  isCopy_.insert(copy);
  return *copy;
}

void CodeBuilder::compileAccessors(const Accessors& accessors) {
  const auto& [variable, get, set] = accessors;
  const Span span = variable->span;
  const Expr place = placeOf(*variable, span);
  const Expr value = temporary(variable->type, span);
  addEntry({Op::Enter, span, {}, {}, {}, get});
  append({Op::Reply, span, {place}, {}, {}, get});
  addEntry({Op::Enter, span, {value}, {}, {}, set});
  append({Op::Assign, span, {place, value}});
  append({Op::Reply, span, {}, {}, {}, set});
}

void CodeBuilder::addEntry(Instruction entry) {
  code_.entries[entry.procedure->name] = here();
  land({Code::StartAddress});
  append(std::move(entry));
}

void CodeBuilder::setMayHalt(bool value, Span span) {
  if (code_.mayHalt != nullptr)
    assign(placeOf(*code_.mayHalt, span), constantExpr(boolType(), {value ? 1 : 0}, span));
}

void CodeBuilder::land(const std::vector<Address>& jumps) {
  for (const Address jump : jumps)
    code_.instructions[jump].targets.push_back(here());
}

void CodeBuilder::spend(size_t nodes) {
  guard_.spend(nodes * WorkPerInlinedNode);
  nodes_ += nodes;
  if (nodes_ > MaxInlinedNodes)
    throw InputError(actor_.span, fmt::format("'{}' is too large: with its calls inlined it has "
                                              "more than {} parts",
                                              actor_.name, withCommas(MaxInlinedNodes)));
}

Slot& CodeBuilder::slotOf(const Variable& variable) {
  std::vector<int64_t>& memory = code_.initialMemory;
  const auto [entry, isNew] =
      code_.slots.try_emplace(&variable, Slot{memory.size(), variable.type->cells});
  if (isNew) {
    spend(variable.type->cells / 8);
    memory.insert(memory.end(), variable.initial.begin(), variable.initial.end());
    target_.renumber(*variable.type, std::span(memory).last(variable.type->cells));
  }
  return entry->second;
}

Expr CodeBuilder::placeOf(const Variable& variable, Span span) {
  if (variable.isShared && actor_.name != SharedName)
    return placeOf(copyOf(variable), span);
  Expr place = variableExpr(variable, span);
  place.index = slotOf(variable).first;
  return place;
}

Expr CodeBuilder::temporary(const Type* type, Span span) {
  return placeOf(target_.system.variables.emplace_back(Variable{"", span, type, leastValue(*type)}),
                 span);
}

void CodeBuilder::assign(Expr place, Expr value) {
  const Span span = value.span;
  emit({Op::Assign, span, {std::move(place), std::move(value)}});
}

} // namespace icm
