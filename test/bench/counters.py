"""The sections on counters, which icm folds."""

import json
import statistics
import sys
from pathlib import Path
from typing import Iterator

import machines
from measure import Command, cost, duration, in_turn, median, megabytes, ratio, row, run, table
from setting import EXAMPLES, ROOT, Bench

# The base, the values of level 1, the level, and how often to count round.
OTHER_COUNTERS = [(3, 12, 2, 1), (5, 8, 2, 1), (3, 2, 3, 100), (10, 5, 2, 10), (2, 2, 4, 3)]


def workloads(bench: Bench) -> list[tuple[str, Path, int]]:
    """The name, the flat machine, and how many rounds it is worth."""
    top = bench.size(5, 3)
    long = [(f"level{top}-up2-down{down}", 3) for down in (2, 1)]
    loads = [(name, bench.yardstick(name), bench.rounds(rounds))
             for name, rounds in [*long, (f"level{top - 1}-count", 21)]]
    name, path, rounds = loads[0]
    loads.append((f"{name}, disguised",
                  bench.save("disguised.flat", machines.disguised(path.read_text())), rounds))
    for base, first, level, laps in [(3, 2, 2, 2)] if bench.is_quick else OTHER_COUNTERS:
        text = run(bench.icm("compile", ROOT / "test/bench/Inputs/digits.icm", f"-DBASE={base}",
                             f"-DFIRST={first}", f"-DK={level}", f"-DLAPS={laps}")).output
        loads.append((f"base {base}, level {level}, {first} digits, ×{laps}, disguised",
                      bench.save(f"base{base}-{level}.flat", machines.disguised(text)),
                      bench.rounds(7)))
    return loads


def against_baseline(bench: Bench) -> None:
    table("Against the baseline", "`terminates`", "icm", "baseline", "times faster",
          "share of memory")
    for name, path, rounds in workloads(bench):
        ours, theirs = in_turn([bench.check("terminates", path), [bench.baseline, path]], rounds)
        verdict = "holds" if theirs[0].output.endswith("terminates\n") else "fails"
        if ours[0].result["verdict"] != verdict:
            sys.exit(f"icm and the baseline disagree on {name}")
        row(name, cost(ours), cost(theirs), ratio(theirs, ours), ratio(ours, theirs, megabytes))


def engines(bench: Bench) -> None:
    table("Engines on folds", "`terminates`", "`auto`", "`jit`", "`interpreter`",
          "`auto` to the better", "the same on one thread")
    for name, path, rounds in workloads(bench):
        auto, jit, interpreter, alone = in_turn([
            bench.check("terminates", path, option)
            for option in ("--engine=auto", "--engine=jit", "--engine=interpreter", "--threads=1")
        ], 3 * rounds)
        better = min(jit, interpreter, key=median)
        row(name, *(duration(median(runs)) for runs in (auto, jit, interpreter)),
            ratio(auto, better), ratio(alone, better))


def fold_rates(bench: Bench) -> None:
    name, path, rounds = workloads(bench)[0]
    table(f"Each fold of {name}", "fold", "steps", "states stored", "`jit`, steps a second",
          "`interpreter`", "times faster")
    compiled, interpreted = (
        zip(*([json.loads(line) for line in one.output.splitlines()] for one in runs))
        for runs in in_turn([[bench.build / "test/icm-fold-rates", path, engine]
                             for engine in ("jit", "interpreter")], 3 * rounds))
    for number, folds in enumerate(zip(compiled, interpreted, strict=True), 1):
        rates = [[fold["steps"] / fold["seconds"] for fold in runs] for runs in folds]
        row(number, f"{folds[0][0]['steps']:,}", f"{folds[0][0]['states']:,}",
            *(f"{statistics.median(rate) / 1e6:,.0f} million" for rate in rates),
            statistics.median(a / b for a, b in zip(*rates)))


def occurrence_pairs(bench: Bench) -> Iterator[tuple[str, list[Command]]]:
    """The check of a counter with occurrence tests only, and of the same with emptiness tests."""
    source = EXAMPLES / "count.icm"
    other = bench.save("occurrence.icm", source.read_text().replace(
        "std.yardstick", "std.occurrence_yardstick").replace("Yardstick<", "OccurrenceYardstick<"))
    for level in range(3, bench.size(5, 4)):
        flat = bench.yardstick(f"level{level}-count")
        rewritten = bench.save("notin.flat", run(bench.opt(flat, "--empty-to-notin")).output)
        yield flat.stem, [bench.check("terminates", path) for path in (rewritten, flat)]
        yield f"count.icm, K = {level}", [bench.check("terminates", path, f"-DK={level}")
                                          for path in (other, source)]


def occurrence_tests(bench: Bench) -> None:
    table("Occurrence tests", "`terminates`", "occurrence tests only", "emptiness tests", "ratio")
    for name, pair in occurrence_pairs(bench):
        runs = in_turn(pair, bench.rounds(21))
        row(name, *map(cost, runs), ratio(runs[0], runs[1]))


def reachability(bench: Bench) -> None:
    table("Reachability", "input", "`reachable main.wrapped`", "`terminates`", "ratio")
    level = bench.size(4, 3)
    runs = in_turn([bench.check(question, EXAMPLES / "count.icm", f"-DK={level}")
                    for question in ("reachable main.wrapped", "terminates")], bench.rounds(21))
    row(f"count.icm, K = {level}", *map(cost, runs), ratio(runs[0], runs[1]))


def certifying(bench: Bench, path: Path, *options: str) -> list[Command]:
    """A check, the same with a certificate, and its verification. The last two have run once."""
    proof = bench.scratch / "proof"
    check = bench.check("terminates", path, "--engine=interpreter", *options)
    write = [*check, "--certificate", proof]
    run(write)
    verify = [bench.build / "bin/icm-verify", path, proof]
    run(verify, statuses=[0])
    return [check, write, verify]


def certificates(bench: Bench) -> None:
    table("Certificates", "`terminates`", "`--engine interpreter`", "with `--certificate`",
          "size", "`icm-verify`", "to the interpreter")
    proof = bench.scratch / "proof"
    names = ["level2-count", "level3-count", "level3-count-notin", "level3-spin",
             "level3-up2-down1", "level3-up2-down2", "level4-count", "level4-spin"]
    for path in [*map(bench.yardstick, names[:bench.size(len(names), 2)]), EXAMPLES / "count.icm"]:
        level = [f"-DK={bench.size(4, 2)}"] if path.suffix == ".icm" else []
        plain, writing, verifying = in_turn(certifying(bench, path, *level), bench.rounds(21))
        row(f"count.icm, K = {level[0][-1]}" if level else path.stem,
            *(duration(median(runs)) for runs in (plain, writing)),
            f"{proof.stat().st_size / 1024:,.0f} kB", duration(median(verifying)),
            ratio(verifying, plain))
