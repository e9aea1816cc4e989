#include "verify/length_trail.h"

#include "verify/claims.h"

#include <algorithm>

namespace icm::proof {

LengthTrail::LengthTrail(const Automaton& control, const LengthAtoms& atoms)
    : control_(control), atoms_(atoms), isAtomic_(control.statesWith(AtomicMark)),
      positions_{{control.graph.initial(), std::vector<bool>(atoms.size())}} {}

LengthTrail::Position LengthTrail::positionIn(StateId state, const std::vector<Content>& channels) {
  Position position{state, positions_.back().atoms};
  for (size_t index = 0; index < atoms_.size(); ++index) {
    const bool holds = channels[atoms_[index].channel].size() > atoms_[index].bound;
    if (!holds)
      wasShort_.insert(atoms_[index].channel);
    if (!isAtomic_[state])
      position.atoms[index] = holds;
  }
  return position;
}

void LengthTrail::addStep(StateId state, const std::vector<Content>& channels) {
  positions_.push_back(positionIn(state, channels));
}

void LengthTrail::addLoss(const std::vector<Content>& channels) {
  if (Position position = positionIn(positions_.back().state, channels);
      position != positions_.back())
    positions_.push_back(std::move(position));
}

void LengthTrail::beginLoop() {
  loopStart_ = positions_.size() - 1;
  wasShort_.clear();
}

bool LengthTrail::measures(ChannelId channel) const {
  return std::ranges::count(atoms_, channel, &LengthAtom::channel) > 0;
}

bool LengthTrail::settles(const Property& property) const {
  const size_t loopStart = loopStart_.value_or(positions_.size() - 1);
  require(positions_[loopStart] == positions_.back(), "the loop does not close");
  std::vector<StateId> all(positions_.size() - (loopStart_ ? 1 : 0));
  std::iota(all.begin(), all.end(), 0);
  Automaton seen{Graph(all.size(), 0, {})};
  const auto addMark = [&](std::string_view name, absl::FunctionRef<bool(const Position&)> has) {
    std::ranges::copy_if(all, std::back_inserter(seen.marks.emplace_back(std::string(name)).states),
                         [&](StateId at) { return has(positions_[at]); });
  };
  for (const std::string_view name : property.marks())
    if (!isLengthAtom(name)) {
      const std::vector<bool> has = control_.statesWith(name);
      addMark(name, [&](const Position& position) -> bool { return has[position.state]; });
    }
  for (size_t index = 0; index < atoms_.size(); ++index)
    addMark(atoms_[index].name,
            [&](const Position& position) -> bool { return position.atoms[index]; });
  return seeksState(property.question) ? seen.statesWhere(property.formulas[0])[loopStart]
                                       : holdsOnLasso(soughtBy(property), seen, all, loopStart);
}

} // namespace icm::proof
