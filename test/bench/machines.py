"""Flat machines to measure on. Each depends only on its arguments."""

import random
import re

NAME = re.compile(r"[^\s!?:]+")
KEYWORDS = {"format", "channel", "alphabet", "init", "mark", "->", "empty", "notin", "skip"}


def disguised(text: str) -> str:
    """The same machine, with new names, and its lines and letters in another order."""
    dice = random.Random(1)
    names: dict[str, str] = {}

    def renamed(word: re.Match[str]) -> str:
        if word[0] in KEYWORDS:
            return word[0]
        return names.setdefault(word[0], f"n{dice.getrandbits(20):x}_{len(names)}")

    lines = []
    for line in text.splitlines():
        words = NAME.sub(renamed, line.partition("#")[0]).split()
        if words[:1] == ["alphabet"]:
            words[1:] = reversed(words[1:])
        if words and not line.startswith(("format", "check")):
            lines.append(" ".join(words))
    dice.shuffle(lines)
    # The baseline needs the initial state and the channels before any edge.
    lines.sort(key=lambda line: not line.startswith(("init", "channel")))
    return "\n".join(lines) + "\n"


def large(edges: int, reach: int) -> str:
    """A path, and from each of its states one more edge, to a state at most `reach` away."""
    dice = random.Random(edges)
    states = edges // 2
    labels = ["skip", "c empty", "a notin d"]
    labels += [channel + use + letter for channel in "cd" for use in "!?" for letter in "ab"]
    lines = ["channel c", "channel d", "alphabet a b", "init q0"]
    for state in range(states):
        for target in (state + 1, state + dice.randint(-reach, reach)):
            lines.append(f"q{state} -> q{target % states} : {dice.choice(labels)}")
    return "\n".join(lines) + "\n"
