"""random_layout.py SCRATCH EXAMPLES STDLIB: formats seeded random layouts of the examples."""

import random
import re
import subprocess
import sys
from pathlib import Path

COMMENT = r"//.*|/\*[\s\S]*?\*/"
TOKEN = rf'{COMMENT}|"[^"]*"|\w+|\.\.|=>|->|&&|\|\||[=!<>+-]=|\S'
ROUNDS = 8


def icm(*arguments):
    return subprocess.run(["icm", *arguments], capture_output=True, text=True, check=True).stdout


def scattered(text, dice):
    gaps = [" "] * dice.choice([3, 30, 3000]) + ["\n", "\t", "\n\n\n ", " /* {} */ ", " // {}\n",
                                                 "\n/* {}\n*/", "\n\n// {}\n"]
    return "".join(token + ("\n" if token.startswith("//") else dice.choice(gaps).format(number))
                   for number, token in enumerate(re.findall(TOKEN, text)))


def main():
    scratch, examples, stdlib = map(Path, sys.argv[1:])
    machines = {path.name: icm("compile", path, "--emit", "network")
                for path in examples.glob("*.icm")}
    for seed in range(ROUNDS):
        dice = random.Random(seed)
        folder = scratch / str(seed)
        (folder / "own").mkdir(parents=True)
        texts = {}
        for path in sorted([*examples.glob("*.icm"), *stdlib.glob("*.icm")]):
            is_library = path.parent == stdlib
            text = path.read_text().replace("std.", "" if is_library else "own.")
            copy = folder / ("own" if is_library else "") / path.name
            texts[copy] = scattered(text, dice)
            copy.write_text(texts[copy])
        icm("fmt", folder)
        icm("fmt", "--check", folder)
        for copy, text in texts.items():
            assert re.findall(TOKEN, copy.read_text()) == re.findall(TOKEN, text), copy
        for name, machine in machines.items():
            assert icm("compile", folder / name, "--emit", "network") == machine, folder / name


main()
