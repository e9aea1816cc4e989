"""against_baseline.py SHARED [PAIRS]: times icm against the baseline in the folder SHARED."""

import lzma
import subprocess
import sys
import tempfile
from pathlib import Path

from paired import COUNT, ENGINES, check, compare


def print_rows(name, arguments, baseline, pairs):
    for engine in ENGINES:
        cells = compare(check("terminates", engine, arguments), baseline, pairs)
        print(f"| {name} | `{engine}` | {cells} |", flush=True)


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
        level4 = shared / "yardsticks/level4-count.flat"
        print_rows("count.icm, K = 4", COUNT, [fold, level4], pairs)
        print_rows("level5-up2-down2.flat", [level5], [fold, level5], max(1, pairs // 7))


main()
