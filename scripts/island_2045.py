"""The constructed island over four stages, as a case of Investment: `python -m scripts.island_2045`."""

from planning.cases import Case
from scripts import island, made, records, write

WEATHER = "A"
PEAKS_MW = {2030: 4500, 2035: 4900, 2040: 5300, 2045: 5700}
LAST_YEARS = {"Harbour": 2034, "Cape": 2039, "Port": 2039}  # both coal stations, and the larger oil station
#: Round figures of the right order, in dollars.
CANDIDATES = (
    {"name": "New wind", "fuel": "wind", "capacity_mw": 500, "build_cost": 800e6, "fixed_cost": 20e6,
     "life_years": 25, "max_new": 14, "profile": "North wind"},
    {"name": "New sun", "fuel": "sun", "capacity_mw": 500, "build_cost": 400e6, "fixed_cost": 7e6,
     "life_years": 30, "max_new": 14, "profile": "Sun"},
    {"name": "Two-hour battery", "fuel": "battery", "capacity_mw": 100, "build_cost": 40e6, "fixed_cost": 0.8e6,
     "life_years": 15, "max_new": 10, "energy_mwh": 200, "efficiency": 0.88},
    {"name": "Six-hour battery", "fuel": "battery", "capacity_mw": 200, "build_cost": 180e6, "fixed_cost": 3e6,
     "life_years": 15, "max_new": 10, "energy_mwh": 1200, "efficiency": 0.87},
    {"name": "Combined cycle", "fuel": "gas", "capacity_mw": 300, "build_cost": 330e6, "fixed_cost": 7e6,
     "life_years": 30, "max_new": 10, "first_year": 2033, "forced_outage_rate": 0.04, "cost_per_mwh": 62,
     "co2_per_mwh": 0.33, "duration": 4},
    {"name": "Peaker", "fuel": "open-cycle gas", "capacity_mw": 100, "build_cost": 75e6, "fixed_cost": 1.5e6,
     "life_years": 25, "max_new": 15, "forced_outage_rate": 0.04, "cost_per_mwh": 100, "co2_per_mwh": 0.5,
     "duration": 2},
)  # fmt: skip
GOALS = {"cost": {"aspiration": 12e9, "tolerance": 3e9}, "emissions": {"aspiration": 70e6, "tolerance": 60e6}}


def cases() -> dict[str, Case]:
    years = island.weather_years()
    kept = ("name", "capacity_mw", "forced_outage_rate", "cost_per_mwh", "duration", "fuel", "co2_per_mwh", "profile")
    units = [
        {name: unit[name] for name in (*kept, "weekly_energy_mwh", "energy_mwh", "efficiency")}
        | {"last_year": LAST_YEARS.get(unit["name"].split()[0])}
        for unit in island.system(years).case("reliability").records("units")
    ]
    hours = {"hour": range(1, island.HOURS + 1)}
    case = made(
        "investment",
        title="An island closes its coal stations: what to build by 2045 (constructed)",
        source="Constructed by scripts/island_2045.py. No figure is a real system's.",
        settings={
            "currency": "$",
            "outage_cost_per_mwh": 3000,
            "risk_measure": "energy",
            "risk_limit": 2000,
            "use_goals": "cost+emissions",
        },
        goals=GOALS,
        tables={
            "units": units,
            "stages": records({"year": list(PEAKS_MW), "peak_mw": list(PEAKS_MW.values())}),
            "candidates": list(CANDIDATES),
            "load": records(hours | {"load": years[WEATHER]["load"]}),
            "profiles": records(hours | {name: years[WEATHER][name] for name, _, _ in island.PROFILED}),
        },
    )
    return {"island-2045": case}


if __name__ == "__main__":
    write(cases())
