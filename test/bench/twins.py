"""The comparison with SPIN on protocols that are written twice, in each tool's own idiom."""

import re
import sys
from dataclasses import dataclass
from functools import cache

import spin
from measure import Run, cost, in_turn, ratio, row, table
from setting import EXAMPLES, PROTOCOLS, Bench


@dataclass
class Twin:
    name: str
    constants: dict[str, int]
    question: str  # What the assertions of the Promela say.
    icm_options: list[str]
    macros: dict[str, int]  # For the Promela alone.
    cc_options: list[str]
    pan_options: list[str]
    example_check: str = ""  # The same question in the example of that name, if there is one.


@dataclass
class Race:
    twin: Twin
    title: str
    ours: list[Run]
    usual: list[Run]
    tuned: list[Run]


def never_of(name: str) -> str:
    return str(re.findall(r"^check (never [^;]*);", (PROTOCOLS / f"{name}.icm").read_text(),
                          re.M)[0])


def twins(bench: Bench) -> list[Twin]:
    nodes = bench.size(100, 4)
    bounded = ["--faults", "perfect", "--capacity", "2"]
    return [
        # No channel of the ring can fill, and its state is too wide for SPIN's default.
        Twin("ring", {"N": nodes}, "assertions", [], {"CAP": nodes}, ["-DVECTORSZ=32768"], []),
        Twin("paxos", {"P": 2}, never_of("paxos"), bounded, {}, [], [], "agree"),
        # Full channels can block every node, and icm is not asked about deadlocks either.
        Twin("raft", {"T": bench.size(4, 1)}, never_of("raft"), bounded, {}, [], ["-E"],
             "one_leader"),
    ]


def race(bench: Bench, twin: Twin) -> Race:
    promela = "".join(f"#define {name} {value}\n"
                      for name, value in (twin.constants | twin.macros).items())
    promela += (PROTOCOLS / f"{twin.name}.pml").read_text()
    cc_options = ["-O0" if bench.is_quick else "-O2", "-DSAFETY", *twin.cc_options]
    pans = [spin.verifier(promela, bench.scratch, cc_options, twin.pan_options, is_tuned).search
            for is_tuned in (False, True)]
    defines = [f"{name}={value}" for name, value in twin.constants.items()]
    check = bench.check(twin.question, PROTOCOLS / f"{twin.name}.icm", "--threads", 1,
                        *(f"-D{define}" for define in defines), *twin.icm_options)
    ours, usual, tuned = in_turn([check, *pans], bench.rounds(5))
    if ours[0].result["verdict"] != "holds":
        sys.exit(f"icm and SPIN disagree on {twin.name}")
    return Race(twin, ", ".join([f"{twin.name}.icm", *defines]), ours, usual, tuned)


@cache
def races(bench: Bench) -> list[Race]:
    """Two sections print these, so they are run once."""
    return [race(bench, twin) for twin in twins(bench)]


def against_spin(bench: Bench) -> None:
    table("Protocols, against SPIN with its reduction", "model", "icm, from file to verdict",
          "states", "SPIN's search", "states", "times faster", "SPIN, tuned", "times faster")
    for one in races(bench):
        row(one.title, cost(one.ours), f"{one.ours[0].result['stats']['states']:,}",
            cost(one.usual), f"{spin.states_of(one.usual[0]):,}", ratio(one.usual, one.ours),
            cost(one.tuned), ratio(one.tuned, one.ours))
    table("The examples with atomic handlers", "example", "icm, from file to verdict", "states",
          "SPIN's states")
    for one in races(bench):
        if example := one.twin.example_check:
            defines = [f"-D{name}={value}" for name, value in one.twin.constants.items()]
            [ours] = in_turn([bench.check(example, EXAMPLES / f"{one.twin.name}.icm", "--threads",
                                          1, *defines, *one.twin.icm_options)], bench.rounds(5))
            row(one.title, cost(ours), f"{ours[0].result['stats']['states']:,}",
                f"{spin.states_of(one.usual[0]):,}")
