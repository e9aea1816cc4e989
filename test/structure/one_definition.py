"""one_definition.py ROOT: no two files of lib/ and of the unit tests define one type.

The linker would keep one type's inline functions for both, without a word, and the program might
crash only when optimized. This reads clang-format's layout: a namespace does not indent.
"""

import re
import sys
from pathlib import Path

OPENING = re.compile(r"namespace ?([\w:]*) \{$")
DEFINITION = re.compile(
    r"(?:template <[^>]+> )?(?:class|struct|union|enum(?: class)?) (?:\[\[\w+\]\] )?"
    r"([\w:]+)(?: final)?(?: :| \{|$)"
)


def public_types(text):
    namespaces = []
    for line in text.splitlines():
        if opening := OPENING.match(line):
            namespaces.append(opening[1])
        elif line.startswith("} // namespace"):
            namespaces.pop()
        elif (definition := DEFINITION.match(line)) and all(namespaces):
            yield "::".join([*namespaces, definition[1]])


SAMPLE = """namespace icm {
class Declared;
namespace {
struct Private {};
} // namespace
struct Route : Base {
  struct Inner {};
};
} // namespace icm
"""
assert list(public_types(SAMPLE)) == ["icm::Route"]

root = Path(sys.argv[1])
homes = {}
for folder in ["lib", "test/random", "test/unit"]:
    for path in [*(root / folder).rglob("*.h"), *(root / folder).rglob("*.cpp")]:
        for name in public_types(path.read_text()):
            home = homes.setdefault(name, path)
            assert home == path, f"{home} and {path} both define {name}"
assert homes
