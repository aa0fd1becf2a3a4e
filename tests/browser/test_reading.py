"""A file that no guess could read is brought in through the form alone, and the next one needs no answers."""

from playwright.sync_api import expect

from tests.browser.driver import click, idle, select_in
from tests.browser.test_upload import upload
from tests.files.saving import as_csv


def riddle(*rows):
    """Its headings say nothing, its sizes are in kW, and its first row is only an example."""
    return as_csv([["Liste", "x", "y"], ["Stand", "1", "2"], ["Z1", "Z2", "Z3"], ["Beispiel", 1, 2], *rows])


def pick(page, label, option):
    select_in(page, page.get_by_role("combobox", name=label).first, option, exact=True)


def fill(page, label, text):
    idle(page)
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).press("Enter")


def test_the_form_reads_what_no_guess_could_and_the_case_remembers_it(server, visit):
    page = visit(f"{server.url}/Maintenance")
    upload(page, **{"march.csv": riddle(["Mühle", 7, 900_000], ["Wehr", 9, 850_000])})
    expect(page.locator(".fgp-error")).to_contain_text("missing")
    fill(page, "Header row", "3")
    expect(page.locator(".fgp-error")).to_contain_text("Z2")
    pick(page, "Capacity", "Z3")
    pick(page, "Values in", "GW")
    expect(page.get_by_text("beyond that of any plant").first).to_be_visible()
    pick(page, "Values in", "kW")
    fill(page, "Rows left out", "4")
    expect(page.get_by_text("2 units, with 1,750 MW in all")).to_be_visible()
    click(page, "Apply")
    expect(page.get_by_role("button", name="Apply")).to_have_count(0)
    idle(page)

    page.reload()
    upload(page, **{"april.csv": b"April\n" + riddle(["Mühle", 7, 900_000], ["Wehr", 9, 850_000], ["Tal", 3, 4000])})
    expect(page.locator(".fgp-good")).to_contain_text("outages: 3 rows")
