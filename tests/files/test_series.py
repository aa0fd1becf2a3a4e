from datetime import date, datetime, timedelta

import pytest

import planning
from planning.files.columns import Conventions
from planning.importers import reader
from planning.importers.inspection import inspect
from planning.importers.reading import Reading
from planning.importers.recognise import read_file
from planning.importers.series import resampling
from tests.files.saving import WAYS, as_csv, as_xlsx
from tests.files.uploading import Form

HOUR = timedelta(hours=1)
# Over a leap day. The load is 1000.5 plus the hour's number, so any slip shows.
TIMES = [datetime(2024, 2, 27) + n * HOUR for n in range(96)]
LOAD = [1000.5 + n for n in range(96)]


def inspected(content, column=None, **conventions):
    return inspect(read_file("f.csv", content, Conventions()), column, Conventions(**conventions))


def series_of(rows):
    (sheet,) = read_file("f.csv", as_csv(rows), Conventions())
    return reader.read(sheet, reader.propose(sheet, Reading()))


def long(header, stamp):
    return [header, *([*stamp(time), load] for time, load in zip(TIMES, LOAD))]


LAYOUTS = {
    "iso": long(["time", "load"], lambda t: [f"{t:%Y-%m-%dT%H:%M:%S}+09:00"]),
    "hour ending": long(["Hour Ending", "MW"], lambda t: [f"{t:%m/%d/%Y} {t.hour + 1:02}:00"]),
    "ending, unsaid": long(["Datetime", "MW"], lambda t: [f"{t + HOUR:%Y-%m-%d %H:%M}"]),
    "interval": long(["Time", "Forecast", "Actual"], lambda t: [f"{t:%d.%m.%Y %H:%M} - {t + HOUR:%d.%m.%Y %H:%M}", 7]),
    "am and pm": long(["Date", "Time", "Demand"], lambda t: [f"{t:%d-%b-%Y}", f"{t:%I:%M %p}"]),
    "as SAS writes": long(["Time", "Demand"], lambda t: [f"{t:%d%b%Y:%H:%M:%S}".upper()]),
    "date and hour": long(["일자", "시간", "수요"], lambda t: [f"{t.year}년 {t.month}월 {t.day}일", t.hour + 1]),
    "parts": long(["Year", "Month", "Day", "Period", "Load"], lambda t: [str(t.year), t.month, t.day, t.hour + 1]),
    "zones": [["time", "North", "All", "South"], *([f"{t}", 400, mw, mw - 400] for t, mw in zip(TIMES, LOAD))],
    "a row a day": [
        ["날짜", *(f"{h}시" for h in range(1, 25))],
        *([f"{TIMES[n]:%Y%m%d}", *LOAD[n : n + 24]] for n in range(0, 96, 24)),
    ],
    "newest first": [["time", "load"], *([f"{t}", mw] for t, mw in zip(TIMES[::-1], LOAD[::-1]))],
    "quarters in kWh": [
        ["time", "Load (kWh)"],
        *([f"{t + q * HOUR / 4}", mw * 250] for t, mw in zip(TIMES, LOAD) for q in range(4)),
    ],
}


def assert_is_the_series(report):
    assert (report["kind"], report["hours"], report["first"]) == ("load", 96, "2024-02-27T00:00")
    assert (report["peak_mw"], report["energy_mwh"]) == pytest.approx((1095.5, sum(LOAD)))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout(layout):
    assert_is_the_series(inspected(as_csv(LAYOUTS[layout])))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("layout", ["hour ending", "a row a day", "interval"])
def test_saved_every_way(layout, way):
    assert_is_the_series(inspected(WAYS[way](LAYOUTS[layout])))


def test_hours_of_a_day_in_another_order():
    shuffled = [[row[0], *row[:0:-1]] for row in LAYOUTS["a row a day"]]
    assert list(series_of(shuffled).columns["load"]) == LOAD


def test_real_dates_among_text():
    rows = [list(row) for row in LAYOUTS["hour ending"]]
    rows[5][0] = TIMES[5]
    assert_is_the_series(inspected(as_xlsx(rows)))


@pytest.mark.parametrize(
    ("day", "hours"), [("2024-03-31", [0, 1, *range(3, 24)]), ("2024-10-27", [0, 1, 2, *range(2, 24)])]
)
def test_a_clock_change_is_neither_a_gap_nor_a_repeat(day, hours):
    series = series_of([["time", "load"], *([f"{day} {hour:02}:00", n] for n, hour in enumerate(hours))])
    assert list(resampling.hourly(series, "load", date.fromisoformat(day), 1, [])) == list(range(len(hours)))
    assert any("Clocks changed" in note.text for note in series.notes) and not any(
        "Warning" in note.text for note in series.notes
    )


def test_a_gap_is_reported_and_a_repeat_refused():
    rows, notes = LAYOUTS["iso"], []
    series = series_of(rows[:10] + rows[12:])
    assert any("2 hours have no value" in note.text for note in series.notes)
    assert (
        list(resampling.hourly(series, "load", date(2024, 2, 27), 1, notes)) == LOAD[:24]
        and "filled in" in notes[0].text
    )
    with pytest.raises(planning.CaseError, match=r"row 11.*comes twice"):
        series_of(rows[:10] + rows[9:])


def test_zones_without_a_total_are_asked_about():
    content = as_csv([[row[0], row[1], row[3]] for row in LAYOUTS["zones"]])
    with pytest.raises(planning.CaseError, match=r"could be 'North\+South', 'North' or 'South'"):
        inspected(content)
    assert inspected(content, "north")["energy_mwh"] == 400 * 96


def test_peaks_of_a_leap_year():
    rows = [["time", "load"], *([f"{datetime(2024, 1, 1) + n * HOUR}", n // 24 + 1] for n in range(8784))]
    series = series_of(rows)
    assert resampling.peaks(series, "load", date(2024, 1, 1), "week") == [*range(7, 358, 7), 366]
    assert resampling.peaks(series, "load", date(2024, 1, 1), "month")[:3] == [31, 60, 91]
    assert len(Form(into=planning.load_case("rts-1-year"), load=rows).case.rows("load")) == 8784


def test_a_unit_list_with_a_total_row():
    rows = [
        ["회사명", "발전기명", "호기", "설비용량"],
        ["가", "하나#1", "1", 35.35],
        ["나", "두울#2", "2", 1400],
        ["", "통합", 2, 1435.35],
    ]
    report = inspected(as_xlsx(rows))
    assert (report["kind"], report["units"], report["capacity_mw"]) == ("units", 2, 1435.35)
