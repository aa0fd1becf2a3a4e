"""A real server's door, however it was started. Every connection here goes to 127.0.0.1."""

import http.client
import queue
import re
from urllib.parse import urlsplit

import pytest

from planning.dashboard.server.launch import welcome
from tests.browser.driver import Server

# Streamlit's look-ups become a note in the log before the server starts, so none can be made even without the guard.
RECORDER = """
from streamlit import net_util
for name in ("get_external_ip", "get_internal_ip", "_make_blocking_http_get"):
    assert hasattr(net_util, name)
    setattr(net_util, name, lambda *arguments, **options: print("LOOKED UP", flush=True))
print("RECORDING", flush=True)
"""
WAYS = {
    "gridplan": ((), {}),
    "streamlit run": ((), {"script": "app.py"}),
    "gridplan --share": (("--share",), {}),
    "streamlit run, shared": ((), {"script": "app.py", "STREAMLIT_SERVER_ADDRESS": "0.0.0.0"}),
}
SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


@pytest.fixture
def start(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(RECORDER)
    servers = []

    def started(way):
        options, settings = WAYS[way]
        servers.append(Server(tmp_path, *options, **settings, PYTHONPATH=str(tmp_path)))
        assert "RECORDING" in servers[-1].log.read_text()
        return servers[-1]

    yield started
    for server in servers:
        server.stop()
        assert "Traceback" not in server.log.read_text()


def get(server, path, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)
    connection.request("GET", path, headers=headers)
    with connection.getresponse() as response:
        connection.close()
        return response


def socket_status(server, host, origin):
    return get(server, "/_stcore/stream", Host=host, Origin=origin, **SOCKET).status


@pytest.mark.parametrize("way", WAYS)
def test_other_names_need_sharing_and_other_sites_cause_no_look_up(start, way):
    server = start(way)
    own = {f"{name}:{server.port}": True for name in ("127.0.0.1", "localhost", "LocalHost", "[::1]")}
    others = ("planner.example", f"planner.example:{server.port}", "localhost.example", "127.0.0.1.example")
    for host, allowed in (own | dict.fromkeys(others, "share" in way)).items():
        assert get(server, "/Maintenance", Host=host).status == (200 if allowed else 403), host
        assert socket_status(server, host, f"http://{host}") == (101 if allowed else 403), host
    assert socket_status(server, f"127.0.0.1:{server.port}", "http://elsewhere.example") == 403
    assert "LOOKED UP" not in server.log.read_text() and f":{server.port}\n" in server.log.read_text()


@pytest.mark.parametrize("headless", [False, True])
def test_a_browser_is_opened_unless_the_server_is_headless(monkeypatch, headless):
    opened, settings = queue.Queue(), {"server.headless": headless, "server.address": "127.0.0.1"}
    monkeypatch.setattr("streamlit.get_option", settings.get)
    monkeypatch.setattr("streamlit.cli_util.open_browser", opened.put)
    monkeypatch.setattr("planning.dashboard.server.background.start", lambda: None)  # its thread would outlive the test
    with pytest.raises(StopIteration):
        welcome(None).__aenter__().send(None)
    if headless:
        with pytest.raises(queue.Empty):
            opened.get(timeout=0.2)
    else:
        assert opened.get(timeout=30).startswith("http://127.0.0.1:")


def test_the_private_link_is_exchanged_for_a_cookie_before_any_page_loads(start):
    server = start("gridplan --share")
    key = urlsplit(re.search(r"http://127\S+owner=\S+", server.log.read_text())[0]).query.removeprefix("owner=")
    taken = get(server, f"/Workshop?run=a+b&owner={key}")
    assert (taken.status, taken.headers["Location"]) == (303, "/Workshop?run=a+b")
    assert taken.headers["Set-Cookie"].startswith(f"gridplan_owner={key}; HttpOnly")
    for path, leads_to in {"/?owner=%C3%A9": "/", "/?owner=": "/", "//other.example?owner=x": "/other.example"}.items():
        refused = get(server, path)
        assert (refused.headers["Location"], refused.headers["Set-Cookie"]) == (leads_to, None)


def test_a_pages_address_may_be_typed_in_any_case(start):
    server = start("gridplan")
    typed = {"/maintenance": "/Maintenance", "/WORKSHOP/?run=a+b": "/Workshop?run=a+b", "/Learn": None, "/": None}
    assert {path: get(server, path).headers["Location"] for path in typed} == typed
