"""The section that runs each icm command of docs/performance.md beside the released version."""

import time
from pathlib import Path
from typing import Iterator, Sequence

import counters
import files
import searches
from measure import ANY_OUTCOME, Command, Run, cost, ratio, row, run, table
from setting import EXAMPLES, Bench

MOST_RATIO = 1.1
# A row has at least the fewest rounds, and more while its time lasts. On shared cores, a handful of
# rounds cannot tell a tenth from noise.
FEWEST_ROUNDS, MOST_ROUNDS, SECONDS_A_ROW = 15, 63, 4.0
# Which of the counters the page also gives for each engine.
ENGINE_ROWS = (0, 2, 4, 6, 7)

# A name, and the commands that are timed together. Their files last until the next is asked for.
Works = Iterator[tuple[str, Sequence[Command]]]


def counter_works(bench: Bench) -> Works:
    for index, (name, path, _) in enumerate(counters.workloads(bench)):
        yield name, [bench.check("terminates", path)]
        if index in ENGINE_ROWS:
            for option in ("--engine=jit", "--engine=interpreter", "--threads=1"):
                yield f"{name}, `{option}`", [bench.check("terminates", path, option)]
    for name, pair in counters.occurrence_pairs(bench):
        for tests, command in zip(("occurrence", "emptiness"), pair):
            yield f"{name}, {tests} tests", [command]
    source, level = EXAMPLES / "count.icm", bench.size(4, 2)
    yield (f"count.icm, K = {level}, `reachable`",
           [bench.check("reachable main.wrapped", source, f"-DK={level}")])
    certified: list[tuple[str, Path, list[str]]] = [
        (f"level{k}-count", bench.yardstick(f"level{k}-count"), []) for k in range(3, level + 1)]
    certified.append((f"count.icm, K = {level}", source, [f"-DK={level}"]))
    for name, path, options in certified:
        for what, command in zip(("`--engine=interpreter`", "`--certificate`", "`icm-verify`"),
                                 counters.certifying(bench, path, *options)):
            yield f"{name}, {what}", [command]
    top = bench.size(6, 3)
    for form in ("network", "flat"):
        yield f"count.icm, K = 2 to {top}, `--emit {form}`", [
            bench.icm("compile", source, f"-DK={k}", "--emit", form) for k in range(2, top + 1)]


def search_works(bench: Bench) -> Works:
    for name, question, model in searches.protocols(bench):
        for label, command in searches.whole_searches(bench, question, model).items():
            yield f"{name}: {label}", [command]


def file_works(bench: Bench) -> Works:
    for name, commands in files.simplifications(bench):
        for count, command in zip(files.edge_counts(bench), commands):
            yield f"`icm-opt`, {count:,} edges that lead {name}", [command]
    for kind, channels, checks in files.corpus_checks(bench):
        yield f"{len(checks)} {kind} models, {channels}", list(checks.values())


def total(runs: Sequence[Run]) -> Run:
    return Run(sum(one.seconds for one in runs), max(one.megabytes for one in runs), "")


def paired(bench: Bench, versions: Sequence[Sequence[Command]]) -> tuple[list[list[Run]], bool]:
    """The rounds of each of two versions, and whether their exit statuses always agree."""
    rounds: list[list[Run]] = [[], []]
    agrees = True
    deadline = time.monotonic() + SECONDS_A_ROW
    for number in range(bench.rounds(MOST_ROUNDS)):
        if number >= FEWEST_ROUNDS and time.monotonic() > deadline:
            break
        runs: list[list[Run]] = [[], []]
        for pair in zip(*versions, strict=True):
            for side in (number % 2, 1 - number % 2):
                runs[side].append(run(pair[side], ANY_OUTCOME))
            agrees &= runs[0][-1].status == runs[1][-1].status != 2
        for side in (0, 1):
            rounds[side].append(total(runs[side]))
    return rounds, agrees


def against_release(bench: Bench) -> None:
    table("Against the released version", "work", "takes", "released", "rounds", "ratio of time",
          f"at most {MOST_RATIO}")
    outcomes = []
    for works in (counter_works, search_works, file_works):
        for (name, mine), (_, old) in zip(works(bench), works(bench.released), strict=True):
            (ours, theirs), agrees = paired(bench, [mine, old])
            found = ratio(ours, theirs)
            outcomes.append("missed: refused, or another verdict" if not agrees
                            else "met" if found <= MOST_RATIO else "missed")
            row(name, cost(ours), cost(theirs), len(ours), found, outcomes[-1])
    print(f"\n{outcomes.count('met')} of {len(outcomes)} rows are at most a tenth slower than the "
          f"released version: {'met' if set(outcomes) == {'met'} else 'missed'}.")
