"""summarize.py FOLDER [FAILED]: counts lit's JSON results there, and FAILED other failures."""

import json
import sys
from pathlib import Path

codes = [test["code"] for path in Path(sys.argv[1]).glob("*.json")
         for test in json.loads(path.read_text())["tests"]]
ran = [code for code in codes if code not in ("UNSUPPORTED", "EXCLUDED", "SKIPPED")]
passed = ran.count("PASS")
print(f"{passed} passed, {len(ran) - passed + sum(map(int, sys.argv[2:]))} failed")
sys.exit(0 if ran else "no test has run")
