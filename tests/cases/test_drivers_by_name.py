"""A driver changes the rows and columns that it names, and no others."""

from tests.support import make_case

THERMAL = "name,min_mw,max_mw,cost_fixed,cost_linear,cost_quadratic,min_up,min_down,initial_hours,start_cost,fuel"
FLEET = make_case(
    "commitment",
    units=f"{THERMAL}; A,0,100,0,10,0,1,1,1,0,Coal + biomass; B,0,100,0,20,0,1,1,1,0,Gas",
    periods="period,load_mw,renewable_max_mw,wind_mw,sun_mw; 1,100,30,20,10",
)


def test_a_fuel_may_have_a_plus_in_its_name():
    dearer = FLEET.updated({"by_fuel_pct": "Coal + biomass:2e+2 + gas:50"}).plain
    assert dearer.column("units", "cost_linear").tolist() == [20, 10]


def test_wind_and_sun_are_scaled_with_their_total():
    (hour,) = FLEET.updated({"renewables_pct": 200}).plain.rows("periods")
    assert (hour.renewable_max_mw, hour.wind_mw, hour.sun_mw) == (60, 40, 20)


def test_a_place_name_is_not_taken_for_wind():
    weather = ["122_WIND_1", "NorthWind", "Windpark Süd", "Parc éolien", "SolarOne", "212_CSP_1", "RTPV 3", "제주풍력"]
    others = ["Windsor", "Swindon CCGT", "Sunderland", "WINDSOR"]
    network = make_case(
        "expansion",
        buses="name,load_mw; A,0; B,10",
        generators=[{"name": name, "bus": "A", "capacity_mw": 10} for name in (*weather, *others)],
        branches="name,from_bus,to_bus,capacity_mw,existing,max_new; ab,A,B,100,1,0",
    )
    calm = network.updated({"renewables_pct": 0}).plain
    assert [row.name for row in calm.rows("generators") if row.capacity_mw] == others
