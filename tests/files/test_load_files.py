"""The kinds of load file that planners have: time, shape, units, encodings, and formats that are not read."""

import csv
import gzip
import io
from datetime import date, timedelta
from pathlib import Path

import pytest
import xlsxwriter
from streamlit.testing.v1 import AppTest

import planning
from planning.files import limits
from planning.files.columns import Conventions
from planning.importers.inspection import inspect
from planning.importers.recognise import read_file
from planning.importers.series import resampling
from tests.files.saving import as_csv
from tests.files.test_profiles import UNITS, Form, output
from tests.files.test_series import HOUR, LAYOUTS, LOAD, TIMES, assert_is_the_series, inspected, long, series_of

SAMPLES = Path(__file__).parents[1] / "samples"
PLAIN = long(["time", "load"], lambda t: [f"{t}"])


def sample(name, column=None):
    return inspect(read_file(name, (SAMPLES / name).read_bytes(), Conventions()), column, Conventions())


@pytest.mark.parametrize(
    ("name", "column", "figures", "note"),
    [
        ("ten_thousand_kw.csv", None, (24, 1230, 26760), "converted to MW"),
        ("heat_only.csv", None, (168, 43, 5292), "no electric load"),
        ("settlement_periods.csv", None, (73, 1000, 73000), "Clocks changed"),
        ("hours_1_to_25.csv", None, (73, 10, 730), "Clocks changed"),
        ("heures.csv", None, (48, 523, 24552), "60 minutes"),
        ("zones_long.csv", None, (24, 350, 8400), "sum of 2 zones"),
        ("zones_long.csv", "south", (24, 250, 6000), "'South' alone"),
        ("zones_long.csv", "Load: North", (24, 100, 2400), "'North' alone"),
        ("nd_in_other_column.csv", None, (24, 523, 12276), "'Load'"),
        ("side_notes.xlsx", "Load 1", (48, 547, 25128), "no dates"),
        ("two_half_years.xlsx", None, (120, 900, 79200), "Joined 'First' and 'Second'"),
        ("shift_jis.csv", None, (24, 523, 12276), "shift_jis"),
    ],
)
def test_a_sample(name, column, figures, note):
    report = sample(name, column)
    assert (report["hours"], report["peak_mw"], report["energy_mwh"]) == figures
    assert note in " ".join(report["notes"])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("one_misdated_row.csv", "row 25: this row is misdated"),
        ("tiny.raw", "PSS/E case, and that format is not read.*psse2mpc"),
        ("tiny.uc", r"\.uc format, and that format is not read"),
    ],
)
def test_a_sample_that_is_refused(name, words):
    with pytest.raises(planning.CaseError, match=words):
        sample(name)


def by_day(heading, row):
    return [line for t, mw in zip(TIMES, LOAD) for line in [heading(t)] * (t.hour == 0) + [row(t, mw)]]


SHAPES = {
    "clock in any language": long(["Päivä", "Kello", "Kulutus"], lambda t: [f"{t:%d.%m.%Y}", f"{t:%H:%M}"]),
    "hours in any language": long(["Nap", "Óra", "Érték"], lambda t: [f"{t:%Y.%m.%d}", t.hour + 1]),
    "Chinese dates": long(["日期", "时段", "负荷"], lambda t: [f"{t.year}年{t.month}月{t.day}日", f"{t.hour}时"]),
    "hour and minute": [
        ["Date", "Hour", "Minute", "Load"],
        *([t.date(), t.hour, minute, mw] for t, mw in zip(TIMES, LOAD) for minute in (0, 30)),
    ],
    "words between days": [PLAIN[0], *by_day(lambda t: [f"{t:%A}"], lambda t, mw: [f"{t}", mw])],
    "date above each day": [
        ["Hour", "Load"],
        *by_day(lambda t: [f"{t:%A %d %B %Y}", ""], lambda t, mw: [t.hour + 1, mw]),
    ],
    "date once a day": long(["Date", "Hour", "Load"], lambda t: ["" if t.hour else t.date(), t.hour + 1]),
    "finer grid left blank": [
        ["time", "Load (MWh)"],
        *([f"{t + q * HOUR / 4}", "" if q else mw] for t, mw in zip(TIMES, LOAD) for q in range(4)),
    ],
    "index without a heading": [["", "time", "x"], *([n, *row] for n, row in enumerate(PLAIN[1:]))],
    "time without a heading": [["", "load"], *PLAIN[1:]],
    "row numbers from R": [["time", "x"], *([str(n), *row] for n, row in enumerate(PLAIN[1:], 1))],
    "a row for each quantity": [
        ["time", "kind", "value"],
        *(row for t, mw in PLAIN[1:] for row in ([t, "Forecast", 7], [t, "Actual", mw])),
    ],
    "zones one after another": [
        ["time", "zone", "load"],
        *([t, 1, 400] for t, _ in PLAIN[1:]),
        *([t, 2, mw - 400] for t, mw in PLAIN[1:]),
    ],
    "unit in a title": [["Unit: kW"], PLAIN[0], *([t, mw * 1000] for t, mw in PLAIN[1:])],
    "unit in a column": [["time", "value", "unit"], *([t, mw * 1000, "kW"] for t, mw in PLAIN[1:])],
    "unit below the header": [PLAIN[0], ["", "万kW"], *([t, mw / 10] for t, mw in PLAIN[1:])],
    "a figure at the side": [["time", "x", "", "Boiler"], [*PLAIN[1], "", 900], *PLAIN[2:]],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_shape(shape):
    assert_is_the_series(inspected(as_csv(SHAPES[shape])))


def test_an_undated_series_with_an_index():
    assert inspected(as_csv([["", "load"], *enumerate(LOAD)]))["energy_mwh"] == sum(LOAD)


@pytest.mark.parametrize(
    ("day", "numbers", "size"),
    [
        ("2024-03-31", range(1, 24), 24),
        ("2024-03-10", [1, 2, *range(4, 25)], 24),
        ("2024-03-31", range(1, 47), 48),
        ("2024-10-27", range(1, 101), 96),
        ("2024-11-03", [1, 2, 25, *range(3, 25)], 24),
        ("2024-10-27", [1, 2, "2A", *range(3, 25)], 24),
    ],
)
def test_numbered_intervals_when_clocks_change(day, numbers, size):
    day = date.fromisoformat(day)
    rows = [(day, n) for n in numbers] + [(day + timedelta(days=1), n + 1) for n in range(size)]
    series = series_of([["Date", "Period", "Load"], *([*row, n // (size // 24)] for n, row in enumerate(rows))])
    assert list(resampling.hourly(series, "Load", day, 2, [])) == list(range(len(rows) * 24 // size))
    assert not any("Warning" in note.text for note in series.notes)


REFUSED = {
    "copy of row 10": PLAIN[:10] + PLAIN[9:],
    "other values in row 10": [*PLAIN[:10], [PLAIN[9][0], 5], *PLAIN[10:]],
    "two downloads overlap": PLAIN[:60] + PLAIN[40:],
    "out of step": [*PLAIN[:10], [f"{TIMES[8] + HOUR / 3}", 5], *PLAIN[10:]],
    "step changes": PLAIN + [[f"{TIMES[-1] + HOUR + n * HOUR / 4}", 5] for n in range(200)],
    "No column of times": long(["day", "load"], lambda t: [t.date()]),
    "12-hour clock": long(["time", "load"], lambda t: [f"{t:%Y-%m-%d %I:%M}"]),
    "tells them apart": [PLAIN[0], *(row for t, mw in PLAIN[1:] for row in ([t, mw], [t, 5]))],
    "row 31: this row is misdated": [*PLAIN[:30], [f"{TIMES[29].replace(year=2004)}", 5], *PLAIN[31:]],
    "more than 24 hours": [*LAYOUTS["date and hour"][:25], ["2024년 2월 27일", 25, 5], *LAYOUTS["date and hour"][25:]],
    "may multiply": [["time", "Load (myriad kW)"], *PLAIN[1:]],
    "multiplier and no unit": [["time", "Load (thousands)"], *PLAIN[1:]],
    "could be 'Region demand' or 'X'": [["time", "Region demand", "X"], *([t, mw, 3 * mw] for t, mw in PLAIN[1:])],
    "a row for 'v1' and 'v2'": [
        ["time", "version", "load"],
        *([t, version, mw] for t, mw in PLAIN[1:] for version in ("v1", "v2")),
    ],
}


@pytest.mark.parametrize("words", REFUSED)
def test_each_cause_has_its_own_message(words):
    with pytest.raises(planning.CaseError, match=words):
        inspected(as_csv(REFUSED[words]))


def test_a_sum_is_missing_where_a_zone_is():
    rows = SHAPES["zones one after another"]
    report = inspected(as_csv(rows[:5] + rows[6:]))
    assert report["energy_mwh"] == sum(LOAD) - LOAD[4] and "Warning: 1 values of 'load' are missing." in report["notes"]


def test_a_misspelt_zone_is_named():
    rows = [list(row) for row in SHAPES["zones one after another"]]
    rows[5][1] = "One"
    with pytest.raises(planning.CaseError, match="'One' has 1 of 96 times"):
        inspected(as_csv(rows))


@pytest.mark.parametrize("gap", ["NaN", ""])
def test_a_gap_in_an_undated_series_is_said(gap):
    report = inspected("\n".join(["Heat", *["5"] * (not gap), gap, *map(str, LOAD)]).encode())
    assert report["column"] == "Heat" and any("Warning" in note for note in report["notes"])


def workbook(*sheets):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows if "load" in rows[0] else [PLAIN[0], *rows]):
                sheet.write_row(number, 0, row)
    return out.getvalue()


def test_sheets_are_joined_only_if_they_follow_one_another():
    assert_is_the_series(inspected(workbook(PLAIN[49:], PLAIN[1:49])))
    turned = [["load", "remark", "time"], *([mw, "checked", time] for time, mw in PLAIN[49:])]
    assert_is_the_series(inspected(workbook(PLAIN[1:49], turned)))
    assert len(read_file("f.xlsx", workbook(PLAIN[1:], PLAIN[1:]), Conventions())) == 2
    with pytest.raises(planning.CaseError, match=r"sheet Sheet2, row 3, column load: 'oops'"):
        inspected(workbook(PLAIN[1:49], [PLAIN[49], [PLAIN[50][0], "oops"], *PLAIN[51:]]))


def test_gzip(monkeypatch):
    packed = gzip.compress(as_csv(PLAIN))
    assert_is_the_series(inspected(packed))
    with pytest.raises(planning.CaseError, match="gzip file is damaged"):
        inspected(packed[:-20])
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    with pytest.raises(planning.CaseError, match=r"too large.*when unpacked"):
        inspected(packed)


@pytest.mark.parametrize(
    ("content", "what"),
    [(b"%PDF-1.7", "PDF"), (b"PAR1\x15\x04", "Parquet"), (b"<!DOCTYPE html>", "web page"), (b"<?xml ?><a/>", "XML")],
)
def test_a_format_is_known_by_its_content(content, what):
    with pytest.raises(planning.CaseError, match=f"{what}.*not read"):
        inspected(content)


def page(name, study):
    """The sample goes into a bundled case."""
    case = planning.load_case({"commitment": "island-2030-week", "cogeneration": "district-week"}[study])
    return Form(study, case, f=list(csv.reader((SAMPLES / name).read_text("utf-8").splitlines())))


def _reading_form():
    import streamlit as st

    from planning.dashboard.upload.reading_form import reading_form, with_answers
    from planning.importers.assembly.sheets import outcome_of
    from planning.importers.reader import ANYTHING
    from planning.importers.reading import Reading

    sheet = st.session_state["sheet"]
    st.session_state["outcome"] = outcome_of(sheet, with_answers(Reading(), "f"), ANYTHING)
    reading_form(sheet, st.session_state["outcome"], ANYTHING, "f", "")


def reading_form(name):
    """Returns a function that sets a control, and gives what the file is then read as."""
    app = AppTest.from_function(_reading_form, default_timeout=120)
    (app.session_state["sheet"],) = read_file(name, (SAMPLES / name).read_bytes(), Conventions())
    app.run()

    def after(label=None, value=None):
        if label:
            next(w for w in (*app.multiselect, *app.selectbox, *app.checkbox) if label in w.label).set_value(
                value
            ).run()
        assert not app.exception
        return app.session_state["outcome"]

    return after


def loads(outcome):
    return outcome.contents.values(outcome.contents.roles["load_mw"]).tolist()


def test_the_page_offers_a_zone_a_total_and_what_the_stamps_mark():
    assert page("zones_long.csv", "commitment").case.column("periods", "load_mw").tolist() == [350] * 24
    after = reading_form("zones_long.csv")
    assert loads(after("Total of the zones", "South")) == [250] * 24
    assert loads(after("Total of the zones", "")) == [350] * 24
    assert str(after("Stamps mark", "end").contents.times[0]) == "2022-05-31T23:00"
    after("Keep only some rows", ["Zone"])
    assert loads(after("Zone", ["North"])) == [100] * 24


def test_the_page_offers_to_mend_a_misdated_row():
    after = reading_form("one_misdated_row.csv")
    assert "row 25" in str(after().error)
    assert loads(after("misdated", True)) == 2 * list(range(501, 525))


def test_heat_is_no_electric_load():
    case = page("heat_only.csv", "cogeneration").set("Currency", "$").case
    heat, power = case.column("periods", "heat_mw"), case.column("periods", "power_mw")
    assert (max(heat), max(power), len(heat)) == (43, 0, 168)
    assert page("heat_only.csv", "commitment").assembly.made is None


def test_the_page_joins_prices_to_a_demand_and_puts_two_files_on_one_clock():
    prices = [["Time", "Price (EUR/MWh)"], *([f"{t}", mw - 1000] for t, mw in zip(TIMES, LOAD))]
    heat = [["Time", "Heat (MW)"], *([f"{t}", 20] for t in TIMES[24:])]
    case = Form("cogeneration", spot=prices, site=heat).case
    assert case.column("periods", "buy_price").tolist() == [24.5 + hour for hour in range(72)]
    load = [["Time", "Load"], *([f"{t:%Y-%m-%dT%H:%M}+10:00", mw] for t, mw in zip(TIMES, LOAD))]
    wind = [["Time", "Wind (MW)"], *([f"{t - 10 * HOUR:%Y-%m-%dT%H:%M}Z", n] for n, t in enumerate(TIMES))]
    case = Form(units=UNITS, load=load, wind=wind).case
    assert output(case)["Hill 1"] == pytest.approx([hour / 4 for hour in range(96)])
