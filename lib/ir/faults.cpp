#include "ir/faults.h"

#include <algorithm>

namespace icm {

std::string_view spell(Faults faults) {
  switch (faults) {
  case Faults::Lossy: return "lossy";
  case Faults::Perfect: return "perfect";
  case Faults::Insertion: break;
  }
  return "insertion";
}

std::optional<Faults> parseFaults(std::string_view word) {
  for (const Faults faults : {Faults::Insertion, Faults::Lossy, Faults::Perfect})
    if (word == spell(faults))
      return faults;
  return std::nullopt;
}

Queue::Outcome Queue::step(const Label& label) {
  const Word content = word();
  switch (label.action) {
  case Action::Write: messages_.push_back(label.message); return Outcome::Done;
  case Action::Read:
    if (content.empty() || content.front() != label.message)
      return Outcome::Inserted;
    ++head_;
    return Outcome::Done;
  case Action::Empty: return content.empty() ? Outcome::Done : Outcome::Blocked;
  case Action::NotIn:
    return std::ranges::find(content, label.message) == content.end() ? Outcome::Done
                                                                      : Outcome::Blocked;
  default: return Outcome::Done;
  }
}

} // namespace icm
