import random

import numpy as np
import pytest

import planning
from planning.adequacy import production
from planning.adequacy.production import FIGURES
from planning.runtime import compiled
from planning.runtime.allowance import ReportClock
from planning.runtime.caches import forget_everything
from planning.studies.reliability import check
from planning.studies.reliability.check import judge
from planning.studies.reliability.elcc import elcc_mw
from planning.studies.reliability.engine import KERNEL
from planning.studies.reliability.net_load import hours_of
from planning.studies.reliability.solve.problem import OutageProblem
from tests.reliability import oracle
from tests.support import make_case, validated_charts

HEAD = "name,capacity_mw,forced_outage_rate,cost_per_mwh,duration"


def hours(*values, column="load", **more):
    return [{"hour": hour, column: value, **more} for hour, value in enumerate(values, 1)]


def sunny_day(**tables):
    given = {
        "units": f"{HEAD},derated_mw,derated_rate,co2_per_mwh,profile,energy_mwh,efficiency,fuel;"
        "Coal,70,0.1,20,0,40,0.1,1,,,,coal; Gas,40,0.1,50,0,,,0.5,,,,gas;"
        "Sun,100,0.05,0,0,,,,sun,,,sun; Battery,30,0,0,0,,,,,48,0.8,storage",
        "years": "year,peak_mw; 2030,120",
        "load": hours(*[60] * 8, *[75] * 8, *[120] * 4, *[75] * 4),
        "profiles": hours(*[0] * 10, *[1] * 4, *[0] * 10, column="sun"),
    }
    return make_case("reliability", **given | tables)


def year_of(case):
    return list(planning.solve(case).tables["years"].iloc[0][list(FIGURES)])


@pytest.mark.parametrize(
    ("derated", "uncertainty", "published"), [(True, 0, 0.88258), (False, 2, 1.45110), (False, 5, 1.91130)]
)
def test_the_figures_that_allan_billinton_and_abdel_gawad_published(derated, uncertainty, published):
    """To five digits. The rates are the fractions that are printed as 0.076923, 0.054687 and 0.046875."""
    case, states = planning.load_case("rts-1-year"), {400: (1 / 13, 200, 1 / 13), 350: (7 / 128, 175, 6 / 128)}
    columns = ("forced_outage_rate", "derated_mw", "derated_rate") * derated
    units = [u | {"duration": 0} | dict(zip(columns, states.get(u["capacity_mw"], ()))) for u in case.records("units")]
    found = year_of(case.with_tables({"units": units}).updated({"load_uncertainty_pct": uncertainty}))
    assert f"{found[0]:.5g}" == f"{published:.5g}"


def test_a_day_with_sun_a_battery_and_a_derated_state_by_hand():
    """The battery takes 60 of the sun's 80 MWh of surplus, and cuts four hours from 120 to 108 MW."""
    case = sunny_day()
    assert year_of(case) == pytest.approx([0.28, 3.52, 111.76, 35_932, 20, 1268.12])
    assert year_of(case.with_tables({"units": case.records("units")[:3]}))[:3] == pytest.approx([1, 6.4, 154])
    day = hours_of(case, 2030)
    assert list(day.store_mw["Battery"]) == pytest.approx([0] * 10 + [-15] * 4 + [0] * 2 + [12] * 4 + [0] * 4)
    assert (day.load_mw.max(), day.profile_mw["Sun"].max()) == (120, 95)
    result = planning.solve(case)
    assert (result.metrics["curtailed_mwh"], result.metrics["co2_t"]) == pytest.approx((20, 1268.12))
    assert list(result.tables["units"]["elcc_mw"])[3] == pytest.approx(12)
    assert any(note.startswith("Firm capacity (ELCC): Battery 12 of 30 MW (40 %); Sun") for note in result.notes)
    charts = validated_charts(result)
    assert "12 of 30 MW" in " ".join(charts["firm"].data[0].text)
    assert len(charts["risk"].data[0].x) == 52 and {"week", "capacity"} <= set(charts)


def test_two_weather_years_and_a_reservoir_by_hand():
    """Both years are doubled, and the lake's 840 MWh take 30 MW off each of 28 peak hours."""
    mild, cold = (([low] * 16 + [high] * 4 + [low] * 4) * 7 for low, high in ((60, 90), (70, 110)))
    case = make_case(
        "reliability",
        units=f"{HEAD},weekly_energy_mwh; A,80,0.1,10,0,; B,80,0.1,10,0,; C,80,0.1,10,0,; Lake,50,0.2,0,0,840",
        years="year,peak_mw; 2030,200",
        load=hours(*mild, weather="mild") + hours(*cold, weather="cold"),
    )
    assert year_of(case)[:4] == pytest.approx([1.0465, 8.106, 382.06, 225_779.4])
    assert year_of(case.updated({"load_uncertainty_pct": 5}))[:3] == pytest.approx([1.098381, 8.415582, 384.230476])
    week = hours_of(case, 2030, "cold")
    assert (week.load_mw.max(), week.reservoir_mw["Lake"].max(), week.left_mw.max()) == pytest.approx((220, 30, 190))


def random_case(seed, days=21):
    rng, digits = random.Random(seed), (-1, 0, 7)[seed % 3]

    def unit(name, **more):
        dates = rng.choice([{}, {}, {"first_year": rng.choice([2029, 2030]), "first_week": 2}, {"last_year": 2030}])
        size, rate = round(rng.uniform(20, 60), digits), rng.choice([0, 0.05, 0.3])
        return (
            {"name": name, "capacity_mw": size, "forced_outage_rate": rate, "cost_per_mwh": 0, "duration": 0}
            | dates
            | more
        )

    units = [
        unit(f"G{i}", cost_per_mwh=rng.choice([-2, 5, 5, 30]), co2_per_mwh=rng.choice([None, -0.4, 1]), duration=1)
        | rng.choice([{}, {"derated_mw": round(rng.uniform(0, 20), digits), "derated_rate": rng.choice([0.1, 0.4])}])
        | {"earliest_start": rng.choice([1, 2]), "latest_end": 4, "max_shift": rng.choice([None, 1])}
        for i in range(3)
    ]
    units += [unit(f"P{i}", profile=name) for i, name in enumerate(["a b", "count", "a b"])]
    units += [unit(f"R{i}", weekly_energy_mwh=rng.choice([0, 300, 900, 1e5])) for i in range(rng.randint(0, 2))]
    units += [unit(f"S{i}", energy_mwh=rng.choice([0, 20, 90, 1e4]), efficiency=rng.choice([1, 0.7])) for i in (1, 2)]
    rng.shuffle(units)
    of_load, of_profiles = rng.choice([("xy", "yx"), ("xy", [None]), ([None], "xy"), ([None], [None])])
    count = range(1, 24 * days + 1)
    return make_case(
        "reliability",
        {"load_uncertainty_pct": rng.choice([0, 4]), "load_growth_pct": 3, "outage_cost_per_mwh": 900},
        units=units,
        years=[{"year": year, "peak_mw": rng.uniform(90, 220)} for year in (2030, 2031)],
        load=[{"weather": w, "hour": h, "load": rng.uniform(0.1, 1)} for w in of_load for h in count],
        profiles=[
            {"weather": w, "hour": h, "a b": rng.random(), "count": rng.choice([0, 1])}
            for w in of_profiles
            for h in count
        ],
        groups="group,name,max_out; G,G0,1; G,G1,1; G,P0,1",
        durations=[{"name": "G2", "year": 2031, "duration": rng.choice([0, 2])}],
    )


@pytest.mark.parametrize("seed", range(8))
def test_random_fleets_with_every_field_equal_the_sum_over_every_state(seed):
    case = random_case(seed)
    for plan in random.Random(seed).sample(plans := list(oracle.every_plan(case)), min(1, len(plans))):
        expected = np.array([oracle.year_figures(case, plan, year) for year in range(2)])
        assert judge(case, plan).detail.sum(axis=1) == pytest.approx(expected, rel=1e-8, abs=1e-6)
    assert plans or planning.solve(case).status == "infeasible"


@pytest.mark.parametrize("digits", [0, 7])
@pytest.mark.parametrize("load_share", [0.1, 0.7, 1.1])
def test_the_compiled_check_of_a_very_large_fleet_gives_the_same_figures(monkeypatch, digits, load_share):
    """On an exact grid and a shared one; with idle units, with some risk, and with load that is never met."""
    rng = random.Random(digits)
    units = [
        {"name": f"U{i}", "capacity_mw": round(rng.uniform(0.6, 60), digits), "duration": rng.choice([0, 1])}
        | {"forced_outage_rate": rng.choice([0, 0.02, 0.1, 0.1]), "cost_per_mwh": rng.choice([-2, 5, i])}
        | {"co2_per_mwh": rng.uniform(-0.2, 1), "first_year": 2030 if i % 9 == 0 else None, "first_week": 2}
        | rng.choice([{}, {"derated_mw": round(rng.uniform(0, 0.6), digits), "derated_rate": 0.2}])
        for i in range(40)
    ]
    units[1] |= {"forced_outage_rate": 1, "derated_rate": 0}
    units += [sunny_day().records("units")[-1]]
    years = [{"year": 2030, "peak_mw": load_share * sum(unit["capacity_mw"] for unit in units)}]
    case = make_case("reliability", units=units, years=years, load=hours(*(rng.random() for _ in range(336))))
    plan = OutageProblem(case).earliest + 1
    assert check.thermal_fleet(case).step_mw and check.thermal_fleet(case).exact == (digits == 0)
    expected = judge(case, plan).detail
    forget_everything()
    monkeypatch.setattr(production, "COMPILED_FROM", 0)
    monkeypatch.delattr(production, "MeritOrder")
    assert judge(case, plan).detail == pytest.approx(expected, rel=1e-9, abs=1e-9)


def test_a_negative_co2_factor_by_hand():
    result = planning.solve(sunny_day(units=f"{HEAD},co2_per_mwh; Bio,50,0.2,10,0,-0.8; Gas,200,0,50,0,0.1"))
    assert result.metrics["co2_t"] == pytest.approx(-0.8 * 960 + 0.1 * (1860 - 960))
    assert min(validated_charts(result)["co2"].data[0].y) == pytest.approx(-678)


def test_the_last_week_of_a_leap_year_has_nine_days_and_nine_days_water():
    case = sunny_day(units=f"{HEAD},weekly_energy_mwh; Lake,30,0,0,0,432", load=hours(*[1] * 8784), profiles=[])
    assert hours_of(case, 2030).reservoir_mw["Lake"][[0, -217, -216, -1]] == pytest.approx([432 / 168] * 4)


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_the_search_sees_the_risk_and_cost_that_the_checker_does(seed):
    compiled.load(KERNEL)
    from planning.studies.reliability.solve.search import Planner

    case = random_case(seed)
    planner, plan = Planner(OutageProblem(case)), next(oracle.every_plan(case))
    (cost, days), verdict = planner.estimate(plan - 1), judge(case, plan)
    assert (cost, *days) == pytest.approx((verdict.metrics["total_cost"], *verdict.detail[:, :, 0].sum(axis=1)))


@pytest.mark.parametrize("seed", [1, 2])
def test_a_shaping_unit_carries_its_elcc_and_no_more(seed):
    case = random_case(seed, days=7)
    fleet = [u for u in case.rows("units") if not oracle.is_shaping(u) and oracle.serving(u, 2030, 52)]
    loads, binding = list(oracle.net_load(case, 2030, 1, all_year=True)), 0
    for unit, worth in zip(case.rows("units"), elcc_mw(case)):
        if oracle.is_shaping(unit):
            without = list(oracle.net_load(case, 2030, 1, unit.name, all_year=True))
            allowed = oracle.figures(fleet, without)[0] + 1e-9
            assert oracle.figures(fleet, loads, worth - 1e-3)[0] <= allowed
            peaks = [
                np.array([np.minimum(*mw).reshape(-1, 24).max(axis=1) for _, *mw in each]) for each in (without, loads)
            ]
            if worth < min((peaks[0] - peaks[1]).max(), unit.capacity_mw) - 1e-3:
                binding += 1
                assert oracle.figures(fleet, loads, worth + 1e-3)[0] > allowed
    assert binding


@pytest.mark.parametrize(
    ("name", "fuel", "warned"),
    [
        ("309_WIND_1", "", True),
        ("A", "Solar PV", True),
        ("A", "풍력", True),
        ("Windsor", "", False),
        ("Sun 1", "gas", False),
    ],
)
def test_wind_or_sun_without_a_profile_is_never_firm_in_silence(name, fuel, warned):
    notes = planning.solve(sunny_day(units=f"{HEAD},fuel; {name},200,0.1,0,0,{fuel}")).notes
    assert any(note.startswith(f"Warning: '{name}'") and "counts as firm" in note for note in notes) == warned


def test_a_shaping_units_duration_gets_a_note_and_no_outage():
    result = planning.solve(sunny_day(units=f"{HEAD},profile; Gas,200,0.1,9,0,; Farm,50,0,0,3,sun"))
    assert result.tables["schedule"].empty and any("duration is not used" in note for note in result.notes)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"units": f"{HEAD},profile; A,1,0,0,0,sunn"}, "row 2, column profile: .*Did you mean 'sun'"),
        ({"units": f"{HEAD},profile,energy_mwh; A,1,0,0,0,sun,4"}, "one way only"),
        ({"units": f"{HEAD},derated_rate; A,1,0,0,0,0.1"}, "column derated_mw: .*needs the output"),
        ({"units": f"{HEAD},derated_mw,derated_rate; A,1,0,0,0,2,0.1"}, "than its capacity"),
        ({"units": f"{HEAD},derated_mw,derated_rate; A,3,0.6,0,0,2,0.6"}, "more than 1"),
        ({"units": f"{HEAD},earliest_start,latest_end; A,3,0,0,4,5,7"}, "4 weeks, which does not fit into weeks 5"),
        ({"profiles": hours(0, 1, column="sun")}, "has 2 hours, but the load has 24"),
        ({"profiles": hours(*[40] * 24, column="sun")}, "row 2, column sun: 40 is above 1"),
        ({"load": hours(1, weather="a"), "profiles": hours(1, column="sun", weather="b")}, "weather years are b"),
        ({"groups": "group,name,max_out; G,Coal,1; G,Gas,2"}, "Give it one limit"),
        ({"durations": "name,year,duration; Cole,2030,1"}, "no unit named 'Cole'"),
    ],
)
def test_bad_input_names_its_cause(tables, words):
    with pytest.raises(planning.CaseError, match=words):
        sunny_day(**tables)


def test_with_no_time_left_for_elcc_the_plan_and_its_warnings_are_kept(monkeypatch):
    case = planning.load_case("island-2030-risk").updated({"method": "levelise", "outage_cost_per_mwh": 0})
    monkeypatch.setattr(ReportClock, "stopped", lambda clock: clock.seconds_left() < np.inf)
    result = planning.solve(case.updated({"load_growth_pct": 0.5})).to_dict()
    assert result["tables"]["schedule"] and "shaping_elcc_mw" not in result["metrics"]
    assert {row["elcc_mw"] for row in result["tables"]["units"]} == {None}
    assert {"part-out-of-time", "no-outage-cost"} <= {message["code"] for message in result["messages"]}
