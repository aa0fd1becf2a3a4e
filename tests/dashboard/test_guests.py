"""What a shared server gives to its owner and to guests, without a browser."""

from types import SimpleNamespace

import pytest
from streamlit.testing.v1 import AppTest

from planning.api import front_of, whole_front
from planning.dashboard import frame
from planning.dashboard.lessons import basics
from planning.dashboard.server import access, launch
from planning.dashboard.study import batch
from planning.jobs.scheduler import GUEST
from planning.loading import bundled_case
from planning.locations import SITE
from planning.studies import NAMES, study_named
from planning.workspace import store
from tests.live.pages import figures

WITH_A_PAPER = [name for name in NAMES if study_named(name).teaching.published]


@pytest.fixture
def asked(monkeypatch):
    """Shares the server, and lists all that pages ask the solving pool for."""
    wishes, watch = [], frame.SCHEDULER.watch
    monkeypatch.setattr(access, "is_shared", lambda: True)
    monkeypatch.setattr(batch, "PATIENCE", 1000)
    monkeypatch.setattr(frame.SCHEDULER, "watch", lambda *stated: (wishes.append(stated[1:]), watch(*stated))[1])
    return wishes


def papers(study, **cookies):
    app = AppTest.from_file(SITE / "pages" / "Learn.py", default_timeout=120)
    app.session_state["cookies"], app.session_state["learn_tab"] = cookies, "Against the papers"
    app.run().pills[0].set_value(study)
    app.session_state["learn_tab"] = "Against the papers"
    return list(app.run().table[0].value["Ours"])


def test_a_guest_starts_no_solve_of_the_papers_figures_but_sees_the_owners(asked):
    assert {figure for study in WITH_A_PAPER for figure in papers(study)} == {"…"}
    assert not asked
    owners = papers("maintenance", gridplan_owner=store.owner_key())
    assert asked and "…" not in owners
    assert papers("maintenance") == owners


def test_a_guest_starts_no_solve_of_a_studys_lesson_but_follows_the_owners(asked):
    def sheets_ready(study, **cookies):
        app = AppTest.from_file(SITE / "pages" / "Learn.py", default_timeout=120)
        app.session_state["cookies"], app.query_params["lesson"] = cookies, study
        return not app.run().get("download_button")[0].proto.disabled

    assert not any(map(sheets_ready, NAMES)) and not asked
    assert sheets_ready("maintenance", gridplan_owner=store.owner_key()) and asked
    asked.clear()
    assert sheets_ready("maintenance") and not asked


def test_a_guests_lesson_shares_the_cases_one_solve_and_gives_way(asked):
    app, case = AppTest.from_file(SITE / "pages" / "Learn.py", default_timeout=120).run(), bundled_case("choi-16")
    app.pills[0].set_value(list(basics.WORDS)[2]).run()
    assert figures(app)[1:] == ["21", "300"]
    assert set(asked) == {(front_of(case), (whole_front(case),), case.settings["time_limit"], GUEST)}


@pytest.mark.parametrize(
    ("seen", "link"),
    [
        ("http://127.0.0.1/Workshop", "http://192.168.1.5"),
        ("https://localhost/Workshop", "https://192.168.1.5"),
        ("http://localhost:8501/Workshop", "http://192.168.1.5:8501"),
        ("http://planner.example/Workshop", "http://planner.example"),
    ],
)
def test_the_rooms_link_has_a_port_only_if_the_owners_address_has(monkeypatch, seen, link):
    monkeypatch.setattr(access, "is_shared", lambda: True)
    monkeypatch.setattr(access, "network_addresses", lambda: ["192.168.1.5"])
    monkeypatch.setattr(access.st, "context", SimpleNamespace(url=seen))
    assert access.public_address() == link


def test_the_link_that_is_opened_for_the_owner_holds_no_key_and_works_once(monkeypatch):
    opened = []
    monkeypatch.setattr(
        launch.threading, "Timer", lambda wait, action, links: SimpleNamespace(start=lambda: opened.extend(links))
    )
    launch._share(8501, browser=True)
    ticket, key = opened[0].partition("?owner=")[2], store.owner_key()
    assert key not in opened[0]
    assert [access.key_for(offered) for offered in (ticket, ticket, key, key)] == [key, None, key, key]
