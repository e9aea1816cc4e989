"""Times two commands in turn, as whole processes. The figure is the median of the pairs' ratios."""

import json
import statistics
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COUNT = [ROOT / "docs/examples/count.icm", "-D", "K=4"]
ENGINES = ("auto", "jit", "interpreter")


def check(question, engine, arguments):
    options = ["--json", "--property", question, "--engine", engine, "--max-memory", "6G"]
    return [ROOT / "build/bin/icm", "check", *options, *arguments]


def timed(command):
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return time.perf_counter() - start, output


def compare(command, reference, pairs):
    """The cells of a table: both times, the ratio with its range, and the peak of `command`."""
    ours, theirs, peak = [], [], 0
    for _ in range(pairs):
        seconds, output = timed(command)
        ours.append(seconds)
        theirs.append(timed(reference)[0])
        peak = max(peak, json.loads(output)["results"][0]["stats"]["peak_bytes"])
    ratios = [a / b for a, b in zip(ours, theirs)]
    return (
        f"{statistics.median(ours):.2f} s | {statistics.median(theirs):.2f} s"
        f" | {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        f" | {peak / 2**20:.0f} MB"
    )
