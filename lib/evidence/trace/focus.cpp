#include "evidence/trace/focus.h"

#include <algorithm>

namespace icm {
namespace {

bool isSilentMove(const Row& row) {
  return row.kind == Row::Kind::Move && row.label.action == Action::Skip;
}

} // namespace

Focus::Focus(const Model& model, const std::optional<VariableSet>& relevant, Changes changes) {
  for (uint32_t id = 0; id < model.variables.size(); ++id) {
    const bool isState = model.variables[id].isState;
    // Processes talk through shared variables, as they do by messages.
    if (changes == Changes::Relevant)
      isRelevant_.push_back(model.variables[id].owner == model.sharedOwner ||
                            (relevant ? relevant->contains(id) : isState));
    if (isState || isRelevant(id))
      listed_.push_back(id);
  }
  std::ranges::sort(listed_, {}, [&](uint32_t id) {
    return std::tuple(model.variables[id].owner, model.variables[id].declared->span.begin, id);
  });
}

bool Focus::shows(const Row& row) const {
  if (isRelevant_.empty() || row.steps > 0 || row.fails || row.isMark || row.rule != nullptr ||
      (row.kind != Row::Kind::Statement && !isSilentMove(row)))
    return true;
  return std::ranges::any_of(row.variables,
                             [&](const auto& change) { return isRelevant(change.first); });
}

// A step that is just an assignment would else say nothing.
bool Focus::shows(const Row& row, uint32_t variable) const {
  return isRelevant(variable) || (row.steps > 0 && isSilentMove(row)) || row.rule != nullptr;
}

} // namespace icm
