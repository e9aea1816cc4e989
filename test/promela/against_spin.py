"""against_spin.py FIRST COUNT: icm and SPIN must agree on the random programs of those seeds.

against_spin.py FILE...: the same for the assertions and the end states of files.
"""

import collections
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from programs import Program

CC = ["cc", "-w", "-DNOREDUCE", "-DMEMLIM=500", "-DVECTORSZ=4096"]


def run(folder, *command):
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace",
                          timeout=120, check=False)


def verdicts_of_icm(path, *options):
    done = run(path.parent, "icm", "check", path, "--json", "--timeout=60", *options)
    if done.returncode not in (0, 1, 3):
        sys.exit(f"icm check {' '.join(options)} ends with {done.returncode}:\n"
                 f"{done.stderr}\n{path.read_text()}")
    return {one["property"]: one["verdict"] for one in json.loads(done.stdout)["results"]}


def search(folder, program, *options):
    """None if SPIN does not finish, or objects to the model."""
    output = run(folder, "timeout", "10", f"./{program}", "-n", "-m200000", "-w18", *options).stdout
    if re.search(r"too small|reached -DMEMLIM|out of memory|pan: error", output):
        return None
    errors = re.search(r"errors: (\d+)", output)
    return errors and ("holds" if errors[1] == "0" else "fails")


def verdicts_of_spin(folder, text, properties):
    """An error ends SPIN's search, so a model whose assertions fail has only that verdict."""
    def build(program, source, *options):
        (folder / "spin.pml").write_text(source)
        return (run(folder, "spin", "-o2", "-o3", "-a", "spin.pml").returncode == 0
                and run(folder, *CC, *options, "-o", program, "pan.c").returncode == 0)

    bare = re.sub(r"^(ltl|never) .*}$", "", text, flags=re.M)
    if not build("plain", bare, "-DNOCLAIM"):
        return {}
    verdicts = {"assertions": search(folder, "plain", "-E")}
    if verdicts["assertions"] != "holds":
        return verdicts
    verdicts["deadlock_free"] = search(folder, "plain")
    if "acceptance" in properties:
        verdicts["acceptance"] = search(folder, "plain", "-a", "-E")
    if "progress" in properties and build("np", bare, "-DNP"):
        verdicts["progress"] = search(folder, "np", "-l")
    claims = [name for name in properties if name not in (*verdicts, "progress")]
    # With a claim, SPIN takes the accept labels of processes for the claim's.
    if claims and build("claims", re.sub(r"\baccept(\d)", r"at\1", text)):
        verdicts.update({name: search(folder, "claims", "-a", "-N", name) for name in claims})
    return verdicts


def main(arguments):
    if arguments[0].isdigit():
        seeds = range(int(arguments[0]), int(arguments[0]) + int(arguments[1]))
        cases = ((f"seed {seed}", (program := Program(seed)).text, program.properties)
                 for seed in seeds)
    else:
        cases = ((name, Path(name).read_text(), []) for name in arguments)
    counts = collections.Counter()
    for name, text, properties in cases:
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch) / "model.pml"
            path.write_text(text)
            verdicts = verdicts_of_spin(path.parent, text, properties)
            expected = {key: one for key, one in verdicts.items() if one}
            asked = [f"--property={key}" for key in expected]
            found = verdicts_of_icm(path, *asked) if asked else {}
        counts.update(expected.values() or ["left out"])
        if found != expected:
            counts["differ"] += 1
            print(name, {key: f"icm {found[key]}, SPIN {one}" for key, one in expected.items()
                         if found[key] != one}, flush=True)
    print(", ".join(f"{counts[key]} {key}" for key in ("holds", "fails", "left out", "differ")))
    return 1 if counts["differ"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
