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
        self.open("check", EXAMPLES / "sliding_window_broken.icm")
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
