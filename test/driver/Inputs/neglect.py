"""neglect.py HOW COMMAND...: runs the command as a careless parent would. Exits as a shell does.

HOW has some of these words, joined by commas: `stdout` and `stderr` are pipes that nobody reads,
and `SIGPIPE` and `SIGCHLD` are ignored."""

import os
import signal
import subprocess
import sys

how = sys.argv[1].split(",")
reader, writer = os.pipe()
os.close(reader)


def ignore():
    for name in {"SIGPIPE", "SIGCHLD"}.intersection(how):
        signal.signal(signal.Signals[name], signal.SIG_IGN)


streams = {name: writer for name in ("stdout", "stderr") if name in how}
status = subprocess.call(sys.argv[2:], preexec_fn=ignore, **streams)
sys.exit(status if status >= 0 else 128 - status)
