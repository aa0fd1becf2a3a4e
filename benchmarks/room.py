"""Thirty websocket clients on loopback, each moving a slider every 5 s: while searches run, and then with none."""

import json
import random
import tempfile
import threading
import time
import urllib.request
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import urlencode

import numpy as np
import psutil
from streamlit.components.v2.bidi_component.main import _make_trigger_id
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import connect

from benchmarks.harness import Row, duration
from planning.dashboard.study.address import address_of
from planning.studies import NAMES, study_named
from tests.browser.driver import Server

PEOPLE, SECONDS, EVERY = 30, 90, 5.0
STUDIES = [name for name in NAMES if study_named(name).teaching.published]  # the five of the papers
FETCHES_APART = 2.0  # seconds, as in live/js/streamlit.js
LONG_SOLVE = "case=ieee-24&time_limit=600"
NO_SEARCH = {"time_limit": 1e-9}


def opening(study: str, searching: bool) -> str:
    """The address of the case and goals that the study's page opens on."""
    declared = study_named(study)
    return urlencode(address_of(declared.opening_name, {**declared.opening[1], **({} if searching else NO_SEARCH)}))


class Slider(NamedTuple):
    """The first of a page's goal controls, and the address of the plans that it chooses among."""

    part: str
    subject: str
    key: str
    low: float
    high: float
    plans: str


class Client:
    """Speaks Streamlit's protocol as a browser does, the polling of a running job included."""

    def __init__(self, socket: Any, page: str, query: str = "") -> None:
        self.socket, self.page, self.query = socket, page, query
        self.port = socket.remote_address[1]
        self.slider: Any = None
        self.polling: Any = None
        self.answered_at = 0.0
        self.fetched = ""
        self.fetching = threading.Thread()
        self.answer, self.page_hash, self.slider_fragment, self.errors = "", "", "", 0

    def run(self, value: float | None = None, fragment: str = "") -> None:
        message = BackMsg()
        state = message.rerun_script
        state.page_name, state.query_string, state.fragment_id, state.is_auto_rerun = (
            self.page,
            self.query,
            fragment,
            bool(fragment),
        )
        state.page_script_hash = self.page_hash
        if value is not None:
            state.fragment_id = self.slider_fragment
            move = {"number": time.time_ns() // 1000, "subject": self.slider.subject, "moved": {self.slider.key: value}}
            trigger = state.widget_states.widgets.add(id=_make_trigger_id(self.slider.part, "events"))
            trigger.json_trigger_value = json.dumps([{"event": "move", "value": move}])
        self.socket.send(message.SerializeToString())
        sliders: list[Any] = []
        polling = None
        while True:
            reply = ForwardMsg.FromString(self.socket.recv(timeout=60))
            kind, element = reply.WhichOneof("type"), reply.delta.new_element
            if kind == "new_session":
                sliders, polling = [], None
            elif kind == "navigation":
                self.page_hash = reply.navigation.page_script_hash
            elif kind == "auto_rerun":
                polling = reply.auto_rerun
            elif kind == "page_info_changed":
                self.query = reply.page_info_changed.query_string
            elif kind == "delta":
                self.errors += element.HasField("exception") or 'class="fgp-error"' in element.html.body
                sent = json.loads(element.bidi_component.json or "{}")
                if sent.get("part") == "answer":
                    self.answer = sent["state"]["answer"]["sentence"]
                    self.answered_at = time.monotonic()
                if sent.get("part") == "controls":
                    told = sent["state"]
                    track = (told["goals"][0]["sliders"][0][name] for name in ("key", "low", "high"))
                    sliders = [
                        Slider._make((element.bidi_component.id, told["subject"], *track, told.get("bundle", "")))
                    ]
                    self.slider_fragment = reply.delta.fragment_id
            elif kind == "script_finished" and reply.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                if reply.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:  # the whole page, and not just a poll
                    self.slider, self.polling = sliders[0] if sliders else None, polling
                elif sliders:
                    self.slider, self.polling = sliders[0], polling or self.polling
                return self.fetch_plans()

    def fetch_plans(self) -> None:
        """As a browser does: beside the page's own runs, one request at a time, and with a pause between them."""
        if self.slider and self.slider.plans not in ("", self.fetched) and not self.fetching.is_alive():
            self.fetched = self.slider.plans
            self.fetching = threading.Thread(target=self._fetch, args=(self.fetched,), daemon=True)
            self.fetching.start()

    def _fetch(self, address: str) -> None:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://127.0.0.1:{self.port}/{address}") as plans:
            plans.read()
        time.sleep(FETCHES_APART)

    def wait_until(self, moment: float) -> None:
        while (left := moment - time.monotonic()) > 0:
            due = self.polling.interval if self.polling else left
            time.sleep(min(left, due))
            if self.polling and due < left:
                self.run(fragment=self.polling.fragment_id)


def take_part(port: int, number: int, end: float, searching: bool) -> tuple[list[tuple[float, float]], int, int]:
    """Each move's seconds to the whole page and to its first part; the errors seen; how many answers were new."""
    chance, times, changed = random.Random(number), [], 0
    with connect(f"ws://127.0.0.1:{port}/_stcore/stream", max_size=None, proxy=None) as socket:
        study = STUDIES[number % len(STUDIES)]
        # Cogeneration solves a small linear programme on every move, which is no search.
        client = Client(socket, study.capitalize(), opening(study, searching or study == "cogeneration"))
        if number == PEOPLE:
            client = Client(socket, "Expansion", LONG_SOLVE)
        client.run()
        due = time.monotonic() + chance.uniform(0, EVERY)
        while number < PEOPLE and due < end:
            client.wait_until(due)
            if client.slider:
                before = client.answer
                client.run(chance.uniform(client.slider.low, client.slider.high))
                ended = time.monotonic()
                times.append((ended - due, (client.answered_at if client.answered_at > due else ended) - due))
                changed += client.answer != before
            due += EVERY
        client.wait_until(end)
    return times, client.errors, changed


def megabytes(server: psutil.Process) -> float:
    total = 0.0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += process.memory_info().rss / 1e6
    return total


def room(server: Server, searching: bool) -> tuple[np.ndarray, str, bool, list[float]]:
    """Both 95th percentiles, the figures in words, whether all went well, and the memory of all processes."""
    for study in STUDIES:  # the leader has had each page open, for too short a time to search
        with connect(f"ws://127.0.0.1:{server.port}/_stcore/stream", max_size=None, proxy=None) as socket:
            Client(socket, study.capitalize(), opening(study, False)).run()
    process, end, memory = psutil.Process(server.process.pid), time.monotonic() + SECONDS, []
    with ThreadPoolExecutor(PEOPLE + 1) as pool:
        people = [pool.submit(take_part, server.port, number, end, searching) for number in range(PEOPLE + searching)]
        while time.monotonic() < end:
            memory.append(megabytes(process))
            time.sleep(1)
        found = [person.result() for person in people]
    errors = sum(each[1] for each in found) + server.log.read_text().count("Traceback")
    times = [seconds for each in found for seconds in each[0]]
    median, slow = np.percentile(times, [50, 95], axis=0)
    words = (
        f"{len(times)} moves: median {duration(median[0])}, 95 % within {duration(slow[0])}; {errors} errors; "
        f"{sum(each[2] for each in found)} new answers"
    )
    return slow, words, not errors and len(times) > 0.9 * PEOPLE * SECONDS / EVERY, memory


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder)
        try:
            (slow, first), words, sound, memory = room(server, searching=True)
            server.stop()  # which ends every search; the fronts come back from the cache
            server.start()
            (quiet, quiet_first), quiet_words, quiet_sound, _ = room(server, searching=False)
        finally:
            server.stop()
    yield Row(f"{PEOPLE} people while searches run", words, "", "1 s, no errors", bool(slow < 1 and sound))
    met = bool(slow < 1.3 * quiet and quiet_sound)
    yield Row("The same against no search", f"{slow / quiet:.2f}× at 95 %", quiet_words, "1.3×", met)
    measured = f"95 % within {duration(first)}: {first / quiet_first:.2f}×"
    yield Row("The same, until the plan and its answer arrive", measured, f"no search {duration(quiet_first)}")
    quarters = [max(part) for part in np.array_split(memory, 4)]
    met = bool(max(quarters) < 2000 and quarters[3] < 1.15 * quarters[1])
    shown = ", ".join(f"{mb:.0f}" for mb in quarters) + " MB"
    yield Row("Peak memory of all processes, by quarter of the run", shown, "", "2 GB, level", met)
