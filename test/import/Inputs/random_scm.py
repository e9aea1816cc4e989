"""random_scm.py FILE: compares icm on seeded .scm models with a plain search, at capacity 2, that
matches contents with Python's own regular expressions."""

import itertools
import random
import re
import subprocess
import sys
from pathlib import Path

CAPACITY = 2
STATES = 3
GUARDS = {"true": lambda x: True, "x == 0": lambda x: x == 0, "not x < 1": lambda x: x >= 1}
UPDATES = {"": lambda x: x, "with x = (x + 1) % 3": lambda x: (x + 1) % 3}
# Long enough for any expression below to match what it can.
WORDS = ["".join(word) for size in range(7) for word in itertools.product("ab", repeat=size)]


def expression(dice, size):
    """As .scm writes it, and as Python does."""
    if size == 0:
        return dice.choice([("a", "a"), ("b", "b"), ("_", ""), ("(a|b)^*", "[ab]*")])
    left, right = expression(dice, size - 1), expression(dice, dice.randrange(size))
    ours, theirs = dice.choice(
        [("{}.{}", "{}{}"), ("({}|{})", "(?:{}|{})"), ("({})^*", "(?:{})*"), ("({})^+", "(?:{})+")]
    )
    return ours.format(left[0], right[0]), theirs.format(left[1], right[1])


def is_subword(small, large):
    rest = iter(large)
    return all(letter in rest for letter in small)


def matches(pattern, content, faults):
    if faults == "perfect":
        return bool(re.fullmatch(pattern, content))
    words = (word for word in WORDS if re.fullmatch(pattern, word))
    if faults == "lossy":
        return any(is_subword(word, content) for word in words)
    return any(is_subword(content, word) for word in words)


def outcomes(content, action, letter, faults):
    if action == "!" and len(content) < CAPACITY:
        yield content + letter
    if action == "?" and content[:1] == letter:
        yield content[1:]
    if action == "?" and faults == "insertion":
        yield content


class Model:
    def __init__(self, dice):
        def edge():
            ends = dice.randrange(STATES), dice.randrange(STATES)
            label = dice.randrange(2), dice.choice("!!?"), dice.choice("ab")
            return *ends, dice.choice(["true", *GUARDS]), dice.choice(list(UPDATES)), *label

        self.edges = [[edge() for _ in range(5)] for _ in range(2)]
        self.initial = [dice.sample(range(STATES), dice.choice([1, 2])) for _ in range(2)]
        self.bad = [
            (who, dice.randrange(STATES), dice.choice(list(GUARDS)))
            + (expression(dice, dice.randrange(3)), expression(dice, dice.randrange(3)))
            for who in range(dice.choice([1, 2]))
        ]

    def text(self):
        lines = ["scm random : nb_channels = 2 ; parameters : real a ; real b ;"]
        for who, edges in enumerate(self.edges):
            lines.append(f"automaton p{who} : int x = 0 ; initial : {str(self.initial[who])[1:-1]}")
            for state in range(STATES):
                lines.append(f"state {state} :")
                for source, to, guard, update, channel, action, letter in edges:
                    if source == state:
                        lines.append(f"to {to} : when {guard}, {channel}{action}{letter} {update};")
        lines.append("bad_states :")
        for who, state, guard, first, second in self.bad:
            lines.append(f"(automaton p{who} : in {state} : {guard} with {first[0]}.#.{second[0]})")
        return "\n".join(lines)

    def successors(self, locals_, contents, faults):
        for who, (state, x) in enumerate(locals_):
            for source, to, guard, update, channel, action, letter in self.edges[who]:
                if source == state and GUARDS[guard](x):
                    for content in outcomes(contents[channel], action, letter, faults):
                        yield put(locals_, who, (to, UPDATES[update](x))), put(
                            contents, channel, content
                        )
        for channel, content in enumerate(contents if faults == "lossy" else ()):
            for lost in range(len(content)):
                yield locals_, put(contents, channel, content[:lost] + content[lost + 1:])

    def is_safe(self, faults):
        pending = [(((p, 0), (q, 0)), ("", "")) for p, q in itertools.product(*self.initial)]
        seen = set(pending)
        for configuration in pending:
            new = set(self.successors(*configuration, faults)) - seen
            seen |= new
            pending += new
        for who, state, guard, *patterns in self.bad:
            there = {c for at, c in seen if at[who][0] == state and GUARDS[guard](at[who][1])}
            for contents in there:
                if all(matches(p[1], content, faults) for p, content in zip(patterns, contents)):
                    return False
        return True


def put(items, index, item):
    return items[:index] + (item,) + items[index + 1:]


def main():
    path = Path(sys.argv[1])
    safe = 0
    for seed in range(450):
        model = Model(random.Random(seed))
        faults = ["perfect", "lossy", "insertion"][seed % 3]
        path.write_text(model.text())
        command = ["icm", "check", path, "--faults", faults, "--capacity", str(CAPACITY)]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        assert run.returncode == (0 if model.is_safe(faults) else 1), (seed, model.text(), run)
        safe += run.returncode == 0
    assert 50 < safe < 400, safe


main()
