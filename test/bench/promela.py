"""The sections on other people's models in Promela."""

import collections
import csv
import json
import re
import shutil
from typing import Iterator

from measure import ANY_OUTCOME, Command, Run, duration, in_turn, median, ratio, row, run, table
from setting import Bench

SECONDS_FOR_UNBOUNDED = 10
ROWS_SHOWN = 5


def verdict_rows(bench: Bench) -> list[dict[str, str]]:
    with open(bench.shared / "corpus/promela-verdicts.tsv") as verdicts:
        rows = list(csv.DictReader(verdicts, delimiter="\t"))
    return rows[:bench.size(len(rows), 2)]


def spin_commands(bench: Bench, line: dict[str, str]) -> tuple[Command, Command]:
    """One that generates, compiles and searches, and the search alone, as the table was made."""
    model = bench.shared / "corpus" / line["file"]
    folder = bench.scratch / "promela"
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(model.parent, folder)
    is_safety = line["property"] in ("assertions", "deadlock_free")
    options = {"assertions": ["-E"], "deadlock_free": []}.get(line["property"],
                                                              ["-a", "-N", line["property"]])
    # Its stack must hold the deepest run, and a larger one than need be takes time to clear.
    depth = max(100_000, int(line["states"]))
    search = " ".join(["./pan", "-n", f"-m{depth}", *options])
    flags = "-w -O1 -DMEMLIM=6000 -DVECTORSZ=2048" + " -DSAFETY -DNOCLAIM" * is_safety
    build = f'spin -a "$1" && cc {flags} -o pan pan.c'
    shell: Command = ["env", "-C", folder, "timeout", 300, "sh", "-c"]
    return [*shell, f"{build} && {search}", "sh", model.name], [*shell, search]


def require_verdict(line: dict[str, str], icm: Run, spin: Run) -> None:
    found = "holds" if "errors: 0" in spin.output else "fails"
    if {icm.result["verdict"], found} != {line["verdict"]} or re.search("too small", spin.output):
        raise SystemExit(f"{line['file']}, {line['property']}: the verdicts differ\n{spin.output}")


def against_spin(bench: Bench) -> None:
    measured = []
    for line in verdict_rows(bench):
        whole, search = spin_commands(bench, line)
        check = bench.check(line["property"], bench.shared / "corpus" / line["file"], "--threads=1")
        spin, alone, icm = in_turn([whole, search, check], bench.rounds(3))
        require_verdict(line, icm[0], alone[0])
        measured.append((ratio(spin, icm), ratio(alone, icm), line, icm, spin, alone))
    measured.sort(key=lambda one: one[0])
    table("Promela, against SPIN", "model", "property", "icm", "SPIN in all", "times faster",
          "SPIN's search", "times faster")
    for index, (in_all, of_search, line, icm, spin, alone) in enumerate(measured):
        if index < ROWS_SHOWN or median(alone) > 1:
            row(line["file"].split("/")[-1], line["property"], duration(median(icm)),
                duration(median(spin)), in_all, duration(median(alone)), of_search)
    print(f"\nicm is faster on {sum(one[0] > 1 for one in measured)} of {len(measured)} rows, "
          f"and {measured[len(measured) // 2][0]:.0f} times on the median one")


def unbounded_verdicts(bench: Bench, faults: str) -> Iterator[list[str]]:
    """For each model, those of its rows."""
    properties = collections.defaultdict(list)
    for line in verdict_rows(bench):
        properties[line["file"]].append(f"--property={line['property']}")
    for file, asked in properties.items():
        check = bench.icm("check", bench.shared / "corpus" / file, "--json", "--unbounded",
                          f"--faults={faults}", *asked, timeout=SECONDS_FOR_UNBOUNDED)
        yield [one["verdict"] for one in json.loads(run(check, ANY_OUTCOME).output)["results"]]


def unbounded(bench: Bench) -> None:
    table("Promela, with unbounded channels", "channels", "models", "with every row decided",
          "rows", "holds", "fails", "unknown")
    for faults in ("perfect", "lossy"):
        models = list(unbounded_verdicts(bench, faults))
        counts = collections.Counter(verdict for model in models for verdict in model)
        row(faults, len(models), sum("unknown" not in model for model in models), counts.total(),
            counts["holds"], counts["fails"], counts["unknown"])
