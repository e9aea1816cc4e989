"""What the sections of the benchmark share: the programs, the inputs, and how hard to try."""

import lzma
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from measure import Command, run

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "docs/examples"


@dataclass
class Bench:
    build: Path
    shared: Path
    scratch: Path
    is_quick: bool

    def size(self, full: int, quick: int) -> int:
        return quick if self.is_quick else full

    def rounds(self, full: int) -> int:
        return self.size(full, 1)

    def icm(self, *arguments: object) -> Command:
        return [self.build / "bin/icm", *arguments, "--max-memory", "6G", "--timeout", 600]

    def opt(self, *arguments: object) -> Command:
        return [self.build / "bin/icm-opt", *arguments]

    def check(self, question: str, *arguments: object) -> Command:
        return self.icm("check", "--json", "--no-vacuity", "--property", question, *arguments)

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
