"""Runs icm beside SPIN, the baseline and its released version, and prints tables in Markdown."""

import argparse
import tempfile
from pathlib import Path

import clusters
import counters
import files
import induction
import liveness
import promela
import released
import searches
import targets
import twins
from setting import RELEASED_COMMIT, ROOT, Bench

SECTIONS = {
    "baseline": counters.against_baseline,
    "engines": counters.engines,
    "folds": counters.fold_rates,
    "occurrence": counters.occurrence_tests,
    "reachability": counters.reachability,
    "certificates": counters.certificates,
    "induction": induction.towers,
    "liveness": liveness.progress,
    "spin-twins": twins.against_spin,
    "spin-counter": searches.file_to_verdict,
    "spin-protocols": searches.whole_spaces,
    "clusters": clusters.large_searches,
    "large-files": files.large_files,
    "imported": files.imported_models,
    "promela": promela.against_spin,
    "promela-unbounded": promela.unbounded,
    "targets": targets.ratios,
    "hard-models": targets.hard_models,
    "released": released.against_release,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, metavar="SECTION",
                        help=", ".join(SECTIONS))
    parser.add_argument("--shared", type=Path, default=ROOT.parent / "shared",
                        help="the folder with baseline/, yardsticks/ and corpus/")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--released", type=Path, metavar="DIR",
                        help="where the released version is installed (default: build commit "
                             f"{RELEASED_COMMIT} in the build folder)")
    parser.add_argument("--quick", action="store_true",
                        help="tiny inputs, once each, to see that the benchmark works")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(options.build.resolve(), options.shared.resolve(), Path(scratch),
                      options.quick, options.released and options.released.resolve())
        for name in options.only:
            try:
                SECTIONS[name](bench)
            except FileNotFoundError as error:
                parser.exit(2, f"section {name} needs {error.filename}\n")


if __name__ == "__main__":
    main()
