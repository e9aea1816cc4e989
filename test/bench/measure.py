"""Runs whole processes in turn, so that a change in the machine's load falls on all of them."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from typing import Any, Callable, Sequence

Command = Sequence[object]

# With these, icm has refused its input or given `unknown`. For a target that is a miss.
ANY_OUTCOME = (0, 1, 2, 3)


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str
    status: int = 0
    errors: str = ""

    @property
    def result(self) -> dict[str, Any]:
        """The first result of `icm check --json`."""
        return dict(json.loads(self.output)["results"][0])


def run(command: Command, statuses: Sequence[int] = (0, 1)) -> Run:
    words = [str(word) for word in command]
    # A child of Python would count Python's memory as its own, so GNU time stands between.
    with tempfile.NamedTemporaryFile("r") as peak:
        start = time.perf_counter()
        process = subprocess.run(
            ["time", "-q", "-f", "%M", "-o", peak.name, *words],
            capture_output=True, text=True, check=False,
        )
        seconds = time.perf_counter() - start
        if process.returncode not in statuses:
            said = (process.stdout + process.stderr)[-2000:]
            sys.exit(f"{' '.join(words)}: exit status {process.returncode}\n{said}")
        return Run(seconds, int(peak.read()) / 1024, process.stdout, process.returncode,
                   process.stderr)


def in_turn(commands: Sequence[Command], rounds: int,
            statuses: Sequence[int] = (0, 1)) -> list[list[Run]]:
    """The runs of each command. Each round starts with another one."""
    runs: list[list[Run]] = [[] for _ in commands]
    for first in range(rounds):
        for offset in range(len(commands)):
            index = (first + offset) % len(commands)
            runs[index].append(run(commands[index], statuses))
    return runs


def seconds(one: Run) -> float:
    return one.seconds


def megabytes(one: Run) -> float:
    return one.megabytes


def median(runs: Sequence[Run], figure: Callable[[Run], float] = seconds) -> float:
    return statistics.median(map(figure, runs))


def ratio(top: Sequence[Run], bottom: Sequence[Run],
          figure: Callable[[Run], float] = seconds) -> float:
    """The median over the rounds."""
    return statistics.median(figure(a) / figure(b) for a, b in zip(top, bottom, strict=True))


def duration(time_taken: float) -> str:
    return f"{time_taken:.2f} s" if time_taken >= 0.2 else f"{1000 * time_taken:.1f} ms"


def cost(runs: Sequence[Run]) -> str:
    return f"{duration(median(runs))}, {median(runs, megabytes):.0f} MB"


def table(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells: object) -> None:
    """A float is a ratio."""
    texts = [f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells]
    print("| " + " | ".join(texts) + " |", flush=True)
