// What icm's own programs do about signals. The C++ library calls none of this.
#pragma once

namespace icm {

/// Undoes what a parent may have ignored: SIGPIPE ends the program quietly, and a child's status
/// can be read. Passing `ulimit -f` becomes a failed write, which can be undone.
void resetSignals();

/// From now on a write to a closed pipe fails, and does not end the program.
void outliveReaders();

} // namespace icm
