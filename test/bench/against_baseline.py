"""against_baseline.py SHARED [PAIRS]: times icm against the baseline in the folder SHARED.

The two run in turn, as whole processes, and the figure is the median of the ratios of the pairs.
"""

import json
import lzma
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def timed(command):
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return time.perf_counter() - start, output


def compare(name, arguments, baseline, pairs):
    for engine in ("auto", "jit", "interpreter"):
        command = [ROOT / "build/bin/icm", "check", "--json", "--property", "terminates"]
        command += ["--engine", engine, "--max-memory", "6G", *arguments]
        ours, theirs, peak = [], [], 0
        for _ in range(pairs):
            seconds, output = timed(command)
            ours.append(seconds)
            theirs.append(timed(baseline)[0])
            peak = max(peak, json.loads(output)["results"][0]["stats"]["peak_bytes"])
        ratios = [a / b for a, b in zip(ours, theirs)]
        print(
            f"| {name} | `{engine}` | {statistics.median(ours):.2f} s"
            f" | {statistics.median(theirs):.2f} s"
            f" | {statistics.median(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
            f" | {peak / 2**20:.0f} MB |",
            flush=True,
        )


def main():
    shared = Path(sys.argv[1])
    pairs = int(sys.argv[2]) if len(sys.argv) > 2 else 21
    with tempfile.TemporaryDirectory() as scratch:
        fold, level5 = Path(scratch, "fold"), Path(scratch, "level5.flat")
        subprocess.run(
            ["g++", "-O2", "-std=c++20", shared / "baseline/fold.cpp", "-o", fold], check=True
        )
        packed = (shared / "yardsticks/level5-up2-down2.flat.xz").read_bytes()
        level5.write_bytes(lzma.decompress(packed))
        print("| input | engine | icm | baseline | ratio (range) | icm's peak |")
        print("|---|---|---|---|---|---|")
        count = [ROOT / "docs/examples/count.icm", "-D", "K=4"]
        compare("count.icm, K = 4", count, [fold, shared / "yardsticks/level4-count.flat"], pairs)
        compare("level5-up2-down2.flat", [level5], [fold, level5], max(1, pairs // 7))


main()
