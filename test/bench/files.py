"""The sections on large flat files, and on other people's models."""

import csv
from pathlib import Path
from typing import Iterator

import machines
from measure import Command, cost, duration, in_turn, median, megabytes, ratio, row, table
from setting import Bench


def edge_counts(bench: Bench) -> tuple[int, int]:
    edges = bench.size(100_000, 1000)
    return edges, 10 * edges


def simplifications(bench: Bench) -> Iterator[tuple[str, list[Command]]]:
    """Where the edges lead, and a command for each count of them."""
    counts = edge_counts(bench)
    for name, reach in [("nearby", 50), ("anywhere", max(counts))]:
        yield name, [
            bench.opt(bench.save(f"{count}.flat", machines.large(count, reach)), "--unreachable",
                      "--contract", "--minimise", "-o", bench.scratch / "simplified.flat")
            for count in counts
        ]


def large_files(bench: Bench) -> None:
    table("Reading and simplifying", "edges lead",
          *(f"{count:,} edges" for count in edge_counts(bench)), "ratio of time", "ratio of memory")
    for name, commands in simplifications(bench):
        small, large = in_turn(commands, bench.rounds(11))
        row(name, cost(small), cost(large), ratio(large, small), ratio(large, small, megabytes))


def corpus_checks(bench: Bench) -> Iterator[tuple[str, str, dict[str, Command]]]:
    """The kind of model, the channels, and the check of each file."""
    corpus = bench.shared / "corpus"
    groups: list[tuple[str, str, list[str]]] = [
        ("scm", "perfect", ["--faults", "perfect"]),
        ("scm", "lossy", ["--faults", "lossy"]),
        ("kmc", "capacity 1", ["--capacity", "1"]),
        ("kmc", "capacity 2", ["--capacity", "2"]),
        ("kmc", "unbounded", []),
    ]
    for kind, channels, options in groups:
        with open(corpus / f"{kind}-verdicts.tsv") as verdicts:
            files = [line["file"] for line in csv.DictReader(verdicts, delimiter="\t")]
        yield kind, channels, {file: bench.icm("check", corpus / file, *options) for file in files}


def imported_models(bench: Bench) -> None:
    table("Imported models", "models", "channels", "median", "slowest")
    for kind, channels, checks in corpus_checks(bench):
        runs = in_turn(list(checks.values()), bench.rounds(11))
        times = sorted((median(one), Path(file).name) for one, file in zip(runs, checks))
        row(f"{len(checks)} {kind}", channels, duration(times[len(times) // 2][0]),
            f"{duration(times[-1][0])}, {times[-1][1]}")
