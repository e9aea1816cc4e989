"""interrupt.py COMMAND...: runs the command on a terminal, types Ctrl-C once it shows the progress
of a fold, and prints what the terminal got and the exit status."""

import os
import pty
import sys

child, terminal = pty.fork()
if child == 0:
    os.execvp(sys.argv[1], sys.argv[1:])
shown = b""
try:
    while b"fold" not in shown:
        shown += os.read(terminal, 4096)
    os.write(terminal, b"\x03")
    while True:
        shown += os.read(terminal, 4096)
except OSError:  # The child has closed the terminal.
    pass
print(shown.decode().replace("\r\n", "\n").replace("\r\x1b[K", "\n"))
print("status", os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
