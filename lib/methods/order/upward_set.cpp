#include "methods/order/upward_set.h"

#include <algorithm>

namespace icm {

uint32_t UpwardSet::findSubword(uint32_t root) {
  pending_.assign({{root, 0}});
  while (!pending_.empty()) {
    const auto [branch, taken] = pending_.back();
    pending_.pop_back();
    if (branches_[branch].shortestRest == 0)
      return branches_[branch].tag;
    for (uint32_t id = branches_[branch].firstChild; id != NoId; id = branches_[id].sibling) {
      const Branch& child = branches_[id];
      size_t position = taken;
      while (position + child.shortestRest < word_.size() && word_[position] != child.letter)
        ++position;
      budget_.tick(1 + ((position - taken) / 16));
      if (position + child.shortestRest < word_.size())
        pending_.emplace_back(id, position + 1);
    }
  }
  return NoId;
}

uint32_t UpwardSet::addBranch(Branch branch) {
  budget_.reserveId(branches_, "messages");
  branches_.push_back(branch);
  return branches_.size() - 1;
}

uint32_t UpwardSet::find(StateId state, const Contents& contents) {
  word_.clear();
  for (uint64_t channel = 0; channel < contents.size(); ++channel)
    for (const MessageId message : contents[channel])
      word_.push_back((channel << 32) | message);
  budget_.tick(1 + word_.size());
  return roots_[state] == NoId ? NoId : findSubword(roots_[state]);
}

bool UpwardSet::insert(StateId state, const Contents& contents, uint32_t tag) {
  if (find(state, contents) != NoId)
    return false;
  if (roots_[state] == NoId)
    roots_[state] = addBranch({});
  uint32_t branch = roots_[state];
  uint32_t rest = word_.size();
  for (const uint64_t letter : word_) {
    branches_[branch].shortestRest = std::min(branches_[branch].shortestRest, rest--);
    uint32_t child = branches_[branch].firstChild;
    while (child != NoId && branches_[child].letter != letter)
      child = branches_[child].sibling;
    if (child == NoId) {
      child = addBranch({letter, NoId, branches_[branch].firstChild});
      branches_[branch].firstChild = child;
    }
    branch = child;
  }
  branches_[branch].shortestRest = 0;
  branches_[branch].tag = tag;
  return true;
}

} // namespace icm
