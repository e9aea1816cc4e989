"""The section on large searches: their bytes, their ranks, and the estimate that follows."""

from typing import Callable

from measure import Command, Run, duration, in_turn, median, ratio, row, table
from searches import states_of
from setting import EXAMPLES, ROOT, Bench

# The last commit that stored whole keys.
WHOLE_KEYS_COMMIT = "56acd9d"
# What the estimate is for. The last three are assumed, and not measured.
RANKS, CONFIGURATIONS, LEVELS = 64, 1e11, 1000
BYTES_A_SECOND, CONFIGURATIONS_A_ROUND = 100e6, 12_000

Figure = Callable[[Run], float]


def models(bench: Bench) -> list[tuple[str, str, list[object], int]]:
    """The name, the property, the arguments, and the rounds."""
    def window(size: int, capacity: int) -> list[object]:
        return [EXAMPLES / "sliding_window.icm", f"-DWINDOW={size}", "--faults=perfect",
                f"--capacity={bench.size(capacity, 2)}", "--no-reduction"]

    def raft(terms: int) -> list[object]:
        return [EXAMPLES / "raft.icm", f"-DT={bench.size(terms, 1)}", "--faults=perfect"]

    return [
        ("Sliding window of 4, capacity 6", "assertions", window(4, 6), 3),
        ("Sliding window of 2, capacity 11", "assertions", window(2, 11), 3),
        ("Sliding window of 3, capacity 8", "assertions", window(3, 8), 1),
        ("Raft, 8 terms", "one_leader", raft(8), 1),
        ("Raft, 11 terms", "one_leader", raft(11), 1),
    ]


def on_ranks(count: int, command: Command) -> Command:
    return ["env", "RANKS_TIMEOUT=900", ROOT / "test/tools/ranks", count, *command, "--mpi"]


def stat(name: str) -> Figure:
    return lambda one: float(one.result["stats"][name])


def share(top: Figure, bottom: Figure) -> Figure:
    return lambda one: top(one) / bottom(one)


def time_of_level(bench: Bench) -> float:
    """What two ranks take for it beyond one process, in a search with one configuration a level."""
    levels = bench.size(100_000, 100)
    chain = bench.save("chain.icm", f"""perfect chan c : 0..{levels} capacity 1;
        process p {{ c!0; loop {{ c?x; if x < {levels} {{ c!x + 1; }} }} }}""")
    command = bench.check("deadlock_free", chain, "--max-states=1", "--threads=1",
                          "--engine=interpreter")
    alone, shared = in_turn([command, on_ranks(2, command)], bench.rounds(5))
    return (median(shared) - median(alone)) / states_of(alone[0])


def large_searches(bench: Bench) -> None:
    before = bench.at(WHOLE_KEYS_COMMIT)
    runs = {}
    for name, question, model, rounds in models(bench):
        old, new = (one.check(question, *model, "--threads=1") for one in (before, bench))
        runs[name] = in_turn([old, new, on_ranks(2, new), on_ranks(4, new)], bench.rounds(rounds))
        assert len({states_of(command[0]) for command in runs[name]}) == 1, name

    bytes_each = share(stat("peak_bytes"), stat("states"))
    table("The store", "model", "configurations", "takes", "bytes each", "with whole keys",
          "bytes each", "speed")
    for name, (whole, one, _, _) in runs.items():
        row(name, f"{states_of(one[0]):,}", duration(median(one)), f"{median(one, bytes_each):.1f}",
            duration(median(whole)), f"{median(whole, bytes_each):.1f}", ratio(whole, one))

    sent_each = share(stat("sent_bytes"), stat("steps"))
    table("Ranks", "model", "one process", "two ranks", "times faster", "largest of four ranks",
          "share of memory", "bytes sent a step, by four")
    for name, (_, one, two, four) in runs.items():
        alone, most = median(one, stat("peak_bytes")), median(four, stat("peak_bytes_of_one_rank"))
        row(name, f"{duration(median(one))}, {alone / 2**20:.0f} MB", duration(median(two)),
            ratio(one, two), f"{most / 2**20:.0f} MB", most / alone,
            f"{median(four, sent_each):.1f}")

    level = time_of_level(bench)
    print(f"\nA level costs two ranks {1e6 * level:.0f} µs more than one process.")
    table(f"An estimate for {RANKS} ranks and {CONFIGURATIONS:.0e} configurations",
          "a model like", "f", "t", "b", "computing", "sending", "waiting", "sent by each rank")
    for name, (_, _, two, four) in runs.items():
        fan_out = median(two, share(stat("steps"), stat("states")))
        step = 2 * median(two) / median(two, stat("steps"))
        record = median(four, sent_each) * 4 / 3
        steps = CONFIGURATIONS * fan_out / RANKS
        sent = steps * record * (RANKS - 1) / RANKS
        rounds = LEVELS + CONFIGURATIONS / RANKS / CONFIGURATIONS_A_ROUND
        times = steps * step, sent / BYTES_A_SECOND, rounds * (RANKS - 1) * level
        row(name, f"{fan_out:.1f}", f"{1e9 * step:.0f} ns", f"{record:.1f}",
            *(f"{seconds / 60:.0f} min" for seconds in times), f"{sent / 1e9:.0f} GB")
