"""words.py SCRATCH: sends 0, 1, ... through each link, and compares what can arrive with a list."""

import subprocess
import sys
from itertools import permutations, product
from pathlib import Path

PROGRAM = """import std.media;
perfect chan a, b : 0..{top} capacity 2;
use link = {link};
process sender {{ for n in 0..{top} {{ a!n; }} }}
process receiver {{
  var word: 0..{most};
  for i in 1..{length} {{ b?m; word = word * {size} + m; }}
  mark done;
}}
"""


def compare(link, size, length, allowed):
    """Of the words of `length` messages, just those that start one of `allowed` arrive."""
    starts = {tuple(word[:length]) for word in allowed}
    tests = [f"receiver.word == {number}"
             for number, word in enumerate(product(range(size), repeat=length)) if word in starts]
    checks = [f"reachable receiver.done && {test}" for test in tests]
    checks.append(f"always {' || '.join(['!receiver.done', *tests])}")
    model = Path(sys.argv[1])
    model.write_text(
        PROGRAM.format(link=link, top=size - 1, size=size, length=length, most=size**length - 1)
        + "".join(f"check {check};\n" for check in checks))
    subprocess.run(["icm", "check", model, "--no-vacuity"], check=True)


for most in (1, 2, 3):
    compare(f"Duplicating<0..2, a, b, {most}>", 3, 4,
            [[n for n in range(3) for _ in range(copies[n])]
             for copies in product(range(1, most + 1), repeat=3)])
for k in (0, 1, 2, 3):
    compare(f"Reordering<0..3, a, b, {k}>", 4, 4,
            [word for word in permutations(range(4))
             if all(abs(place - n) <= k for place, n in enumerate(word))])
compare("Corrupting<0..1, a, b>", 2, 2, product(range(2), repeat=2))
compare("Corrupting<0..1, a, b>", 2, 3, [])
compare("Garbling<0..2, a, b, 0>", 3, 3, product([0], [0, 1], [0, 2]))
compare("Noisy<0..1, a, b>", 2, 3, product(range(2), repeat=3))
