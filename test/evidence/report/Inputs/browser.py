"""Opens reports in headless Chromium, with no network, and uses them as a reader would."""

import subprocess
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from hostile import NAME, SOURCE, TEXT, write_flat

EXAMPLES = Path(__file__).resolve().parents[4] / "docs" / "examples"
PROTOCOL = EXAMPLES / "alternating_bit.icm"
PAXOS = Path(__file__).with_name("paxos.icm")

# The boxes that hide part of their width, and the text of the chart that leaves it or is cut short.
CLIPPED = """
const chart = document.getElementById("canvas").getBoundingClientRect();
const hides = (node) => getComputedStyle(node).overflowX !== "visible" &&
  node.scrollWidth > node.clientWidth;
const leaves = (node) => {
  const {left, right} = node.getBoundingClientRect();
  return left < chart.left || right > chart.right || /…|\\.\\.\\./.test(node.textContent);
};
return [...[...document.querySelectorAll("#screen :not(svg, svg *)")].filter(hides),
        ...[...document.querySelectorAll("#chart text")].filter(leaves),
        ...[document.documentElement].filter((page) => page.scrollWidth > page.clientWidth)]
  .map((node) => node.id || node.textContent);
"""


class Report(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        # Chromium's sandbox does not start as root, which is how containers run tests.
        for flag in ("--headless=new", "--no-sandbox", "--disable-dev-shm-usage",
                     "--window-size=1280,900", "--host-resolver-rules=MAP * ~NOTFOUND"):
            options.add_argument(flag)
        cls.page = webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)
        cls.addClassCleanup(cls.page.quit)

    def tearDown(self):
        self.assertEqual(self.page.get_log("browser"), [])
        self.assertEqual(self.page.execute_script(
            "return performance.getEntriesByType('resource').length"), 0)

    def open(self, *arguments):
        path = Path(f"{self._testMethodName}.html").resolve()
        done = subprocess.run(["icm", *arguments, "--report", path], capture_output=True)
        self.assertIn(done.returncode, (0, 1), done.stderr)
        self.page.get(path.as_uri())
        return path.stat().st_size

    def find(self, selector):
        return self.page.find_elements(By.CSS_SELECTOR, selector)

    def text(self, selector):
        return " ".join(one.get_attribute("textContent") for one in self.find(selector))

    def press(self, *keys):
        self.find("body")[0].send_keys(*keys)

    def resize(self, width, height):
        self.addCleanup(self.page.set_window_size, **self.page.get_window_size())
        self.page.set_window_size(width, height)

    def texts(self, selector):
        return [one.get_attribute("textContent") for one in self.find(selector)]

    def assert_nothing_is_clipped(self):
        for button in self.find("#views button"):
            button.click()
            for key in (Keys.HOME, Keys.PAGE_DOWN, Keys.END):
                self.press(key)
                self.assertEqual(self.page.execute_script(CLIPPED), [], button.text)

    def test_paxos_fits_one_screen(self):
        self.resize(1500, 1000)
        self.open("check", PAXOS, "-DBUG=true", "--no-vacuity")
        self.assertEqual(self.text("#views [aria-pressed=true]"), "Messages")
        self.assertEqual(self.text("#lanes title"),
                         "proposer[1] proposer[2] acceptor[0] acceptor[1] acceptor[2]")
        self.assertIn("with proposer[1].decided = 1, proposer[2].decided = 2",
                      self.text("#verdicts"))
        labels = self.find("#rows .label")
        self.assertEqual(len(labels), 20)  # Each proposer sends six, and hears four.
        tops = sorted(label.rect["y"] for label in labels)
        least = min(below - above for above, below in zip(tops, tops[1:]))
        self.assertGreaterEqual(least, labels[0].rect["height"])
        for box in self.find("html, #chart, #data"):
            self.assertLessEqual(box.get_property("scrollHeight"), box.get_property("clientHeight"))
        self.assert_nothing_is_clipped()

    def test_views(self):
        Path("cross.icm").write_text("""lossy chan up, down : 0..1;
            process a { up!0; up!1; down?_; mark done; }
            process b { var sum: 0..3; for i in 1..2 { sum = sum + i; } down!1; up?1; mark done; }
            check never a.done && b.done;""")
        self.open("check", "cross.icm")
        self.assertEqual(self.text("#views [aria-pressed=true]"), "Steps")
        self.assertIn("mark done", self.text("#rows"))
        self.assertNotIn("b.sum", self.text("#rows"))
        self.assertEqual(self.texts("#variables th"), ["b.sum"])
        self.press("v")
        self.assertIn("b.sum = 3", self.text("#rows"))
        self.assertEqual(self.texts("#variables th"), ["b.sum", "b.i"])
        self.press("v")
        self.assertEqual(sorted(self.texts("#rows .label")), ["down!1", "up!0", "up!1"])
        self.assertEqual(self.text("#rows .label.fault"), "up!0")
        self.assertNotIn("mark", self.text("#rows"))
        self.press("f")
        self.assertTrue(self.text("#now").startswith("lost from up: 0"))
        self.assertEqual(len(self.find("#rows .band.current")), 1)
        self.open("check", "cross.icm", "--all-changes")
        self.assertEqual(self.text("#views [aria-pressed=true]"), "All changes")

    def test_long_text_wraps(self):
        name = "a_long_name_" * 6
        Path("wide.icm").write_text(f"""enum M {{ {name}m([8]bool) }} perfect chan {name}c : M;
            process {name}p {{ var {name}v: [8]bool; {name}c!{name}m({name}v); }}
            process q {{ var wide: [40]bool; {name}c?_; wide[3] = true; assert !wide[3]; }}""")
        self.open("check", "wide.icm", "--property=assertions")
        self.assertIn(f"{name}c!{name}m({name}v)", self.text("#rows"))
        self.assert_nothing_is_clipped()

    def test_inserted_message(self):
        self.open("check", PROTOCOL, "--faults=insertion")
        self.assertRegex(self.text("#verdicts"), "fails assertions")
        self.assertEqual(self.text("#summary"),
                         "1 fault: at step 1, receiver reads 0 from frames, an inserted message.")
        self.assertEqual(self.text("#lanes title"), "sender receiver")
        self.assertEqual(len(self.find("#rows path.inserted")), 1)
        self.assertEqual(self.text("#rows .label.fault"), "frames?0")
        self.assertEqual(len(self.find("figure svg")), 3)
        self.press("f")
        self.assertEqual(self.text("#source .current").strip(), "frames?(expected);")
        self.assertIn("frames?0", self.text("figure .edge.current"))
        self.press(Keys.END)
        self.assertEqual(self.text("#now"), "Step 3, receiver: assert pending · (fails)")

    def test_stepper(self):
        self.open("check", EXAMPLES / "sliding_window_broken.icm", "--all-changes")
        self.press(Keys.RIGHT, Keys.DOWN, Keys.RIGHT)
        self.assertEqual(self.text("#queues .changed span"), "0 1")
        self.assertTrue(self.text("#file").endswith("sliding_window.icm"))
        self.press(Keys.LEFT)
        self.assertEqual(self.text("#variables .changed > *"), "link.sender.open 1")
        self.assertEqual(self.text("#queues span"), "0")
        for button, start in [("last", "Step 9"), ("back", "Step 8"), ("first", "start"),
                              ("next", "Step 1")]:
            self.find(f"#{button}")[0].click()
            self.assertTrue(self.text("#now").startswith(start))
        self.find("#rows text.end")[3].click()
        self.assertTrue(self.text("#now").startswith("Step 4"))

    def test_losses_loops_and_several_runs(self):
        Path("ask.icm").write_text("""lossy chan ask : bool;
            process client { ask!true; }
            process server { ask?_; loop { mark busy; } }
            check deadlock_free; check terminates; check never false;""")
        self.open("check", "ask.icm")
        self.assertEqual(self.text(".verdict"), "fails fails holds")
        self.assertEqual(self.text("#summary"), "1 fault: lost from ask: true.")
        self.assertEqual(len(self.find("#rows path.lost")), 1)
        self.find("#verdicts button")[1].click()
        self.assertEqual(self.text("#summary"), "No faults.")
        self.assertIn("loop", self.text("#rows"))

    def test_no_run(self):
        self.open("check", PROTOCOL, "--property=false leadsto false")
        self.assertFalse(self.find("#run")[0].is_displayed())
        self.assertIn("its left side never happens", self.text("#warnings"))
        self.assertEqual(len(self.find("figure svg")), 3)

    def test_long_run(self):
        self.assertLess(self.open("simulate", PROTOCOL, "--steps=300000"), 2_000_000)
        self.press(Keys.END)
        self.assertIn("300,000", self.text("#rows"))
        self.assertLess(len(self.find("#rows *")), 1000)
        self.press(Keys.HOME, Keys.PAGE_DOWN)
        self.assertEqual(self.find("#slider")[0].get_attribute("value"), "20")

    def test_large_machine(self):
        count = 50_000
        edges = "".join(f"q{i} -> q{i + 1} : c{'!?'[i % 2]}a\n" for i in range(count))
        Path("large.flat").write_text(f"channel c\nalphabet a\ninit q0\nmark end q{count}\n{edges}")
        self.assertLess(self.open("check", "large.flat", "--property=never end"), 2_000_000)
        self.assertRegex(self.text("figcaption"), "50,001 states.*only 60")
        self.press(Keys.END)
        self.assertEqual(self.text("#source .current"), "q49999 -> q50000 : c?a")

    def test_many_processes(self):
        self.open("check", EXAMPLES / "leader_election_broken.icm", "-DN=8")
        self.assertEqual(len(self.find("#lanes text")), 8)

    def test_text_stays_text(self):
        Path(NAME + ".icm").write_text(SOURCE)
        for file in (NAME + ".icm", write_flat()):
            self.open("check", file)
            self.press(Keys.END)
            self.assertEqual(self.text("h1"), file)
            self.assertIn(TEXT, self.text("#source"))
            self.assertEqual(len(self.find("script")), 2)
            self.assertEqual(self.find("img"), [])
        for place in ("#verdicts", "#queues", "#rows", "figure svg"):
            self.assertIn("</script>", self.text(place))


unittest.main()
