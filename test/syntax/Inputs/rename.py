"""rename.py SCRATCH FILE: gives each name each new word, and expects a machine of the same size."""

import re
import subprocess
import sys
from pathlib import Path

WORDS = ["record", "capacity", "atomic", "may", "timeout", "always", "len", "min", "max"]


def size_of(path):
    return subprocess.run(["icm", "compile", path], capture_output=True, text=True,
                          check=True).stderr.splitlines()[-1]


copy, source = map(Path, sys.argv[1:])
text = source.read_text()
names = set(re.findall(r"\b\w+_\b", text))
assert len(names) > 20
expected = size_of(source)
for name in sorted(names):
    for word in WORDS:
        copy.write_text(re.sub(rf"\b{name}\b", word, text))
        assert size_of(copy) == expected, (name, word)
