"""routes.py FIRST COUNT: icm's other ways to a verdict must agree on the programs of those seeds.

SPIN has no faults and no unbounded channels. A lossy channel is compared with SPIN by giving it a
process that takes messages away, and an unbounded one with large capacities.
"""

import collections
import re
import sys
import tempfile
from pathlib import Path

import against_spin
from against_spin import run, verdicts_of_spin
from programs import Program

QUICK = ["--effort=0.02"]
# A few seeds have very large spaces. What is then unknown is not compared.
TIMEOUT = "--timeout=5"


def verdicts_of_icm(path, *options):
    return against_spin.verdicts_of_icm(path, *options, TIMEOUT)


class Routes:
    def __init__(self, folder):
        self.folder = folder
        self.counts = collections.Counter()
        self.seed = None

    def write(self, text, name="model.pml"):
        (self.folder / name).write_text(text)
        return self.folder / name

    def complain(self, route, detail):
        self.counts["differ"] += 1
        print(f"seed {self.seed}, {route}: {detail}", flush=True)

    def compare(self, route, expected, found, only=("holds", "fails")):
        """Each verdict of `expected` that is among `only` must be found, unless that is unknown."""
        for name, verdict in expected.items():
            if verdict in only and found.get(name) not in (None, "unknown"):
                self.counts[route] += 1
                if found[name] != verdict:
                    self.complain(route, f"{name} {found[name]}")

    def replay(self, path, *options):
        saved = run(self.folder, "icm", "check", path, "--json", "--witness-steps=100000",
                    TIMEOUT, *options).stdout
        if '"witness"' in saved:
            self.counts["replay"] += 1
            done = run(self.folder, "icm", "simulate", path, "--replay",
                       self.write(saved, "saved.json"),
                       *(option for option in options if option not in QUICK))
            if done.returncode != 0:
                self.complain(f"replay {options}",
                              re.findall(r".*does not fit\n.*", done.stdout) or done.stderr)

    def as_declared(self, text):
        path = self.write(text)
        expected = verdicts_of_icm(path)
        self.compare("no reduction", expected, verdicts_of_icm(path, "--no-reduction"))
        self.replay(path)
        resized = self.write(re.sub(r"= \[[12]\] of", "= [3] of", text), "resized.pml")
        self.compare("capacity", verdicts_of_icm(resized), verdicts_of_icm(path, "--capacity=3"))
        processes = self.folder / "model.proc"
        processes.unlink(missing_ok=True)
        run(self.folder, "icm", "compile", path, "--emit=processes", "-o", processes)
        self.compare("processes", expected, verdicts_of_icm(processes))
        options = ["--faults=lossy", "--capacity=2"]
        self.compare("lossy, no reduction", verdicts_of_icm(path, *options, "--no-reduction"),
                     verdicts_of_icm(path, *options))
        self.replay(path, *options)

    def with_faults(self, text):
        path = self.write(text)
        safety = ["assertions", "safe0", "safe1", "safe2"]
        inspected = self.write(f"{text}proctype unused() {{ len(a) + len(b) }}\n", "inspected.pml")
        lossy = verdicts_of_icm(path, "--faults=lossy")
        self.compare("lossy window", lossy, verdicts_of_icm(inspected, "--faults=lossy"))
        narrow = [self.write(one.read_text().replace("byte }", "mtype }"), f"narrow-{one.name}")
                  for one in (path, inspected)]
        self.compare("inserting window",
                     *(verdicts_of_icm(one, "--faults=insertion") for one in narrow))
        self.replay(narrow[1], "--faults=insertion")
        if not re.search("timeout|_nr_pr|_pid|y = run", text):
            blanks = "_,_" if "a = [1] of { m" in text or "a = [2] of { m" in text else "_"
            thief = f"active proctype thief() {{ end: do :: a?{blanks} :: b?{blanks} od }}\n"
            # That takes only heads, which is all that matters while no channel is full.
            roomy = re.sub(r"= \[[12]\] of", "= [6] of", text)
            spin = verdicts_of_spin(self.folder, roomy + thief, safety)
            spin.pop("deadlock_free", None)
            unbounded = verdicts_of_icm(path, "--faults=lossy", "--unbounded", *QUICK)
            self.compare("lossy, unbounded", spin, unbounded, only=["fails"])
            self.compare("lossy, unbounded", {name: unbounded[name] for name in safety}, spin,
                         only=["holds"])
        unbounded = verdicts_of_icm(path, "--unbounded", *QUICK)
        self.compare("unbounded window", unbounded,
                     verdicts_of_icm(inspected, "--unbounded", "--room=4", *QUICK))
        if "timeout" not in text:
            bounded = verdicts_of_icm(path, "--capacity=3")
            self.compare("unbounded", {name: bounded[name] for name in safety}, unbounded,
                         only=["fails"])
        self.replay(path, "--unbounded", "--faults=lossy", *QUICK)


def main(first, count):
    with tempfile.TemporaryDirectory() as scratch:
        routes = Routes(Path(scratch))
        for routes.seed in range(first, first + count):
            routes.as_declared(Program(routes.seed).text)
            routes.with_faults(Program(routes.seed, plain=True).text)
    differences = routes.counts.pop("differ", 0)
    for route, compared in sorted(routes.counts.items()):
        print(f"{route}: {compared}")
    print(f"{differences} differ")
    return 1 if differences else 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))
