"""Runs icm beside SPIN and the baseline, and prints time, memory and ratios as Markdown."""

import argparse
import tempfile
from pathlib import Path

import counters
import files
import searches
from setting import ROOT, Bench

SECTIONS = {
    "baseline": counters.against_baseline,
    "engines": counters.engines,
    "folds": counters.fold_rates,
    "occurrence": counters.occurrence_tests,
    "reachability": counters.reachability,
    "certificates": counters.certificates,
    "spin-counter": searches.file_to_verdict,
    "spin-protocols": searches.whole_spaces,
    "large-files": files.large_files,
    "imported": files.imported_models,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, metavar="SECTION",
                        help=", ".join(SECTIONS))
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared",
                        help="the folder with baseline/, yardsticks/ and corpus/")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--quick", action="store_true",
                        help="tiny inputs, once each, to see that the benchmark works")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.build.resolve(), options.shared.resolve(), Path(scratch),
                      options.quick)
        for name in options.only:
            try:
                SECTIONS[name](bench)
            except FileNotFoundError as error:
                parser.exit(2, f"section {name} needs {error.filename}\n")


if __name__ == "__main__":
    main()
