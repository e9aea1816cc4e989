"""run_examples.py SCRATCH PAGE...: runs the examples in Markdown pages.

A block of a model, of C++ or of CMake is saved under the name in its first line, a comment.
In a `console` block, each line that starts with `$ ` is run, and must print the lines after it.
`...` matches any text.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# Whether a later warning comes out must not depend on how soon `head` closes its pipe.
PRELUDE = 'exec 2>&1; head() { command head "$@"; [ ! -p /dev/stdin ] || cat >/dev/null; }'


def run_console(block, scratch):
    for example in re.split(r"^\$ ", block, flags=re.M)[1:]:
        command, _, expected = example.partition("\n")
        actual = subprocess.run(
            ["bash", "-c", f"{PRELUDE}; {command}"],
            cwd=scratch,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            text=True,
            check=False,
        ).stdout
        pattern = ".*".join(map(re.escape, expected.strip("\n").split("...")))
        if not re.fullmatch(pattern, actual.strip("\n"), re.S):
            yield f"$ {command}\n--- expected\n{expected}--- actual\n{actual}"


def run_page(page, scratch):
    shutil.rmtree(scratch, ignore_errors=True)
    shutil.copytree(ROOT / "docs" / "examples", scratch / "docs" / "examples")
    text = page.read_text()
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```$", text, re.M | re.S):
        if language in ("icm", "proc", "flat", "cm", "scm", "kmc", "pml", "cpp", "cmake"):
            name = block.split()[1]
            (scratch / name).parent.mkdir(exist_ok=True)
            (scratch / name).write_text(block)
            user = "cmake" if language in ("cpp", "cmake") else re.escape(Path(name).parts[0])
            if not re.search(rf"^\$ .*\b{user}", text, re.M):
                yield f"no command uses {name}"
        elif language == "console":
            yield from run_console(block, scratch)


def main():
    scratch, *pages = map(Path, sys.argv[1:])
    problems = [f"{page}: {problem}" for page in pages for problem in run_page(page, scratch)]
    sys.exit("\n".join(problems) or 0)


main()
