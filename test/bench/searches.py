"""The sections that put icm beside SPIN, on the Promela that icm exports."""

import statistics

import spin
from measure import Command, Run, cost, duration, in_turn, median, ratio, row, run, table
from setting import EXAMPLES, Bench


def file_to_verdict(bench: Bench) -> None:
    level = bench.size(3, 2)
    table(f"count.icm at level {level}, from file to verdict", "SPIN's options", "compile",
          "search", "icm", "times faster")
    model = [EXAMPLES / "count.icm", f"-DK={level}"]
    # The capacity is the least at which the counter works. With no progress label, any cycle is a
    # non-progress cycle.
    promela = run(bench.icm("compile", *model, "--property", "terminates", "--emit", "promela",
                            "--capacity", bench.size(4, 2))).output
    for optimise in ["-O0"] if bench.is_quick else ["-O0", "-O2"]:
        pan = spin.verifier(promela, bench.scratch, [optimise, "-DNP"], ["-l"])
        built, searched, ours = in_turn([pan.build, pan.search, bench.check("terminates", *model)],
                                        bench.rounds(5))
        row(f"`{optimise} -DNP`", duration(median(built)), cost(searched), cost(ours),
            statistics.median((a.seconds + b.seconds) / c.seconds
                              for a, b, c in zip(built, searched, ours)))


def protocols(bench: Bench) -> list[tuple[str, str, list[object]]]:
    """The name, the property, and the arguments."""
    window, capacity, nodes = bench.size(3, 2), bench.size(6, 2), bench.size(10, 4)
    perfect = ["--faults", "perfect", "--capacity"]
    return [
        (f"Sliding window of {window}, capacity {capacity}", "assertions",
         [EXAMPLES / "sliding_window.icm", f"-DWINDOW={window}", *perfect, capacity]),
        (f"Leader election of {nodes}, capacity 1",
         "never exists i in 1..N - 1: ring.node[i].leader",
         [EXAMPLES / "leader_election.icm", f"-DN={nodes}", *perfect, 1]),
    ]


def whole_searches(bench: Bench, question: str, model: list[object]) -> dict[str, Command]:
    return {
        f"icm, {label}": bench.check(question, *model, "--no-reduction", *options)
        for label, options in [
            ("1 thread", ["--threads=1"]),
            ("2 threads", ["--threads=2"]),
            ("1 thread, `jit`", ["--threads=1", "--engine=jit"]),
            ("1 thread, `interpreter`", ["--threads=1", "--engine=interpreter"]),
        ]
    }


def states_of(search: Run) -> int:
    if search.output.startswith("{"):
        return int(search.result["stats"]["states"])
    return spin.states_of(search)


def rate(search: Run) -> float:
    return states_of(search) / search.seconds


def bytes_a_state(search: Run) -> float:
    return search.megabytes * 2**20 / states_of(search)


def whole_spaces(bench: Bench) -> None:
    optimise = "-O0" if bench.is_quick else "-O2"
    settings: list[tuple[str, list[str]]] = [("", []), (", `-DCOLLAPSE`", ["-DCOLLAPSE"])]
    for name, question, model in protocols(bench):
        promela = run(bench.icm("compile", *model, "--property", question, "--emit",
                                "promela")).output
        pans = {
            f"SPIN{label}": spin.verifier(promela, bench.scratch,
                                          [optimise, "-DSAFETY", "-DNOREDUCE", *options])
            for label, options in settings
        }
        ours = whole_searches(bench, question, model)
        runs = in_turn([*ours.values(), *(pan.search for pan in pans.values())], bench.rounds(3))
        table(name, "checker", "states", "compile", "search", "states a second", "bytes a state")
        for label, searches in zip([*ours, *pans], runs):
            row(label, f"{states_of(searches[0]):,}",
                duration(pans[label].compile_seconds) if label in pans else "included",
                cost(searches), f"{median(searches, rate):,.0f}",
                f"{median(searches, bytes_a_state):.0f}")
        alone, paired, engines, theirs = runs[0], runs[1], runs[2:4], runs[4:]
        print(f"\nOne thread has {min(ratio(alone, pan, rate) for pan in theirs):.2f} times the "
              f"states a second of SPIN's faster setting, in "
              f"{max(ratio(alone, pan, bytes_a_state) for pan in theirs):.2f} of the bytes a\n"
              f"state of its leaner one. Two threads are {ratio(alone, paired):.2f} times faster "
              f"than one. `auto` takes {ratio(alone, min(engines, key=median)):.2f} times as\n"
              f"long as the better engine.")
