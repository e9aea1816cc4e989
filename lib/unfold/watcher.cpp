#include "unfold/watcher.h"

namespace icm {

Watcher::Watcher(const Process& process, const Watches& watches, NameTable& names)
    : ownCount_(process.code.marks.size()) {
  for (const std::string& name : process.code.marks)
    all_.push_back(names.intern(process.name + "." + name));
  all_.push_back(names.intern(FailureMark));
  for (const auto& [name, watch] : watches) {
    all_.push_back(names.intern(name));
    const size_t first = process.code.slots.at(watch.variable).first + watch.offset;
    parts_[{first, watch.value.size()}][watch.value].push_back(all_.back());
  }
}

void Watcher::addMarks(uint32_t mark, bool hasFailed, Cells memory,
                       std::vector<uint32_t>& marks) const {
  if (mark != NoId)
    marks.push_back(all_[mark]);
  if (hasFailed)
    marks.push_back(all_[ownCount_]);
  for (const auto& [cells, byValue] : parts_) {
    const Cells value = memory.subspan(cells.first, cells.second);
    if (const auto found = byValue.find(Value(value.begin(), value.end())); found != byValue.end())
      marks.insert(marks.end(), found->second.begin(), found->second.end());
  }
}

} // namespace icm
