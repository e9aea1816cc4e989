"""summarize.py RESULTS [FAILED]: counts lit's JSON results, and FAILED other failures."""

import json
import sys
from pathlib import Path

codes = [test["code"] for test in json.loads(Path(sys.argv[1]).read_text())["tests"]]
ran = [code for code in codes if code not in ("UNSUPPORTED", "EXCLUDED", "SKIPPED")]
passed = ran.count("PASS")
print(f"{passed} passed, {len(ran) - passed + sum(map(int, sys.argv[2:]))} failed")
