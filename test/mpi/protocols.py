"""protocols.py EXAMPLES: on 1 to 4 ranks, `check` gives all that one process gives."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

examples = Path(sys.argv[1])
BOUNDED = ["--faults=perfect", "--capacity=2"]
# The options of the input, and then those that `simulate` does not have.
CASES = [
    ("raft.icm", ["-DT=3", *BOUNDED], []),
    ("raft.icm", ["-DBUG=true", *BOUNDED], []),
    ("paxos.icm", BOUNDED, []),
    ("paxos.icm", ["-DBUG=true", *BOUNDED], []),
    ("paxos.icm", [*BOUNDED, "--max-states=1"], ["--engine=jit"]),
    ("leader_election.icm", ["-DN=7", *BOUNDED], ["--no-reduction"]),
    ("leader_election.icm", ["-DN=10"], []),
    ("leader_election_broken.icm", [], []),
    ("sliding_window.icm", ["--capacity=3"], []),
    ("sliding_window_broken.icm", ["--capacity=3"], []),
    ("two_phase_commit_stalling.icm", [], []),
    ("tcp.icm", [], []),
    ("leader_election.icm",
     ["-DN=9", *BOUNDED, "--property=ltl F ring.node[0].leader",
      "--property=ring.node[1].follower leadsto ring.node[0].leader"], ["--no-reduction"]),
]


def check(launcher, arguments):
    done = subprocess.run([*launcher, "icm", "check", *arguments, "--json", "--witness-steps=9999"],
                          capture_output=True, text=True)
    assert done.stdout, (launcher, arguments, done.stderr)
    results = json.loads(done.stdout)["results"]
    sent = results[-1]["stats"].get("sent_bytes", 0)
    for result in results:
        result["stats"] = result["stats"]["states"], result["stats"]["steps"]
    return (done.returncode, results), done.stdout, sent


sent_in_all = replays = 0
for index, (name, options, more) in enumerate(CASES):
    model = [str(examples / name), *options]
    expected, _, _ = check([], [*model, *more])
    assert expected[0] in (0, 1), (model, expected)
    launchers = [["ranks", str(count)] for count in (1, 2, 3, 4)]
    launchers += [["ranks", "--mpich", "2"]] * ("--mpich" in sys.argv and index % 3 == 0)
    for launcher in launchers:
        found, text, sent = check(launcher, [*model, *more, "--mpi", f"--threads={1 + index % 2}"])
        assert found == expected, (launcher, model, found, expected)
        sent_in_all += sent
    if '"witness"' in text:
        with tempfile.NamedTemporaryFile("w", suffix=".json") as saved:
            print(text, file=saved, flush=True)
            subprocess.run(["icm", "simulate", *model, "--replay", saved.name], check=True,
                           stdout=subprocess.DEVNULL)
        replays += 1
assert sent_in_all > 100e6 and replays >= 8, (sent_in_all, replays)
