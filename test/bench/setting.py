"""What the sections of the benchmark share: the programs, the inputs, and how hard to try."""

import errno
import lzma
import os
import sys
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from measure import Command, run

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "docs/examples"
PROTOCOLS = ROOT / "test/bench/Inputs/protocols"
RELEASED_COMMIT = "420aa81"


@dataclass(eq=False)
class Bench:
    build: Path
    shared: Path
    scratch: Path
    is_quick: bool
    released_prefix: Path | None

    def size(self, full: int, quick: int) -> int:
        return quick if self.is_quick else full

    def rounds(self, full: int) -> int:
        return self.size(full, 1)

    def icm(self, *arguments: object, timeout: int = 600) -> Command:
        return [self.build / "bin/icm", *arguments, "--max-memory", "6G", "--timeout", timeout]

    def opt(self, *arguments: object) -> Command:
        return [self.build / "bin/icm-opt", *arguments]

    def check(self, question: str, *arguments: object, timeout: int = 600) -> Command:
        return self.icm("check", "--json", "--no-vacuity", "--property", question, *arguments,
                        timeout=timeout)

    def save(self, name: str, text: str) -> Path:
        (self.scratch / name).write_text(text)
        return self.scratch / name

    def yardstick(self, name: str) -> Path:
        plain = self.shared / f"yardsticks/{name}.flat"
        if plain.exists():
            return plain
        return self.save(plain.name, lzma.decompress(Path(f"{plain}.xz").read_bytes()).decode())

    @cached_property
    def baseline(self) -> Path:
        program = self.scratch / "fold"
        run(["g++", "-O2", "-std=c++20", self.shared / "baseline/fold.cpp", "-o", program],
            statuses=[0])
        return program

    def at(self, commit: str) -> "Bench":
        """The same with the programs of a commit. An installation is laid out like the build."""
        prefix = self.released_prefix or install(commit, self.build / f"icm-{commit}")
        if not (prefix / "bin/icm").exists():
            raise FileNotFoundError(errno.ENOENT, "no released icm", prefix / "bin/icm")
        (self.scratch / commit).mkdir()
        return replace(self, build=prefix, scratch=self.scratch / commit)

    @cached_property
    def released(self) -> "Bench":
        return self.at(RELEASED_COMMIT)


def install(commit: str, folder: Path) -> Path:
    """Builds it from git, unless `folder` has it from an earlier run. Returns the prefix."""
    archive, source, build, partial, prefix = (
        folder / name for name in ("source.tar", "source", "build", "partial", "prefix"))
    if not prefix.exists():
        print(f"building commit {commit} in {folder}", file=sys.stderr)
        source.mkdir(parents=True, exist_ok=True)
        steps: list[Command] = [
            ["git", "-C", ROOT, "archive", "-o", archive, commit],
            ["tar", "-xf", archive, "-C", source],
            ["cmake", "-S", source, "-B", build, "-G", "Ninja"],
            ["cmake", "--build", build, "--parallel", len(os.sched_getaffinity(0))],
            ["cmake", "--install", build, "--prefix", partial],
        ]
        for step in steps:
            run(step, statuses=[0])
        partial.rename(prefix)
    return prefix
