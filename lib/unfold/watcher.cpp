#include "unfold/watcher.h"

namespace icm {

Watcher::Watcher(const Process& process, const Watches& watches, NameTable& names)
    : ownCount_(process.code.marks.size()) {
  for (const std::string& name : process.code.marks)
    all_.push_back(names.intern(process.name + "." + name));
  all_.push_back(names.intern(FailureMark));
  for (const auto& [name, watch] : watches) {
    all_.push_back(names.intern(name));
    Watched& watched = parts_[{process.code.slots.at(watch.variable()).first, watch.part->path}];
    watched.part = watch.part;
    watched.markOfValue[watch.value] = all_.back();
  }
}

void Watcher::addMarks(uint32_t mark, bool hasFailed, Cells memory,
                       std::vector<uint32_t>& marks) const {
  if (mark != NoId)
    marks.push_back(all_[mark]);
  if (hasFailed)
    marks.push_back(all_[ownCount_]);
  for (const auto& [key, watched] : parts_)
    if (const auto found =
            watched.markOfValue.find(watched.part->valueIn(memory.subspan(key.first)));
        found != watched.markOfValue.end())
      marks.push_back(found->second);
}

} // namespace icm
