"""A move redraws only its part of the page, and the rest must not fall behind."""

import json
from pathlib import Path

from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.browser.driver import click, figure, idle, type_in


def test_a_move_leaves_the_rest_of_the_page_alone_and_still_true(server, visit):
    page, sent = visit("about:blank"), []
    page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: sent.append(frame)))
    page.goto(f"{server.url}/Maintenance")
    expect(figure(page, "Delay cost")).to_have_text("21")
    expect(page.get_by_role("button", name="Stop")).to_have_count(0)

    idle(page)
    sent.clear()
    type_in(page, "maintenance_cost_aspiration_typed", 40)
    expect(figure(page, "Satisfaction")).to_have_text("1.00")
    page.wait_for_url(lambda url: "cost.aspiration=400" in url, timeout=40_000)  # the last that a move sends
    idle(page)
    redrawn = [ForwardMsg.FromString(frame).delta.new_element for frame in sent]
    assert any(element.HasField("bidi_component") for element in redrawn)
    assert not any(element.selectbox.label == "Case" or element.HasField("download_button") for element in redrawn)

    with page.expect_download() as download:
        click(page, "Result as JSON")
    assert json.loads(Path(download.value.path()).read_text())["metrics"]["satisfaction"] == 1
