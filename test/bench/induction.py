"""The section on counters that are proved by induction, beside a search of level 4."""

import sys
from pathlib import Path
from typing import Iterator, Sequence

from measure import Command, Run, cost, in_turn, ratio, row, run, table
from setting import EXAMPLES, ROOT, Bench

MOST_RATIO = 10
FAULTS = ("insertion", "lossy", "perfect")
THIRDS = """const STEP = 3;
process main { n.inc(); while !n.is_zero() { for i in 1..STEP { n.inc(); } } }
"""

# A name, the file, its options, and whether all its properties hold.
Program = tuple[str, Path, list[str], bool]


def programs(bench: Bench) -> Iterator[Program]:
    count = (EXAMPLES / "count.icm").read_text()
    digits = ROOT / "test/bench/Inputs/digits.icm"
    yield "count.icm", EXAMPLES / "count.icm", [], True
    other = count.replace("std.yardstick", "std.occurrence_yardstick")
    yield ("count.icm, with occurrence tests",
           bench.save("notin.icm", other.replace("Yardstick<", "OccurrenceYardstick<")), [], True)
    for base in (3, 10):
        yield f"digits.icm, base {base}", digits, [f"-DBASE={base}"], True
    thirds = bench.save("thirds.icm", count[:count.index("process")] + THIRDS)
    based = bench.save("based.icm", digits.read_text().partition("process")[0] + THIRDS)
    for step in (3, 2):
        yield f"thirds.icm, STEP = {step}", thirds, [f"-DSTEP={step}"], step == 3
    for base, step in [(3, 2), (3, 3), (10, 3), (10, 2)]:
        yield (f"the same on digits.icm, base {base}, STEP = {step}", based,
               [f"-DBASE={base}", f"-DSTEP={step}"], base % step != 0)


def slowest(commands: Sequence[Command], unit: Command, rounds: int,
            holds: bool) -> tuple[list[Run], float]:
    """The runs of the command that takes longest beside `unit`, and that ratio."""
    *all_runs, units = in_turn([*commands, unit], rounds)
    if any(one.status != (0 if holds else 1) for runs in all_runs for one in runs):
        sys.exit(f"{commands[0]} has the wrong verdict")
    runs = max(all_runs, key=lambda some: ratio(some, units))
    return runs, ratio(runs, units)


def towers(bench: Bench) -> None:
    levels = [5] if bench.is_quick else [5, 6, 20, 50, 100]
    unit = bench.released.icm("check", EXAMPLES / "count.icm", f"-DK={bench.size(4, 2)}")
    table("Counters by induction", "program", "verdict", *(f"K = {k}" for k in levels),
          "takes, at the last", f"at most {MOST_RATIO}")
    for name, path, options, holds in programs(bench):
        found = [slowest([bench.icm("check", path, *options, f"-DK={k}", "--faults", faults)
                          for faults in FAULTS], unit, bench.rounds(9), holds) for k in levels]
        ratios = [times for _, times in found]
        row(name, "holds" if holds else "fails", *ratios, cost(found[-1][0]),
            "met" if max(ratios) <= MOST_RATIO else "missed")
    print(f"\nThe released version takes {cost(in_turn([unit], bench.rounds(21))[0])} at level 4.")

    table("Loops that multiply", "program", "verdict", "takes", "with `--certificate`", "size",
          "`icm-verify`")
    proof = bench.scratch / "proof"
    for name, defines in [("multiply.icm", [f"K = {bench.size(4, 2)}", "FACTOR = 3"]),
                          ("multiply.icm", [f"K = {bench.size(5, 3)}", "FACTOR = 2"]),
                          ("count.icm", [f"K = {levels[-1]}"])]:
        check = bench.icm("check", EXAMPLES / name, *(f"-D{one}".replace(" ", "")
                                                      for one in defines))
        write = [*check, "--certificate", proof]
        run(write)
        runs = in_turn([check, write, [bench.build / "bin/icm-verify", EXAMPLES / name, proof]],
                       bench.rounds(3))
        row(", ".join([name, *defines]), "fails" if runs[0][0].status else "holds", cost(runs[0]),
            cost(runs[1]), f"{proof.stat().st_size / 1024:,.0f} kB", cost(runs[2]))
