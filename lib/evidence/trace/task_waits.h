// Where the tasks of a Schedule stand when a run has ended.
#pragma once

#include "evidence/trace/waiting.h"

namespace icm {

Waits describeTaskWaits(const Model& model, const World& world);

} // namespace icm
