#include "methods/explicit/frame_packer.h"

#include "process/liveness.h"

namespace icm {
namespace {

/// The least cell of a type, and how far the greatest is above it.
std::pair<int64_t, uint64_t> extentOf(const Type& type, const System& system) {
  if (type.isData())
    return {type.scalar().low, static_cast<uint64_t>(type.scalar().high) - type.scalar().low};
  return {0,
          type.scalar().is(Type::Kind::Channel) ? system.channels.size() : system.processes.size()};
}

void addRun(std::vector<FrameShape::Run>& runs, FrameShape::Run run) {
  if (!runs.empty() && runs.back().last == run.first)
    runs.back().last = run.last;
  else if (run.first < run.last)
    runs.push_back(run);
}

} // namespace

FrameShape::FrameShape(const System& system, const ProcessCode& process, SizeGuard& guard)
    : fields(FirstVariable), size(Frame::FirstVariable + process.code->initialMemory.size()) {
  const Code& code = *process.code;
  std::vector<std::vector<const Slot*>> slots = liveSlots(code, process.watched, guard);
  std::set<const Slot*> kept;
  const auto widen = [&](Field field, uint64_t most) {
    fields[field] = std::max<unsigned>(fields[field], std::bit_width(most));
  };
  for (const Instruction& instruction : code.instructions) {
    const Address address = placeOf.size();
    placeOf.push_back(isRestingPlace(instruction, process.watched) ? places.size() : NoId);
    if (placeOf.back() == NoId)
      continue;
    places.push_back(address);
    kept.insert(slots[address].begin(), slots[address].end());
    widen(OpenChoices, instruction.chooseDepth);
    widen(Serving, instruction.kind == Instruction::Kind::Serve ? system.processes.size() : 0);
    widen(Awaiting, instruction.kind == Instruction::Kind::Await ? system.processes.size() : 0);
  }
  widen(Place, places.size() - 1);
  widen(Mark, code.marks.size());

  std::map<size_t, const Variable*> inOrder;
  for (const auto& [variable, slot] : code.slots)
    if (kept.contains(&slot) && slot.cells > 0)
      inOrder[slot.first] = variable;
  std::map<const Slot*, Run> runOf;
  for (const auto& [first, variable] : inOrder) {
    const auto [low, extent] = extentOf(*variable->type, system);
    Run& run = runOf[&code.slots.at(variable)];
    run.first = cells.size();
    for (size_t cell = first; cell < first + variable->type->cells; ++cell) {
      cells.push_back({static_cast<uint32_t>(Frame::FirstVariable + cell), low});
      fields.push_back(std::bit_width(extent));
      if (process.watched.contains(variable))
        watchedCells.push_back(cells.back().index);
    }
    run.last = cells.size();
    if (process.watched.contains(variable))
      addRun(watched, run);
  }
  for (const Address address : places) {
    std::ranges::sort(slots[address], {}, &Slot::first);
    live.emplace_back();
    for (const Slot* slot : slots[address])
      addRun(live.back(), runOf[slot]);
  }
}

FramePacker::FramePacker(const FrameShape& shape, std::span<const BitField> fields)
    : shape_(shape), fields_(fields) {
  for (const auto& [index, low] : shape.cells)
    cells_.push_back(
        {fields[FrameShape::FirstVariable + cells_.size()], static_cast<uint64_t>(low), index});
  for (size_t index = 0; index < fields.size(); ++index) {
    if (index == FrameShape::Serving || index == FrameShape::Awaiting)
      continue;
    if (others_.empty() || others_.back().first != fields[index].word)
      others_.emplace_back(fields[index].word, ~uint64_t{0});
    others_.back().second &= ~(fields[index].mask << fields[index].shift);
  }
}

} // namespace icm
