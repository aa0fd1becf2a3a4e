"""How a page's messages leave the server."""

import asyncio
import socket
from concurrent.futures import ThreadPoolExecutor

from hypothesis import given, settings
from hypothesis import strategies as st
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from planning.dashboard.server import batching, launch


def packed(**parts):
    return {"type": "websocket.send", "bytes": ForwardMsg(**parts).SerializeToString()}


BEGUN, ENDED = packed(new_session={}), packed(script_finished=ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY)
RUNNING, AT_REST = (packed(session_status_changed={"script_is_running": state}) for state in (True, False))
CLOSE = {"type": "websocket.close"}


def element(number):
    return packed(delta={"new_element": {"html": {"body": str(number)}}})


def played(script):
    """A number in the script is a pause. Gives all that was sent, and how much of it after each pause."""

    async def play():
        sent, counts = [], []

        async def send(message):
            await asyncio.sleep(0)
            sent.append(message)

        paced = batching.Batching(send)
        for step in [*script, CLOSE]:
            if isinstance(step, dict):
                await paced(step)
            else:
                await asyncio.sleep(step)
                counts.append(len(sent))
        return sent, counts

    with ThreadPoolExecutor(1) as pool:  # a browser test may have left Playwright's loop running on this thread
        return pool.submit(asyncio.run, play()).result()


def test_a_quick_run_is_held_for_its_first_batch_and_then_for_its_end_and_fades_nothing_meanwhile(monkeypatch):
    monkeypatch.setattr(batching, "LONGEST_HOLD", 60)
    parts = list(map(element, range(30)))
    sent, counts = played([BEGUN, RUNNING, *parts[:5], 0.05, *parts[5:], 0.2, ENDED, AT_REST])
    assert counts == [0, batching.FIRST]
    assert sent == [BEGUN, *parts, RUNNING, ENDED, AT_REST, CLOSE]


def test_a_slow_run_shows_what_it_has_and_that_it_is_running(monkeypatch):
    monkeypatch.setattr(batching, "LONGEST_HOLD", 0.001)
    monkeypatch.setattr(batching, "FRAME", 0)
    sent, counts = played([BEGUN, RUNNING, element(1), 0.5, element(2), ENDED, AT_REST])
    assert counts == [3] and sent == [BEGUN, element(1), RUNNING, element(2), ENDED, AT_REST, CLOSE]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 40), st.sampled_from([0, 0.001, 0.03])), max_size=3))
def test_whatever_the_pauses_nothing_is_lost_or_overtaken_but_word_of_running(runs):
    script = []
    for count, pause in runs:
        script += [BEGUN, RUNNING, *map(element, range(count)), pause, ENDED, AT_REST, pause]
    sent, _ = played(script)
    assert [m for m in sent if m != RUNNING] == [m for m in [*script, CLOSE] if isinstance(m, dict) and m != RUNNING]
    assert [m for m in sent if m in (RUNNING, ENDED, AT_REST)] == [RUNNING, ENDED, AT_REST] * len(runs)


def test_a_connection_does_not_wait_for_acknowledgements():
    with socket.create_server(("127.0.0.1", 0)) as listening:
        launch.send_without_delay()
        with socket.create_connection(listening.getsockname()), listening.accept()[0] as accepted:
            assert accepted.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
