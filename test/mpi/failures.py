"""failures.py SIGNAL RANK [--mpich] -- OPTION...: sends a signal to one rank of three in the middle
of a search that would take hours. It prints what the job printed, and its exit status."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

name, rank = sys.argv[1:3]
split = sys.argv.index("--")
token = f"ICM_TEST_JOB={os.getpid()}"
job = subprocess.Popen(["env", token, "ranks", *sys.argv[3:split], "3", "icm", "check", "--mpi",
                        *sys.argv[split + 1:]], stderr=subprocess.STDOUT)


def ranks_of_job():
    """By their numbers: the process and its resident pages."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            variables = (folder / "environ").read_text(errors="replace").split("\0")
            if token in variables and (folder / "comm").read_text() == "icm\n":
                own = next(entry.split("=")[1] for entry in variables
                           if entry.startswith(("OMPI_COMM_WORLD_RANK=", "PMI_RANK=")))
                found[own] = int(folder.name), int((folder / "statm").read_text().split()[1])
        except OSError:
            pass
    return found


# A rank that only waits has less than half of this.
while ranks_of_job().get("2", (0, 0))[1] * os.sysconf("SC_PAGESIZE") < 45 << 20:
    assert job.poll() is None, "the job has ended too soon"
    time.sleep(0.05)
os.kill(ranks_of_job()[rank][0], signal.Signals[name])
status = job.wait()
assert status != 124, "the job hangs"
for _ in range(100):
    if not ranks_of_job():
        break
    time.sleep(0.1)
assert not ranks_of_job(), "a rank outlives its job"
print("status", status)
