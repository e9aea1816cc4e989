// Under `ulimit`, an allocation may fail anywhere, and not all code survives that: one of Abseil's
// tables that fails to grow crashes when it is destroyed. So a program holds some memory back, and
// gives it up when the rest runs out. The work then goes on to its next tick, and is stopped there.
#pragma once

namespace icm {

/// Does nothing without such a limit. It sets the handler of `new`, so the library does not call
/// it.
void holdMemoryCushion();

/// If the cushion has been given up, takes it back. False if there is no room for it.
[[nodiscard]] bool renewMemoryCushion();

} // namespace icm
