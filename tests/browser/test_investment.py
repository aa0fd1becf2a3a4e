import re

import pytest
from playwright.sync_api import expect

from planning.system.folder import zipped
from tests.browser.driver import answer, choose, click, figure, idle, keyed, select
from tests.system.look_alikes import rts_files

PATIENT = {"timeout": 180_000}


def close_coal(page, content):
    """From the System page to the plan without coal, in seven steps."""
    idle(page)
    page.locator("input[type=file]").set_input_files([{"name": "rts.zip", "mimeType": "", "buffer": content}])
    expect(keyed(page, "ready_investment")).to_contain_text("Ready", **PATIENT)
    click(page, "Open Investment")
    expect(figure(page, "Total cost")).to_be_visible(**PATIENT)
    click(page, "What if", "tab")
    choose(page, "Plan again")
    select(page, "driver_close", "coal")  # two clicks
    page.keyboard.press("Escape")
    click(page, "Plan", "tab")
    expect(page.get_by_text("What if: coal closed by 2035.")).to_be_visible(**PATIENT)


@pytest.mark.long
def test_from_a_system_closing_coal_gives_a_build_plan_with_its_simulated_risk(server, visit):
    page = visit(f"{server.url}/System")
    close_coal(page, zipped({name: text.encode() for name, text in rts_files().items()}))
    expect(answer(page)).to_contain_text(re.compile(r"Build [\d,]+ MW of .* by 2035"), **PATIENT)
    expect(page.locator("text", has_text="−200 retired").first).to_be_attached()
    expect(page.get_by_text("assumed round figures, and there is no network")).to_be_in_viewport()
    last_stage = keyed(page, "simulation").locator("tr", has_text=re.compile(r"^\s*2035")).first
    expect(last_stage).to_contain_text("±", **PATIENT)
    expect(keyed(page, "simulation")).to_contain_text("EENS by convolution")


@pytest.mark.long
def test_the_page_says_what_to_build_draws_it_and_simulates_it(server, visit):
    page = visit(f"{server.url}/Investment?objective=cost&time_limit=15&close=coal:2035")
    expect(answer(page)).to_contain_text(re.compile(r"Build [\d,]+ MW of .* by \d+, and a further"), **PATIENT)
    expect(page.locator("text", has_text="−1,400 retired").first).to_be_attached()
    expect(page.get_by_text(re.compile("simulated years")).first).to_be_attached(**PATIENT)


@pytest.mark.long
def test_the_ready_workshop_is_played_through_its_surprise(server, visit):
    screen = visit(f"{server.url}/Workshop")
    idle(screen)
    keyed(screen, "open_workshop").last.get_by_role("button").click()
    expect(answer(screen)).to_contain_text("4 in this round", **PATIENT)
    phone = visit(screen.url.replace("run=", "room="), 390, 844)
    phone.get_by_label("Your name").fill("Ann")
    phone.get_by_text("Treasury", exact=True).click()
    click(phone, "Join")
    expect(answer(phone)).to_contain_text("Your best plan", **PATIENT)
    expect(screen.get_by_role("button", name="Spring the surprise")).to_have_count(0)
    expect(screen.get_by_text(re.compile(r"Still improving: \d\d+ plans"))).to_be_visible(**PATIENT)
    click(screen, "Lock")
    expect(phone.get_by_text("This round is locked")).to_be_visible()
    click(screen, "Reveal")
    expect(answer(screen)).to_contain_text("The group plan has total cost")
    before = answer(screen).inner_text()

    click(screen, "Spring the surprise")
    news = screen.get_by_text("gas will cost twice as much")
    expect(news).to_contain_text("Kept as it is, the group plan of round 1 has total cost", **PATIENT)
    costs = [
        float(re.search(r"total cost ([\d,.]+)", text)[1].replace(",", "")) for text in (before, news.inner_text())
    ]
    assert costs[1] > 1.05 * costs[0]
    expect(phone.get_by_text("gas will cost twice as much")).to_be_visible(**PATIENT)
    expect(answer(phone)).to_contain_text("Your best plan", **PATIENT)
    click(screen, "Reveal")
    expect(answer(screen)).to_contain_text("The group plan has total cost", **PATIENT)
    expect(screen.get_by_role("button", name="Spring the surprise")).to_have_count(0)
    click(screen, "Lock")
    with screen.expect_download(**PATIENT) as download:
        click(screen, "Minutes")
    minutes = download.value.path().read_text("utf-8")
    assert "The surprise before round 2" in minutes and "gas at 200 %" in minutes

    idle(screen)
    screen.get_by_test_id("stPopoverButton").click()
    click(screen, "Take back round 2")
    expect(answer(screen)).to_have_text(before)
    expect(news).to_have_count(0)
