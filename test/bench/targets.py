"""The sections that hold icm to its targets: ratios to reach, and models to decide."""

from dataclasses import dataclass
from typing import Callable, Sequence

import twins
from measure import (ANY_OUTCOME, Command, Run, cost, in_turn, megabytes, ratio, row, run, seconds,
                     table)
from setting import EXAMPLES, PROTOCOLS, Bench


@dataclass
class Target:
    """A bound on a figure of the work, as a multiple of the same figure of something else."""
    figure: Callable[[Run], float]
    bound: float
    is_speedup: bool = False

    def judge(self, work: Sequence[Run], against: Sequence[Run]) -> tuple[float, str, bool]:
        if self.is_speedup:
            found = ratio(against, work)
            text = "no slower" if self.bound == 1 else f"at least {self.bound:g} times as fast"
            return found, text, found >= self.bound
        found = ratio(work, against, self.figure)
        what = "time" if self.figure is seconds else "memory"
        return found, f"at most {self.bound:g} times the {what}", found <= self.bound


def at_most(times: float) -> list[Target]:
    return [Target(seconds, times), Target(megabytes, times)]


def faster(times: float) -> list[Target]:
    return [Target(seconds, times, is_speedup=True)]


def trouble_of(runs: Sequence[Run]) -> str:
    """Every property that is timed here holds, so any other outcome has not done the work."""
    status = max(one.status for one in runs)
    return ["", "icm says `fails`", "icm refuses it", "icm says `unknown`"][status]


def report(name: str, other: str, work: Sequence[Run], against: Sequence[Run],
           targets: Sequence[Target], trouble: str = "") -> None:
    trouble = trouble_of(work) or trouble
    for target in targets:
        found, text, is_met = target.judge(work, against)
        outcome = f"missed: {trouble}" if trouble else "met" if is_met else "missed"
        row(name, cost(work), other, cost(against), found, text, outcome)


def compare(name: str, other: str, pair: Sequence[Command], rounds: int,
            targets: Sequence[Target]) -> None:
    work, against = in_turn(pair, rounds, ANY_OUTCOME)
    report(name, other, work, against, targets, trouble_of(against))


def large_data(bench: Bench) -> None:
    """These are whole commands, with the search for warnings: that must not unfold the data."""
    cells, top = bench.size(64, 3), bench.size(65535, 7)
    compare(f"store.icm, K={cells}, TOP={top}", "K=2, TOP=15",
            [bench.icm("check", PROTOCOLS / "store.icm", f"-DK={k}", f"-DTOP={most}")
             for k, most in [(cells, top), (2, 15)]], bench.rounds(21), at_most(2))
    model = "abp.icm" if bench.is_quick else "bytes.icm"
    compare(f"`simulate` of {model}, 1,000 steps", "`check` of abp.icm",
            [bench.icm("simulate", PROTOCOLS / model, "--steps", 1000),
             bench.icm("check", PROTOCOLS / "abp.icm")], bench.rounds(21), [Target(seconds, 3)])


def against_spin(bench: Bench) -> None:
    for race in twins.races(bench):
        report(race.title, "SPIN's search", race.ours, race.usual,
               faster(5 if race.twin.name == "raft" else 1))


def generated_code(bench: Bench) -> None:
    length, least = bench.size(13, 3), bench.size(5_000_000, 100)
    compiled, interpreted = in_turn([
        bench.check("assertions", PROTOCOLS / "checksum.icm", f"-DN={length}", "--capacity", 1,
                    "--no-reduction", "--threads", 1, "--engine", engine)
        for engine in ("jit", "interpreter")
    ], 1, ANY_OUTCOME)
    name = f"checksum.icm, N={length}, `jit`"
    trouble = trouble_of([*compiled, *interpreted])
    if not trouble:
        states = compiled[0].result["stats"]["states"]
        name += f", {states:,} states"
        trouble = f"fewer than {least:,} states" if states < least else ""
    report(name, "`interpreter`", compiled, interpreted, faster(3), trouble)


def cycles(bench: Bench) -> None:
    nodes = bench.size(9, 3)
    alone, paired, deadlocks = in_turn([
        bench.check(question, EXAMPLES / "leader_election.icm", f"-DN={nodes}", "--capacity", 1,
                    "--no-reduction", "--threads", threads)
        for question, threads in [("terminates", 1), ("terminates", 2), ("deadlock_free", 1)]
    ], bench.rounds(5), ANY_OUTCOME)
    report(f"`terminates` on leader_election.icm, N={nodes}, one thread", "`deadlock_free`", alone,
           deadlocks, at_most(3), trouble_of(deadlocks))
    report("the same on two threads", "one thread", paired, alone, faster(1.6), trouble_of(alone))


def unbounded_proofs(bench: Bench) -> None:
    window = bench.size(4, 1)
    for name, defines in [("gbn.icm", [f"W={bench.size(23, 2)}"]),
                          ("selrep.icm", [f"W={window}", f"M={2 * window}"])]:
        ours, theirs = in_turn([
            version.check("assertions", PROTOCOLS / name, *(f"-D{one}" for one in defines))
            for version in (bench, bench.released)
        ], bench.rounds(3), ANY_OUTCOME)
        # A proof would take the released version at least as long as it takes to give up.
        report(", ".join([name, *defines]),
               "the released version" + (", with no proof" if trouble_of(theirs) else ""),
               ours, theirs, faster(10))


def ratios(bench: Bench) -> None:
    table("Targets", "work", "takes", "against", "takes", "ratio", "target", "outcome")
    for part in (large_data, against_spin, generated_code, cycles, unbounded_proofs):
        part(bench)


def hard_models(bench: Bench) -> None:
    table("Hard models", "model", "verdict", "takes", "states", "reason")
    window, limit = bench.size(5, 1), bench.size(120, 1)
    raft = f"-DN={bench.size(4, 2)}"
    models: list[tuple[str, str, list[str]]] = [
        ("paxos.icm", twins.never_of("paxos"), ["-DRETRY=true", f"-DA={bench.size(3, 1)}"]),
        ("gbn.icm", "assertions", [f"-DW={bench.size(31, 2)}"]),
        ("selrep.icm", "assertions", [f"-DW={window}", f"-DM={2 * window}"]),
        ("even.flat", "never uneven", []),
        ("raft.icm", twins.never_of("raft"), [raft]),
        ("raft.icm", twins.never_of("raft"), [raft, "--faults=perfect", "--capacity=2"]),
    ]
    for name, question, options in models:
        one = run(bench.check(question, PROTOCOLS / name, *options, timeout=limit), ANY_OUTCOME)
        title = f"`{' '.join([name, *options])}`"
        if one.status == 2:
            row(title, "refused", cost([one]), "", one.errors.partition("\n")[0])
        else:
            row(title, one.result["verdict"], cost([one]), f"{one.result['stats']['states']:,}",
                one.result["reason"])
