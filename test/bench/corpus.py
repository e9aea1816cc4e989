"""corpus.py CORPUS: times `icm check`, as a whole process, on each model of the two tables."""

import csv
import statistics
import subprocess
import sys
import time
from pathlib import Path

from paired import ROOT

RUNS = 11


def milliseconds(model, *options):
    times = []
    for _ in range(RUNS):
        start = time.perf_counter()
        command = [ROOT / "build/bin/icm", "check", model, *options]
        run = subprocess.run(command, capture_output=True, check=False)
        times.append(1000 * (time.perf_counter() - start))
        assert run.returncode in (0, 1), f"{model} is not decided"
    return statistics.median(times)


def main():
    corpus = Path(sys.argv[1])
    print("| models | channels | median | slowest |")
    print("|---|---|---|---|")
    for kind, channels, options in [
        ("scm", "perfect", ["--faults", "perfect"]),
        ("scm", "lossy", ["--faults", "lossy"]),
        ("kmc", "capacity 1", ["--capacity", "1"]),
        ("kmc", "capacity 2", ["--capacity", "2"]),
        ("kmc", "unbounded", []),
    ]:
        with open(corpus / f"{kind}-verdicts.tsv") as table:
            files = [row["file"] for row in csv.DictReader(table, delimiter="\t")]
        times = {Path(file).name: milliseconds(corpus / file, *options) for file in files}
        slowest = max(times, key=times.get)
        print(
            f"| {len(files)} {kind} | {channels} | {statistics.median(times.values()):.0f} ms"
            f" | {times[slowest]:.0f} ms, {slowest} |"
        )


main()
