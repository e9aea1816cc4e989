// An editor that crashes may leave the server's input open, in a process that it had started.
#pragma once

#include <functional>
#include <thread>

namespace icm::lsp {

/// Calls `onGone`, on the thread that it returns, once there is no such process.
std::jthread watchEditor(int process, std::function<void()> onGone);

} // namespace icm::lsp
