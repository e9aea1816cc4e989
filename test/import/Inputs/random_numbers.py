"""random_numbers.py FILE: compares icm on seeded .scm arithmetic with Python's own fractions."""

import math
import random
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

COUNT = 1500
NUMBERS = ["0", "1", "2", "3", "7", "010", "49", "2.", ".5", "2.25", "1.0e1", "12.5E-1", "0.75e+2"]
SUFFIXES = {"": Fraction, "_i,0": math.trunc, "_i,-oo": math.floor, "_i,+oo": math.ceil,
            "_i,n": round}


class Refused(Exception):
    pass


def root(value, suffix):
    if value < 0:
        raise Refused
    near = Fraction(math.isqrt(value.numerator * value.denominator * 10**60),
                    value.denominator * 10**30)
    if near * near != value and not suffix:
        raise Refused
    return near


def expression(dice, depth):
    """Its text and its value."""
    if depth == 0:
        text = dice.choice(NUMBERS)
        return text, Fraction(text)
    (left, a), (right, b) = expression(dice, depth - 1), expression(dice, dice.randrange(depth))
    op = dice.choice(["+", "-", "-", "*", "/", "/", "sqrt", "cast"])
    suffix = dice.choice(["", "", "", *SUFFIXES])
    if op in ("sqrt", "cast"):
        text, value = f"{op}{suffix}({left})", root(a, suffix) if op == "sqrt" else a
    elif op == "/" and b == 0:
        raise Refused
    else:
        text = f"({left}){op}{suffix}({right})"
        value = a / b if op == "/" else {"+": a + b, "-": a - b, "*": a * b}[op]
    if suffix == "_i,n" and value.denominator == 2:
        raise Refused
    return text, Fraction(SUFFIXES[suffix](value))


def main():
    dice = random.Random(1)
    cases = []
    while len(cases) < COUNT:
        try:
            cases.append(expression(dice, dice.randrange(1, 4)))
        except Refused:
            pass
    path = Path(sys.argv[1])
    path.write_text("scm numbers : nb_channels = 0 ;\n" + "".join(
        f"automaton p{index} : real x = {text} ; initial : 0 state 0 : to 0 : when x == x ;\n"
        for index, (text, _) in enumerate(cases)))
    network = subprocess.check_output(["icm", "compile", path, "--emit", "network"], text=True)
    found = re.findall(r"^init 0\(x=(.*)\)$", network, re.M)
    for (text, value), actual in zip(cases, found, strict=True):
        assert actual == str(value), (text, value, actual)


main()
