"""A real server, and the moves that a person makes on its pages."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path

import psutil
from playwright.sync_api import Error, expect

ROOT = Path(__file__).parents[2]
THUMB = 18  # pixels across
expect.set_options(timeout=40_000)


def launch(playwright):
    """An installed Chromium, Chrome or Edge, or None."""
    usual = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "microsoft-edge"
    names = (os.environ.get("GRIDPLAN_BROWSER", ""), *usual)
    ways = [{"executable_path": path} for path in map(shutil.which, names) if path]
    for way in [*ways, {"channel": "chrome"}, {"channel": "msedge"}, {}]:
        try:
            return playwright.chromium.launch(args=["--disable-background-networking"], **way)
        except Error:
            continue
    return None


class Server:
    def __init__(self, folder, *options, script=None, **environment):
        self.script = script
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url, self.log, self.options = f"http://127.0.0.1:{self.port}", Path(folder) / "server.log", options
        self.environment = {
            **os.environ,
            "GRIDPLAN_HOME": str(Path(folder) / "home"),
            "GRIDPLAN_FRONTS": str(Path(folder) / "fronts"),
            "PYTHONUNBUFFERED": "1",
            **environment,
        }
        self.start()

    def start(self):
        command = [sys.executable, "-m", "planning", "--port", str(self.port), "--no-browser", *self.options]
        if self.script:  # some other Streamlit page, under this project's settings
            command = [
                sys.executable,
                "-m",
                "streamlit",
                "run",
                self.script,
                f"--server.port={self.port}",
                "--server.headless=true",
            ]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(command, cwd=ROOT, env=self.environment, stdout=log, stderr=log)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for _ in range(600):
            try:
                return direct.open(f"{self.url}/_stcore/health").close()
            except OSError:
                time.sleep(0.1)
        raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")

    def stop(self):
        if self.process.poll() is not None:
            return
        children = psutil.Process(self.process.pid).children(recursive=True)  # a compiler may be at work
        for process in (self.process, *children):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()


def idle(page):
    expect(page.locator('[data-testid="stApp"][data-test-script-state="notRunning"]')).to_be_attached()
    expect(page.locator('[data-stale="true"], [data-unheard]')).to_have_count(0)


def keyed(page, key):
    return page.locator(f'.st-key-{key}, [class*="st-key-{key}--"], [data-key="{key}"]')


def answer(page):
    return page.locator(".fgp-answer").first


def figure(page, label):
    return page.locator(".fgp-figure").filter(has_text=label).locator(".fgp-value")


def click(page, text, role="button"):
    idle(page)
    page.get_by_role(role, name=text).locator("visible=true").first.click()


def choose(page, text):
    """An option of a segmented control or a row of pills."""
    idle(page)
    page.get_by_text(text, exact=True).locator("visible=true").first.click()


def example(page, label):
    click(page, "Examples")
    click(page, label)


def select(page, key, option):
    select_in(page, keyed(page, key).get_by_role("combobox"), option)


def select_in(page, combobox, option, exact=False):
    """A redraw that moves the box closes its list, and then a person opens it again."""
    for tries_left in (2, 1, 0):
        idle(page)
        combobox.click()
        try:
            return page.get_by_role("option", name=option, exact=exact).first.click(timeout=5000)
        except Error:
            if not tries_left:
                raise
            page.keyboard.press("Escape")


def hold(page, key, share, steps=4):
    """Drag a slider's thumb to a share of its track, and keep hold of it."""
    slider = keyed(page, key)
    slider.scroll_into_view_if_needed()
    track = slider.bounding_box()
    if slider.get_by_test_id("stSlider").count():  # a setting's, which Streamlit draws
        thumb = slider.get_by_test_id("stSliderThumbValue").locator("..").bounding_box()
        track = slider.get_by_test_id("stSlider").bounding_box()
        left, width = track["x"], track["width"]
        start, height = thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2
    else:
        now = slider.get_by_role("slider").evaluate("thumb => (thumb.value - thumb.min) / (thumb.max - thumb.min)")
        left, width = track["x"] + THUMB / 2, track["width"] - THUMB
        start, height = left + now * width, track["y"] + track["height"] / 2
    page.mouse.move(start, height)
    page.mouse.down()
    page.mouse.move(left + share * width, height, steps=steps)


def drag(page, key, share):
    """Move a slider to a share of its track, and let go."""
    idle(page)
    hold(page, key, share)
    page.mouse.up()


def box(page, key):
    return keyed(page, key).locator("input")


def type_in(page, key, value):
    idle(page)
    box(page, key).fill(str(value))
    box(page, key).press("Enter")


def cell(page, row, column):
    """The editor draws on a canvas, and keeps this copy of each cell for screen readers."""
    return page.get_by_test_id(f"glide-cell-{column + 2}-{row}")


def edit_cell(page, row, column, value):
    idle(page)
    grid = page.get_by_test_id("stDataFrame").first
    expect(cell(page, 0, 0)).to_be_attached()
    grid.click(position={"x": 130, "y": 50})
    page.wait_for_timeout(200)
    for key in (
        ["Escape"] * page.locator(".gdg-input").count() + ["ArrowDown"] * row + ["ArrowRight"] * column + ["Enter"]
    ):
        page.keyboard.press(key)
        page.wait_for_timeout(60)
    page.locator(".gdg-input").fill(str(value))
    page.wait_for_timeout(100)
    page.keyboard.press("Enter")
    expect(cell(page, row, column)).to_have_text(str(value))
    page.wait_for_timeout(400)  # the editor gathers edits before it sends them


def traces(page, key):
    """What a chart has drawn, by trace name."""
    chart = page.locator(f".st-key-{key} .js-plotly-plot")
    return chart.evaluate("plot => Object.fromEntries((plot.data ?? []).map(trace => [trace.name, trace]))")
