"""check_json.py FILE [OPTION...]: replays each witness of `icm check --json` on the machine that
`icm compile` prints, and prints a line for each result."""

import json
import subprocess
import sys
from collections import defaultdict

LAPS = 3


def icm(*arguments):
    return subprocess.run(["icm", *arguments], capture_output=True, text=True, check=False).stdout


def replay(steps, lines):
    state = next(line.split()[1] for line in lines if line.startswith("init "))
    channels = defaultdict(list)
    for step in steps:
        label = step["label"]
        assert step["from"] == state and f"{state} -> {step['to']} : {label}" in lines, step
        state = step["to"]
        if "!" in label:
            channel, message = label.split("!")
            channels[channel].append(message)
        elif "?" in label:
            channel, message = label.split("?")
            if channels[channel][:1] == [message]:
                channels[channel].pop(0)
        elif " notin " in label:
            message, channel = label.split(" notin ")
            assert message not in channels[channel], step
        elif label != "skip":
            assert not channels[label.split()[0]], step


def main():
    report = json.loads(icm("check", "--json", *sys.argv[1:]))
    assert report["format"] == 1
    for result in report["results"]:
        assert set(result["stats"]) == {"engine", "states", "steps", "seconds", "peak_bytes"}
        assert result["reason"] and result["stats"]["peak_bytes"] > 0
        witness = result.get("witness", {})
        if "loop" in witness:
            assert witness["steps"] == len(witness["prefix"]) + len(witness["loop"])
            lines = set(icm("compile", sys.argv[1]).splitlines())
            replay(witness["prefix"] + LAPS * witness["loop"], lines)
        shown = "replayed" if "loop" in witness else "counted" if witness else "no witness"
        print(result["property"], result["verdict"], result["stats"]["engine"], shown, sep=" | ")


main()
