"""The section that times proofs of progress beside a proof of safety by the released version."""

from measure import ANY_OUTCOME, cost, in_turn, ratio, row, table
from setting import PROTOCOLS, Bench

MOST_RATIO = 10
QUALIFIERS = ("in every run", "fairly", "almost surely")


def progress(bench: Bench) -> None:
    top = bench.size(8, 3)
    flips, wants = "s.bit == 0 leadsto s.bit == 1", "r.want == 0 leadsto r.want == 1"
    models: list[tuple[str, list[str], str]] = [
        ("abp.icm", [], flips),
        ("abp.icm", ["-DBUG=true"], flips),
        ("mqtt.icm", [], "client.submitted leadsto broker.delivered"),
        *(("resend.icm", [f"-DW={window}"], wants) for window in sorted({2, top // 2, top})),
        ("gbn.icm", [], "p.receiver.expected == 0 leadsto p.receiver.expected == 1"),
        ("lost_request.icm", [], "client.waiting leadsto client.served"),
    ]
    safety = bench.released.check("assertions", PROTOCOLS / "gbn.icm", f"-DW={top}")
    table("Liveness", "model", *QUALIFIERS, "released", "greatest ratio", f"at most {MOST_RATIO}")
    for name, defines, question in models:
        *ours, theirs = in_turn(
            [*(bench.check(f"{question} {qualifier}", PROTOCOLS / name, *defines)
               for qualifier in QUALIFIERS), safety], bench.rounds(7), ANY_OUTCOME)
        worst = max(ratio(runs, theirs) for runs in ours)
        is_decided = all(runs[0].status in (0, 1) for runs in ours)
        row(f"`{' '.join([name, *defines])}`",
            *(f"{runs[0].result['verdict']}, {cost(runs)}" for runs in ours), cost(theirs), worst,
            "missed: unknown" if not is_decided else "met" if worst <= MOST_RATIO else "missed")
