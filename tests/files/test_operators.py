"""Look-alikes of operators' load downloads. The layouts are theirs, and every figure is constructed."""

import random
from datetime import datetime, timedelta

import pytest

import planning
from tests.files.saving import as_csv, as_xlsx
from tests.files.test_hostile import zipped
from tests.files.test_series import inspected

HOUR = timedelta(hours=1)
START = datetime(2023, 6, 13)
MW = [3000 + 10 * (n * 7 % 48) for n in range(48)]  # two days, by the hour


def steps(minutes=60):
    """Each interval's start, end and load."""
    step = timedelta(minutes=minutes)
    return [(START + n * step, START + (n + 1) * step, MW[n * minutes // 60]) for n in range(48 * 60 // minutes)]


def table(header, rows, **saving):
    return as_csv([header.split("|"), *rows], **saving)


def nyiso(day):
    rows = [
        [f"{t:%m/%d/%Y %H:%M:%S}", "EDT", zone, code, part]
        for t, _, mw in steps()
        for zone, code, part in (("CAPITL", 61757, 700), ("N.Y.C.", 61761, mw - 1100), ("WEST", 61752, 400))
        if t.day == day
    ]
    return table("Time Stamp|Time Zone|Name|PTID|Integrated Load", rows)


def part(time, stride):
    """A zone's load, of a shape that is its own."""
    return 300 + (time.hour * stride + time.day) % 17 * 9


def shuffled(rows):
    return random.Random(1).sample(rows := list(rows), len(rows))


def by_day(before, hours, after="", cells=()):
    rows = ([101, f"{START + timedelta(day):%m/%d/%Y}", *MW[24 * day :][:24], *cells] for day in (0, 1))
    return table("|".join(filter(None, [before, *hours, after])), rows)


GERMAN = {"separator": ";", "decimal": ",", "group": "."}
READ = {
    "TEPCO": as_csv(
        [
            ["2023/6/15 1:10 UPDATE"],
            ["ピーク時供給力(万kW)", "時間帯", "供給力情報更新日", "供給力情報更新時刻"],
            [400, "13:00-14:00", "6/14", "6:10"],
            [],
            ["DATE", "TIME", "当日実績(万kW)", "予測値(万kW)", "使用率(%)", "供給力(万kW)"],
            *([f"2023/6/{t.day}", f"{t.hour}:00", mw // 10, 310, 80, 400] for t, _, mw in steps()),
            [],
            ["最大使用率(%)", "時間帯"],
            [88, "4:00-5:00"],
            [],
            ["DATE", "TIME", "当日実績(５分間隔値)(万kW)", "太陽光発電実績(５分間隔値)(万kW)"],
            *([f"2023/6/{t.day}", f"{t.hour}:{t:%M}", mw // 10, 5] for t, _, mw in steps(5)),
        ],
        "cp932",
    ),
    "AEMO": table(
        "REGION|SETTLEMENTDATE|TOTALDEMAND|RRP|PERIODTYPE",
        (["SA1", f"{end:%Y/%m/%d %H:%M:%S}", mw, 80.5, "TRADE"] for _, end, mw in steps(5)),
    ),
    "NYISO": zipped({f"202306{day}palIntegrated.csv": nyiso(day) for day in (14, 13)}),
    "PJM": table(
        "datetime_beginning_utc|datetime_beginning_ept|nerc_region|mkt_region|zone|load_area|mw|is_verified",
        (
            [f"{t + timedelta(hours=4):%m/%d/%Y %I:%M:%S %p}", f"{t:%m/%d/%Y %I:%M:%S %p}", *area, "True"]
            for t, _, mw in steps()
            for area in (
                ("RFC", "MIDATL", "AE", "AECO", 500),
                ("RFC", "WEST", "AEP", "AEPAPT", 900),
                ("RFC", "WEST", "AEP", "AEPIMP", mw - 1400),
                ("RTO", "RTO", "RTO", "RTO", mw),
            )
        ),
    ),
    "ONS": table(
        "id_subsistema|nom_subsistema|din_instante|val_cargaenergiahomwmed",
        (
            [*zone, f"{t}", part]
            for t, _, mw in steps()
            for *zone, part in (("N", "NORTE", 600), ("S", "SUL", mw - 600))
        ),
        separator=";",
    ),
    "SMARD": table(
        "Datum von|Datum bis|Gesamt (Netzlast) [MWh] Originalauflösungen|Residuallast [MWh] Originalauflösungen"
        "|Pumpspeicher [MWh] Originalauflösungen",
        ([f"{t:%d.%m.%Y %H:%M}", f"{end:%d.%m.%Y %H:%M}", mw / 4, 300.25, 10.5] for t, end, mw in steps(15)),
        **GERMAN,
    ),
    "PSE": table(
        "Data|Godz.|Dobowa prognoza zapotrzebowania KSE|Rzeczywiste zapotrzebowanie KSE",
        ([f"{t:%Y%m%d}", t.hour + 1, 3100, mw] for t, _, mw in steps()),
        separator=";",
        encoding="cp1250",
    ),
    "RTE": table(
        "Périmètre|Nature|Date|Heures|Consommation|Prévision J-1|Prévision J|Nucléaire",
        (
            [
                "France",
                "Données définitives",
                f"{t:%Y-%m-%d}",
                f"{t:%H:%M}",
                "" if t.minute % 30 else mw,
                3100,
                3150,
                2000,
            ]
            for t, _, mw in steps(15)
        ),
        separator="\t",
        encoding="cp1252",
    ),
    "EPİAŞ": table(
        "Tarih|Saat|Tüketim Miktarı (MWh)",
        ([f"{t:%d.%m.%Y}", f"{t:%H:%M}", float(mw)] for t, _, mw in steps()),
        encoding="cp1254",
        **GERMAN,
    ),
    "Terna": as_xlsx(
        [
            ["Date", "Total Load [MW]", "Forecast Total Load [MW]", "Bidding Zone"],
            *(
                [t, part, 1000, zone]
                for t, _, mw in reversed(steps(15))
                for zone, part in (("North", mw - 800), ("Italy", mw), ("South", 800))
            ),
        ]
    ),
    "EIA-930": table(
        "Balancing Authority|Data Date|Hour Number|Local Time at End of Hour|UTC Time at End of Hour"
        "|Demand Forecast (MW)|Demand (MW)|Net Generation (MW)|Total Interchange (MW)|Region",
        (
            [
                "AECI",
                f"{t:%m/%d/%Y}",
                t.hour + 1,
                *(f"{own:%m/%d/%Y %I:%M:%S %p}" for own in ends),
                3100,
                mw,
                2900,
                -9,
                "MIDW",
            ]
            for t, end, mw in steps()
            for ends in [(end, end + 5 * HOUR)]
        ),
        group=",",
    ),
    "OPSD": table(
        "utc_timestamp|cet_cest_timestamp|DE_load_actual_entsoe_transparency|DE_load_forecast_entsoe_transparency"
        "|DE_wind_capacity|DE_wind_generation_actual|DE_LU_price_day_ahead",
        (
            [f"{t - 2 * HOUR:%Y-%m-%dT%H:%M:%SZ}", f"{t.isoformat()}+0200", mw, 3100, 5000, 400, 40]
            for t, _, mw in steps()
        ),
    ),
    "Elia, in no order": table(
        "Datetime|Resolution code|Total Load|Most recent forecast|Most recent P10|Day-ahead 6PM forecast",
        shuffled([f"{t.isoformat()}+02:00", "PT15M", mw, 3100, 3000, 3100] for t, _, mw in steps(15)),
        separator=";",
    ),
    "FERC 714": by_day("respondent_id|plan_date", [f"hour{hour:02}" for hour in range(1, 26)], cells=[0]),
    "a blank 25th hour": by_day("Id|Date", [f"H{hour}" for hour in range(1, 26)], cells=[""]),
    "days with their totals": by_day("Id|Date", [f"HE{hour:02}" for hour in range(1, 25)], "Total|Max", [77640, 3470]),
}
ASKED = {
    "IESO": (
        b"\\\\Hourly Demand Report,,,\n\\\\Created at 2023-06-15 07:30:13,,,\n\\\\For 2023,,,\n"
        + table(
            "Date|Hour|Market Demand|Ontario Demand", ([t.date(), t.hour + 1, mw + 300, mw] for t, _, mw in steps())
        ),
        "Ontario Demand",
    ),
    "NESO": (
        table(
            "SETTLEMENT_DATE|SETTLEMENT_PERIOD|ND|TSD|ENGLAND_WALES_DEMAND|EMBEDDED_WIND_GENERATION",
            (
                [f"{t:%d-%b-%Y}".upper(), n % 48 + 1, mw, mw + 200, mw - 300, 90]
                for n, (t, _, mw) in enumerate(steps(30))
            ),
        ),
        "ND",
    ),
}


def assert_right(report):
    assert (report["hours"], report["first"], report["peak_mw"]) == (48, "2023-06-13T00:00", 3470)
    assert report["energy_mwh"] == pytest.approx(sum(MW))
    assert not any("Warning" in note for note in report["notes"])


@pytest.mark.parametrize("operator", READ)
def test_read_as_downloaded(operator):
    assert_right(inspected(READ[operator]))


@pytest.mark.parametrize("operator", ASKED)
def test_several_demands_are_asked_about(operator):
    content, column = ASKED[operator]
    with pytest.raises(planning.CaseError, match=f"ambiguous.*'{column}'.*--column"):
        inspected(content)
    assert_right(inspected(content, column))


def test_caisos_areas_overlap_and_are_not_added_up():
    areas = {
        "CA ISO-TAC": lambda t, mw: mw,
        "PGE-TAC": lambda t, mw: part(t, 3),
        "SCE-TAC": lambda t, mw: mw - part(t, 3),
        "AZPS": lambda t, mw: part(t, 5),
    }
    content = table(
        "INTERVALSTARTTIME_GMT|LOAD_TYPE|OPR_DT|OPR_HR|OPR_INTERVAL|TAC_AREA_NAME|MW",
        shuffled(
            [f"{(t + 7 * HOUR).isoformat()}-00:00", 0, t.date(), t.hour + 1, 0, area, load(t, mw)]
            for t, _, mw in steps()
            for area, load in areas.items()
        ),
    )
    with pytest.raises(planning.CaseError, match="'CA ISO-TAC' is the total of some others"):
        inspected(content)
    assert_right(inspected(content, "CA ISO-TAC"))


def test_a_region_beside_its_provinces_is_not_added_up():
    rows = [[t, part(t, 3), part(t, 5), part(t, 3) + part(t, 5), mw] for t, _, mw in steps()]
    with pytest.raises(planning.CaseError, match="'Wind C' is the total of some others"):
        inspected(table("Time|Wind A|Wind B|Wind C|Wind D", rows))
    messages = inspected(table("Time|A|B|C|D", rows), "Sum of all")["messages"]
    assert "subtotal-added" in [message["code"] for message in messages]


@pytest.mark.parametrize("heading", ["SETTLEMENTDATE", "PeriodEnd", "endTime"])
def test_stamps_that_end_their_intervals_need_not_cover_whole_days(heading):
    content = table(f"{heading}|Demand", ([end + 4 * HOUR, mw] for _, end, mw in steps(30)))
    assert inspected(content)["first"] == "2023-06-13T04:00"


def test_a_load_with_one_spoilt_hour_is_not_taken_for_a_log():
    with pytest.raises(planning.CaseError, match=r"row 7.*Hour Number.*no time of day"):
        inspected(READ["EIA-930"].replace(b"06/13/2023,6,", b"06/13/2023,n/a,"))
