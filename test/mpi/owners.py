"""owners.py ONE RANKS: two results of `check --json` agree, and the ranks took even shares."""

import json
import sys
from pathlib import Path

alone, shared = (json.loads(Path(name).read_text())["results"][0] for name in sys.argv[1:])
own, stats = alone.pop("stats"), shared.pop("stats")
assert alone == shared and alone["verdict"] == "fails", (alone, shared)
assert (own["states"], own["steps"]) == (stats["states"], stats["steps"]), (own, stats)
assert stats["states"] > 85**3 + 130**3 - 2, stats
assert stats["peak_bytes_of_one_rank"] * stats["ranks"] < 1.25 * stats["peak_bytes"], stats
