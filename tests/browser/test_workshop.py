import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server, answer, click, figure, hold, idle, keyed, select, type_in
from tests.support import score

FRONT = [(150, 200), (210, 300), (290, 320)]
WISHES = {"Ann": (280, 320), "<b>Bo</b>": (290, 320), "=1+1": (270, 310)}  # aspirations; tolerances stay 220 and 120


@pytest.fixture
def shared(browser, tmp_path):
    server = Server(tmp_path, "--share")
    server.private = re.search(r"http://127\S+owner=\S+", server.log.read_text())[0]
    yield server
    server.stop()
    assert "Traceback" not in server.log.read_text()


def double_click(page, name):
    """A slow one, whose second half comes when the page has been drawn again."""
    idle(page)
    button = page.get_by_role("button", name=name, exact=True)
    button.click()
    page.wait_for_timeout(300)
    idle(page)
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    page.wait_for_timeout(300)
    idle(page)


def open_room(visit, address):
    page = visit(address)
    double_click(page, "Open a room")
    expect(page.get_by_text("Nobody is here yet")).to_be_visible()
    assert "owner" not in page.url
    return page, re.search(r"run=(\w+)", page.url)[1]


def join(visit, server, code, name):
    page = visit(f"{server.url}/Workshop?room={code}", 390, 844)
    page.get_by_label("Your name").fill(name)
    click(page, "Join")
    expect(answer(page)).to_contain_text("Your best plan")
    expect(page.locator(".legendtext").first).to_be_attached()
    return page


@pytest.mark.long
def test_three_people_reach_the_group_plan_and_a_restart_loses_nothing(shared, visit):
    screen, code = open_room(visit, shared.private)
    phones = {name: join(visit, shared, code, name) for name in WISHES}
    for name, (cost, reserve) in WISHES.items():
        type_in(phones[name], "own_cost_aspiration_typed", cost / 10)  # in billions
        expect(figure(phones[name], "Delay cost")).to_have_text("29")
        type_in(phones[name], "own_reserve_aspiration_typed", reserve)
    expect(figure(phones["=1+1"], "Delay cost")).to_have_text("21")
    least, (cost, reserve) = max(
        (
            min(min(score({"tolerance": 220}, c - a), score({"tolerance": 120}, b - r)) for a, b in WISHES.values()),
            (c, r),
        )
        for c, r in FRONT
    )
    decision = re.compile(
        rf"delay cost {cost // 10} .* minimum reserve {reserve} MW. "
        rf"The least satisfaction is {least:.2f}, held back by =1\+1"
    )
    expect(answer(screen)).to_contain_text("3 have moved a slider. The group plan is hidden")
    click(screen, "Lock")
    expect(phones["Ann"].get_by_text("This round is locked")).to_be_visible()
    click(screen, "Reveal")
    expect(phones["Ann"].locator(".fgp-good")).to_contain_text(decision)
    expect(phones["Ann"].get_by_text("Group plan", exact=True)).to_be_visible()

    shared.stop()
    shared.start()
    for page in (screen, phones["Ann"]):
        page.reload()
    expect(answer(screen)).to_contain_text(decision)
    expect(screen.locator(".ytick", has_text="<b>Bo</b>")).to_be_visible()
    expect(phones["Ann"].get_by_text("Ann · round 1 · locked")).to_be_visible()
    click(screen, "Next round")
    click(screen, "People", "tab")
    select(screen, "room_remove", "Ann")
    click(screen, "Remove")
    expect(phones["Ann"].get_by_text("removed you")).to_be_visible()
    idle(screen)
    with screen.expect_download() as download:
        click(screen, "Minutes")
    assert "Round 2" in download.value.path().read_text("utf-8")


def test_a_guest_joins_by_code_and_cannot_do_what_the_owner_can(shared, visit):
    screen, code = open_room(visit, shared.private)
    history = screen.context.new_cdp_session(screen).send("Page.getNavigationHistory")["entries"]
    assert code in history[-1]["url"] and not [entry for entry in history if "owner" in entry["url"]]
    click(screen, "Lock")
    ann = visit(f"{shared.url}/Workshop", 390, 844)
    type_in(ann, "code", "wrong")
    expect(ann.get_by_text("There is no room with that code")).to_be_visible()
    expect(ann.get_by_text(re.compile("Open a room|Your rooms"))).to_have_count(0)
    type_in(ann, "code", f"{code[:8]} {code[8:]}".upper())
    ann.get_by_label("Your name").fill("Ann")
    expect(ann.get_by_role("button", name="Join")).to_be_disabled()
    click(screen, "Unlock")
    click(ann, "Join")  # enabled by the page itself, which has kept her name
    expect(keyed(ann, "own_cost_aspiration").locator(".fgp-switches i").first).to_be_attached()
    hold(ann, "own_cost_aspiration", 0.95)
    expect(figure(ann, "Delay cost")).to_have_text("29")
    expect(ann.locator(".fgp-preview")).to_have_attribute("data-plan", "290.0 -320.0")
    expect(answer(ann)).to_be_in_viewport()
    expect(ann.get_by_text("The room has your goals")).to_have_count(0)
    ann.mouse.up()
    type_in(ann, "own_cost_aspiration_typed", 28)
    expect(
        ann.get_by_text("The room has your goals: delay cost (28 billion won, tolerance 22 billion won)")
    ).to_be_visible()
    expect(answer(screen)).to_contain_text("1 in this round, of whom 1 has moved a slider")
    expect(ann.get_by_role("button", name=re.compile("Lock|Reveal|Next round|Minutes|More"))).to_have_count(0)
    expect(ann.get_by_text("group plan")).to_have_count(0)

    page = visit(ann.url)
    expect(page.get_by_label("Your name")).to_be_visible()
    page.goto(f"{shared.url}/Workshop?run={code}&owner=guess")
    expect(page.get_by_text("Only this server's owner can run a room")).to_be_visible()
    page.goto(f"{shared.url}/Compare")
    expect(page.get_by_text("Saved scenarios belong to this server's owner")).to_be_visible()
    page.goto(f"{shared.url}/Maintenance?min_reserve_pct=30&time_limit=9999")
    expect(page.get_by_text("only its owner can change the assumptions")).to_be_visible()
    type_in(page, "maintenance_cost_aspiration_typed", 29)
    expect(figure(page, "Delay cost")).to_have_text("29")
    click(page, "Data", "tab")
    expect(page.get_by_test_id("stDataFrame")).to_be_visible()
    for absent in (
        page.get_by_role("button", name="Save"),
        page.get_by_text("Assumptions and method", exact=True),
        page.locator("input[type=file]"),
    ):
        expect(absent).to_have_count(0)


def test_on_one_screen_a_double_click_counts_once_and_minutes_hold_what_was_just_typed(server, visit):
    screen, _ = open_room(visit, f"{server.url}/Workshop")
    screen.get_by_label("Enter a stakeholder here").fill("Operations")
    click(screen, "Add")
    click(screen, "Reveal")
    expect(answer(screen)).to_contain_text("delay cost 21 billion")
    expect(screen.locator(".legendtext").first).to_be_visible()
    type_in(screen, "own_cost_aspiration_typed", 29)
    expect(answer(screen)).to_contain_text("It satisfies everyone fully")

    double_click(screen, "Next round")
    expect(screen.locator(".fgp-title")).to_contain_text("round 2")
    click(screen, "Notes", "tab")
    for remark in ("Too dear.", "Agreed after all."):
        screen.get_by_label("Notes on round 2").fill(remark)
        with screen.expect_download() as download:
            screen.get_by_role("button", name="Minutes").click()
        assert remark in download.value.path().read_text("utf-8")
    click(screen, "All rooms")
    expect(keyed(screen, "run_room")).to_have_count(1)
    expect(screen.get_by_test_id("stSidebar")).to_be_hidden()


@pytest.mark.long
def test_the_keyboard_keeps_its_place_on_opening_a_room_and_on_joining_it(server, visit):
    screen = visit(f"{server.url}/Workshop")
    screen.get_by_role("button", name="Open a room").press("Enter")
    expect(screen.get_by_role("heading", name="round 1")).to_be_focused()
    expect(screen.get_by_role("button", name="Lock")).to_be_visible()
    screen.keyboard.press("Tab")
    expect(screen.locator("button:focus")).to_have_text("Lock")
    phone = join(visit, server, re.search(r"run=(\w+)", screen.url)[1], "Ann")
    expect(phone.locator(".fgp-title")).to_be_focused()
