"""Names and source that would break out of HTML, JSON or a line. As a script, it tries them on the
outputs that need no browser."""

import json
import subprocess
from pathlib import Path

TEXT = """</script><img src=x onerror=alert(1)> <!-- "quoted" 'too' \\n \\" &amp; {{data}} {} %41"""
WORD = """</script><img/src="x">'\\n&amp;{{data}}%41"""
NAME = """a<img src=x>"b" 'c' \\d &amp; {{style}} é"""
SOURCE = f"""chan c : bool;
process main {{
  c!/* {TEXT} */true;
  assert false; // {TEXT}
}}
"""


def write_flat():
    """Only a directory can put a slash into the file's name."""
    Path("<").mkdir(exist_ok=True)
    path = f"</script>{NAME}.flat"
    Path(path).write_text(f"""channel {WORD} perfect
        alphabet {WORD}
        init {WORD}
        mark </script>"\\%41 end
        {WORD} -> end : {WORD}!{WORD} # {TEXT}
        check never </script>"\\%41
        """)
    return path


def run(status, *command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == status, done
    return done.stdout


def main():
    Path(NAME + ".icm").write_text(SOURCE)
    for file, quoted in [(NAME + ".icm", TEXT[:40]), (write_flat(), f"{WORD}!{WORD}")]:
        assert quoted in run(1, "icm", "check", file)
        saved = run(1, "icm", "check", file, "--json", "--itf=run.itf", "--certificate=proof")
        step = json.loads(saved)["results"][-1]["witness"]["prefix"][0]
        itf = json.loads(Path("run.itf").read_text())
        assert step["source"]["file"] == itf["#meta"]["source"] == file
        assert step["label"] == itf["states"][1]["icm::step"]["label"]
        assert "accepted" in run(0, "icm-verify", file, "proof")
        Path("saved.json").write_text(saved)
        assert quoted in run(0, "icm", "simulate", file, "--replay=saved.json")
    assert step["from"] == WORD and itf["states"][1][WORD] == [WORD]


if __name__ == "__main__":
    main()
