"""Prints the JSON of `icm check`, from standard input, as witness.cpp prints the library's data."""

import json
import sys
from typing import Any


def print_contents(name: str, witness: dict[str, Any]) -> None:
    for channel, messages in sorted(witness.get(name, {}).items()):
        for message in messages:
            print(name, channel, message)


def print_steps(name: str, witness: dict[str, Any]) -> None:
    for step in witness.get(name, []):
        place = step.get("source", {"file": "", "line": 0, "column": 0})
        print(name, step["from"], step["to"],
              "|".join([step["label"], step["label"], step.get("process", ""),
                        "{file}:{line}:{column}".format(**place)]),
              *(flag for flag in ("inserted", "probe") if flag in step))
        for key in ("lost", "then_lost"):
            for loss in step.get(key, []):
                print(f"  {key} {loss['channel']} {loss['message']}")
        for variable, value in sorted(step.get("changed", {}).items()):
            print(f"  {variable} = {value}")


for result in json.load(sys.stdin)["results"]:
    print(f"{result['property']}: {result['verdict']}")
    if run := result.get("witness"):
        print(f"{run['prefix_steps']} and {run.get('loop_steps', 0)} steps"
              + ("" if "prefix" in run else ", not listed"))
        print_contents("initial", run)
        print_steps("prefix", run)
        print_steps("loop", run)
        print_contents("final", run)
