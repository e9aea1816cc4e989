"""reachability.py [PAIRS]: times `reachable main.wrapped` against `terminates` on count.icm."""

import sys

from paired import COUNT, ENGINES, check, compare


def main():
    pairs = int(sys.argv[1]) if len(sys.argv) > 1 else 21
    print("| engine | `reachable` | `terminates` | ratio (range) | peak of `reachable` |")
    print("|---|---|---|---|---|")
    for engine in ENGINES:
        reachable = check("reachable main.wrapped", engine, COUNT)
        print(f"| `{engine}` | {compare(reachable, check('terminates', engine, COUNT), pairs)} |")


main()
