"""A real server on loopback, and a real Chromium that uses it."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[1]
PATIENCE = 120_000  # milliseconds
_ROW_PIXELS = 33
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # No other machine can be reached. Intercepting requests would do that too, but it slows every one.
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def find_chromium(light=False):
    names = ["chromium", "chromium-browser", "google-chrome"]
    names.insert(0 if light else len(names), "chromium-headless-shell")
    return next(filter(None, map(shutil.which, names)), None)


def launch_chromium(playwright, light=False):
    """A ``light`` one suits tests: it takes a fifth less CPU, but its timings are not a user's."""
    expect.set_options(timeout=PATIENCE)
    no_optimising = ["--js-flags=--max-opt=1"] * light  # a test's page is gone before that would pay
    return playwright.chromium.launch(executable_path=find_chromium(light), args=[*_QUIET, *no_optimising])


class Server:
    """The app in a process of its own, by default over a fake Yahoo Finance that does not know PLTR."""

    def __init__(self, folder, command=(sys.executable, "-m", "testbed.serve"), cwd=ROOT):
        self.folder = Path(folder)
        self._command = command
        self._cwd = cwd
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self._port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self._port}"

    def __enter__(self):
        options = [f"--server.port={self._port}", "--server.headless=true"]
        environment = os.environ | {"VARLP_CACHE_DIR": str(self.folder), "VARLP_YAHOO_WAIT": "60"}
        with (self.folder / "server.log").open("ab") as log:
            self.process = subprocess.Popen(
                [*self._command, *options], cwd=self._cwd, env=environment, stdout=log, stderr=log
            )
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for _ in range(3000):
            try:
                direct.open(f"{self.url}/_stcore/health").close()
                return self
            except OSError:
                if self.process.poll() is not None:
                    break
                time.sleep(0.02)
        self.process.kill()
        raise RuntimeError(f"The server did not start:\n{self.log}")

    def __exit__(self, *exception):
        self.process.kill()
        self.process.wait()

    def restart(self):
        self.__exit__()
        self.__enter__()

    @contextmanager
    def holding(self, step=""):
        """Work on a page cannot get past a step whose message has this text, so a test need not race it."""
        (self.folder / "hold").write_text(step)
        try:
            yield
        finally:
            (self.folder / "hold").unlink()

    @property
    def log(self):
        return (self.folder / "server.log").read_text()


class User:
    """One browser tab. It records script errors, and requests to other machines."""

    def __init__(self, browser, server, width=1440, height=900, scheme="light"):
        self.server = server
        self.outside = []
        self.errors = []
        size = {"width": width, "height": height}
        self.context = browser.new_context(viewport=size, color_scheme=scheme, reduced_motion="reduce")
        self.context.on("request", self._watch)
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def start_afresh(self, server, width=1440, height=900, scheme="light"):
        """Become a new visitor. The browser keeps Streamlit's compiled scripts, which are slow to load."""
        self.server = server
        self.page.goto("about:blank")
        self.context.clear_cookies()
        kept = {"origin": server.url, "storageTypes": "local_storage"}  # such as a folded sidebar
        self.context.new_cdp_session(self.page).send("Storage.clearDataForOrigin", kept)
        return self.resize(width, scheme, height)

    def resize(self, width, scheme="light", height=900):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.emulate_media(color_scheme=scheme)
        return self

    def _watch(self, request):
        if urlsplit(request.url).hostname not in ("127.0.0.1", None):
            self.outside.append(request.url)

    def open(self, path=""):
        self.page.goto(path if "://" in path else f"{self.server.url}/{path}")
        expect(self.page.locator("h1")).to_be_visible()
        return self.settle()

    def settle(self):
        """Wait until the script has ended and stayed ended, and everything is drawn."""
        self.page.evaluate("window.quietSince = performance.now()")
        self.page.wait_for_function(
            """() => {
                const state = document.querySelector('[data-testid=stApp]').dataset.testScriptState;
                const charts = [...document.querySelectorAll('[data-testid=stPlotlyChart]')];
                if (state !== 'notRunning' || document.querySelector('[data-testid=stSkeleton]')
                    || charts.some(chart => !chart.querySelector('.main-svg')))
                    window.quietSince = performance.now();
                return performance.now() - window.quietSince > 500;
            }""",
            polling=50,
        )
        assert not self.page.get_by_test_id("stException").count(), self.text
        return self

    def go(self, name):
        self.page.get_by_test_id("stSidebar").get_by_role("link", name=name).click()
        expect(self.page.locator("h1")).to_have_text(name)
        return self.settle()

    def press(self, name, role="button"):
        # The last, because Streamlit's toolbar has a Stop of its own.
        self.page.get_by_role(role, name=name, exact=True).filter(visible=True).last.click()
        return self.settle()

    def choose(self, label, option, typed=None):
        """Pick from a drop-down list the first option that begins with this text."""
        box = self.page.get_by_role("combobox", name=re.compile(rf"(^|\. ){re.escape(label)}$")).first
        box.click()
        box.fill(typed or option)
        self.page.get_by_role("option", name=re.compile(rf"^{re.escape(option)}( |$)")).first.click()
        self.settle().page.locator("h1").click()  # closes a list that allows several
        return self

    def upload(self, *paths):
        self.page.locator("input[type=file]").set_input_files(paths)
        read = self.page.get_by_test_id("stAlert").or_(self.page.get_by_test_id("stButton"))
        expect(read.filter(has_text=paths[-1].name).first).to_be_visible()
        return self.settle()

    def type_holding(self, row, column, text):
        """Type in a cell of the table of holdings, which is a canvas. The caller presses Enter."""
        box = self.page.locator("[class*=st-key-holdings_] canvas").first.bounding_box()
        place = (box["x"] + box["width"] * (0.3, 0.8)[column], box["y"] + _ROW_PIXELS * (row + 1.5))
        self.page.mouse.move(*place, steps=3)
        self.settle().page.mouse.click(*place, delay=200)
        editor = self.settle().page.locator("#portal textarea, #portal input").first
        if not editor.count():
            self.page.keyboard.press("Enter")
        editor.fill(text)
        self.settle()
        return editor

    def download(self, label):
        self.page.get_by_role("button", name="Export").click()
        with self.page.expect_download() as started:
            buttons = self.page.get_by_test_id("stDownloadButton").filter(has_text=label)
            buttons.locator("button:visible").first.click()
        self.page.keyboard.press("Escape")
        return Path(started.value.path())

    @property
    def text(self):
        return self.page.get_by_test_id("stMain").inner_text()

    @property
    def answer(self):
        return self.page.locator(".st-key-answer").inner_text()

    @property
    def charts(self):
        return self.page.locator(".js-plotly-plot")
