"""The sections on large flat files, and on other people's models."""

import csv
from pathlib import Path

import machines
from measure import cost, duration, in_turn, median, megabytes, ratio, row, table
from setting import Bench


def large_files(bench: Bench) -> None:
    edges = bench.size(100_000, 1000)
    table("Reading and simplifying", "edges lead", f"{edges:,} edges", f"{10 * edges:,} edges",
          "ratio of time", "ratio of memory")
    for name, reach in [("nearby", 50), ("anywhere", 10 * edges)]:
        small, large = in_turn([
            bench.opt(bench.save(f"{count}.flat", machines.large(count, reach)), "--unreachable",
                      "--contract", "--minimise", "-o", bench.scratch / "simplified.flat")
            for count in (edges, 10 * edges)
        ], bench.rounds(11))
        row(name, cost(small), cost(large), ratio(large, small), ratio(large, small, megabytes))


def imported_models(bench: Bench) -> None:
    table("Imported models", "models", "channels", "median", "slowest")
    corpus = bench.shared / "corpus"
    for kind, channels, options in [
        ("scm", "perfect", ["--faults", "perfect"]),
        ("scm", "lossy", ["--faults", "lossy"]),
        ("kmc", "capacity 1", ["--capacity", "1"]),
        ("kmc", "capacity 2", ["--capacity", "2"]),
        ("kmc", "unbounded", []),
    ]:
        with open(corpus / f"{kind}-verdicts.tsv") as verdicts:
            files = [line["file"] for line in csv.DictReader(verdicts, delimiter="\t")]
        runs = in_turn([bench.icm("check", corpus / file, *options) for file in files],
                       bench.rounds(11))
        times = sorted((median(one), Path(file).name) for one, file in zip(runs, files))
        row(f"{len(files)} {kind}", channels, duration(times[len(times) // 2][0]),
            f"{duration(times[-1][0])}, {times[-1][1]}")
