"""SPIN: as its users run it, or with its stack and its table fitted to the model by a first run."""

import re
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from measure import Command, Run, run

# Bit-state hashing and hash compaction are left out, since they prove nothing.
ALWAYS = ["-w", "-DMEMLIM=6000"]
TUNING = ["-DNOBOUNDCHECK", "-DNOFAIR"]
DEFAULT_DEPTH = 10_000


@dataclass
class Verifier:
    build: Command
    search: Command
    compile_seconds: float
    states: int


def figure(pattern: str, search: Run) -> int:
    match = re.search(pattern, search.output)
    if not match or "errors: 0" not in search.output or re.search("too small|not completed",
                                                                  search.output):
        sys.exit(f"SPIN did not prove the property:\n{search.output}")
    return int(float(match[1]))


def states_of(search: Run) -> int:
    return figure(r"([\d.e+]+) states, stored", search)


def verifier(promela: str, scratch: Path, cc_options: Sequence[str],
             pan_options: Sequence[str] = (), is_tuned: bool = True) -> Verifier:
    """If it is not tuned, it only gets a deeper stack where the search needs one."""
    folder = Path(tempfile.mkdtemp(dir=scratch))
    (folder / "model.pml").write_text(promela)
    build = ["env", "-C", folder, "sh", "-c", 'spin -a model.pml && cc "$@" -o pan pan.c', "sh",
             *ALWAYS, *(TUNING if is_tuned else []), *cc_options]
    compile_seconds = run(build, statuses=[0]).seconds
    search = ["env", "-C", folder, "timeout", 900, "./pan", "-n", *pan_options]
    first = run([*search, "-m5000000", "-w24"])
    states, depth = states_of(first), figure(r"depth reached (\d+)", first)
    sizes = ([f"-m{depth + 100}", f"-w{states.bit_length()}"] if is_tuned
             else [f"-m{max(depth + 100, DEFAULT_DEPTH)}"])
    return Verifier(build, [*search, *sizes], compile_seconds, states)
