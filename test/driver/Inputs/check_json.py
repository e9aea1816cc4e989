"""check_json.py FILE [OPTION...]: replays each witness of `icm check --json` on the machine that
`icm compile` prints, and prints a line for each result."""

import json
import subprocess
import sys
from collections import defaultdict

LAPS = 3
OPTIONS_OF_COMPILE = ("-D", "--faults", "--property")


def icm(*arguments):
    return subprocess.run(["icm", *arguments], capture_output=True, text=True, check=False).stdout


class Replay:
    """Keeps all that a lossy channel may still hold: a loss happens only when a step needs it."""

    def __init__(self, machine, initial, capacity):
        self.lines = set(machine.splitlines())
        words = [line.split() for line in self.lines]
        self.state = next(line[1] for line in words if line[0] == "init")
        self.faults = {line[1]: line[2:] for line in words if line[0] == "channel"}
        self.channels = defaultdict(list, initial)
        self.capacity = capacity

    def take(self, step):
        label = step["label"]
        assert f"{self.state} -> {step['to']} : {label}" in self.lines, step
        assert step["from"] == self.state, step
        self.state = step["to"]
        if "!" in label:
            self.write(*label.split("!"), step)
        elif "?" in label:
            self.read(*label.split("?"), step)
        elif " notin " in label:
            message, channel = label.split(" notin ")
            self.lose(channel, lambda held: held == message, step)
        elif label != "skip":
            self.lose(label.split()[0], lambda held: True, step)

    def write(self, channel, message, step):
        content = self.channels[channel]
        for loss in step.get("lost", []):
            assert self.faults[loss["channel"]] == ["lossy"], step
            self.channels[loss["channel"]].remove(loss["message"])
        assert self.capacity is None or len(content) < self.capacity, step
        content.append(message)

    def read(self, channel, message, step):
        content = self.channels[channel]
        if self.faults[channel] == ["lossy"]:
            del content[: content.index(message)]
        if content[:1] == [message]:
            content.pop(0)
        else:
            assert not self.faults[channel], step

    def lose(self, channel, is_in_the_way, step):
        kept = [held for held in self.channels[channel] if not is_in_the_way(held)]
        assert kept == self.channels[channel] or self.faults[channel] == ["lossy"], step
        self.channels[channel] = kept


def main():
    file, *options = sys.argv[1:]
    pairs = zip(options[::2], options[1::2])
    shared = [word for pair in pairs if pair[0] in OPTIONS_OF_COMPILE for word in pair]
    report = json.loads(icm("check", "--json", file, *options))
    assert report["format"] == 1
    for result in report["results"]:
        assert set(result["stats"]) == {"engine", "states", "steps", "seconds", "peak_bytes"}
        assert result["reason"] and result["stats"]["peak_bytes"] > 0
        witness = result.get("witness", {})
        shown = "counted" if witness else "no witness"
        if "prefix" in witness:
            loop = witness.get("loop", [])
            assert witness["steps"] == len(witness["prefix"]) + len(loop)
            machine = icm("compile", file, *shared)
            replay = Replay(machine, witness.get("initial", {}), result.get("capacity"))
            for step in witness["prefix"] + LAPS * loop:
                replay.take(step)
            shown = "replayed" if "loop" in witness else f"replayed {witness['steps']}"
        print(result["property"], result["verdict"], result["stats"]["engine"], shown, sep=" | ")


main()
