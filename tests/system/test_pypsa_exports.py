"""What PyPSA's versions write, and what its users model, in small exports that are worked by hand."""

import shutil

import pytest

import planning
from tests.system.look_alikes import write

HOURS = [f"2019-01-01 0{hour}:00:00" for hour in range(3)]
LOAD = [100, 300, 200]


def lines(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns)), ""])


def by_snapshot(**columns):
    return lines(f",{','.join(columns)}", range(3), *columns.values())


def snapshots(times=HOURS, generators=1, stores=1):
    return by_snapshot(snapshot=times, objective=[365] * 3, stores=[stores] * 3, generators=[generators] * 3)


EXPORT = {
    "network.csv": "name,pypsa_version\n,1.0.0\n",
    "snapshots.csv": snapshots(),
    "buses.csv": "name,v_nom\nA,380\nB,380\n",
    "lines.csv": "name,bus0,bus1,x,s_nom\nL,A,B,10,500\n",
    "generators.csv": "name,bus,p_nom,carrier\nGas,A,400,gas\n",
    "loads.csv": "name,bus\nTown,B\n",
    "loads-p_set.csv": by_snapshot(Town=LOAD),
}


@pytest.fixture
def read(tmp_path):
    def read(**changed):
        files = EXPORT | {f"{name.replace('__', '-')}.csv": text for name, text in changed.items()}
        return planning.load_system(write(tmp_path, {name: text for name, text in files.items() if text is not None}))

    return read


def notes(system):
    return {note.code: note.text for note in system.notes}


@pytest.mark.parametrize(
    ("times", "load"),
    [
        (lines("name,weightings", HOURS, [1] * 3), lines("name,Town", HOURS, LOAD)),
        (lines("snapshot,objective,generators", HOURS, [9] * 3, [1] * 3), lines(",Town", HOURS[::-1], LOAD[::-1])),
        (snapshots([f"{hour}+01:00" for hour in HOURS]), by_snapshot(Town=LOAD)),
        (
            lines(",period,timestep", range(6), [2030] * 3 + [2040] * 3, HOURS * 2),
            lines(",Town", range(6), [*LOAD, 7, 7, 7]),
        ),
        (
            lines("period,timestep", [2030] * 3 + [2040] * 3, HOURS * 2),
            lines("period,timestep,Town", [2030] * 3 + [2040] * 3, HOURS * 2, [*LOAD, 7, 7, 7]),
        ),
    ],
)
def test_every_form_of_snapshots_gives_the_same_hours(read, times, load):
    system = read(snapshots=times, loads__p_set=load)
    assert (str(system.series[0].start), system.series[0].total_mw.tolist()) == (HOURS[0], LOAD)
    assert ("periods after 2030" in str(notes(system))) == ("period" in times)


def test_a_typical_day_is_repeated_as_a_day_and_its_times_stay_hours(read):
    generators = "name,bus,p_nom,committable,min_up_time,ramp_limit_up\nGas,A,400,True,2,0.25\n"
    system = read(snapshots=snapshots(generators=4), generators=generators)
    assert system.series[0].total_mw.tolist() == LOAD * 4
    assert (system.units[0].min_up, system.units[0].ramp_up_mw) == (2, 100)


def test_snapshots_that_are_not_as_far_apart_as_they_weigh_are_warned_of(read):
    quarters = [f"2019-01-01 00:{minute}:00" for minute in (15, 30, 45)]
    assert "0.25 hours apart" in notes(read(snapshots=snapshots(quarters)))["snapshots-unweighted"]
    assert not notes(read())


def test_a_figure_that_changes_by_snapshot_is_its_mean_and_not_the_default(read):
    system = read(generators__marginal_cost=by_snapshot(Gas=[40, 50, 90]), lines__s_max_pu=by_snapshot(L=[0.5] * 3))
    assert (system.units[0].cost_per_mwh, system.rows("branches")[0].capacity_mw) == (60, 250)
    assert "generators-marginal_cost.csv" in notes(system)["not-carried-over"]
    assert "s_max_pu" not in notes(system)["not-carried-over"]


def test_a_thermal_unit_with_an_availability_keeps_its_costs_and_has_outages(read):
    generators = "name,bus,p_nom,carrier,marginal_cost\nGas,A,400,gas,50\nAtom,A,200,nuclear,9\nRiver,B,10,ror,0\n"
    shares = by_snapshot(Atom=[0.9, 0, 0.45], River=[1, 0, 0.5])
    system = read(generators=generators, generators__p_max_pu=shares)
    assert list(system.series[0].profiles) == ["River"]
    case = system.case("commitment")
    assert [(unit.name, unit.max_mw) for unit in case.rows("units")] == [("Gas", 400), ("Atom", 180)]
    outages = [(row.first_hour, row.last_hour, row.available_mw) for row in case.rows("outages")]
    assert outages == [(2, 2, 0), (3, 3, 90)]


def test_sizes_that_p_nom_does_not_state(read):
    generators = (
        "Generator,bus,p_nom,sign,marginal_cost,active,name\nSlack,A,inf,1,500,True,x\nPV,A,1,1,0,True,x\n"
        "In kW,A,2000,0.001,0.07,True,x\nSink,A,9,-1,0,True,x\nA load shedding,A,9,1,0,True,x\nOff,A,9,1,0,False,x\n"
    )
    unlimited = "name,bus0,bus1,x,s_nom\nL,A,B,10,inf\n"
    system = read(generators=generators, generators__p_max_pu=by_snapshot(PV=[0, 40, 10]), lines=unlimited)
    assert {unit.name: unit.capacity_mw for unit in system.units} == {"Slack": 300, "PV": 40, "In kW": 2}
    assert system.units[2].cost_per_mwh == pytest.approx(70)
    assert system.series[0].profiles["PV"].tolist() == [0, 1, 0.25]
    assert (system.rows("branches")[0].capacity_mw, system.rows("branches")[0].existing) == ("unlimited", 1)
    assert all(name in notes(system)["not-carried-over"] for name in ("Sink", "A load shedding", "Off"))


@pytest.mark.parametrize("carrier", ["battery", "AC"])
def test_a_store_behind_two_links_is_a_storage_unit(read, carrier):
    system = read(
        buses=f"name,v_nom,carrier\nA,380,AC\nB,380,AC\nDC side,1,{carrier}\n",
        stores="name,bus,e_nom,e_min_pu,e_initial\nCells,DC side,250,0.2,150\n",
        links="name,bus0,bus1,p_nom,efficiency\nIn,B,DC side,30,0.9\nOut,DC side,B,50,0.8\n",
    )
    store = system.units[1]
    assert (store.name, store.bus) == ("Cells", "B")
    figures = (store.capacity_mw, store.charge_mw, store.energy_mwh, store.initial_mwh, store.efficiency)
    assert figures == pytest.approx((40, 30, 160, 80, 0.72))
    assert (system.summary()["buses"], system.summary()["branches"], notes(system)) == (2, 1, {})


def test_plant_that_is_a_link_is_never_lost_or_taken_for_a_cable_in_silence(read):
    system = read(
        buses="name,v_nom,carrier\nA,380,AC\nB,380,AC\nFuel,1,gas\nHeat,1,heat\nUnnamed,1,AC\n",
        links="name,bus0,bus1,bus2,p_nom,efficiency,efficiency2\nCHP,Fuel,Heat,A,100,0.4,0.35\nGT,Unnamed,A,,9,0.3,1\n",
    )
    assert "35 MW" in notes(system)["plant-left-out"]
    assert "'GT'" in notes(system)["links-convert"]


def test_an_overnight_cost_is_its_annuity(read):
    header = "name,bus,p_nom,p_nom_extendable,overnight_cost,discount_rate,lifetime,fom_cost"
    system = read(generators=f"{header}\nGas,A,400,True,210,0.1,2,4\n")
    assert system.units[0].build_cost_per_mw == pytest.approx(121 + 4)


@pytest.mark.parametrize(
    ("changed", "code", "file"),
    [
        ({"lines": None}, "no-branches", "lines.csv"),
        ({"buses": "name\nA\nB\nC\n"}, "no-branches", "transformers.csv"),
        ({"loads": "name,bus,p_set\nTown,B,0\nMill,B,5\n", "loads__p_set": None}, "no-load-series", "loads-p_set.csv"),
        ({"generators": "name,bus,p_nom,carrier\nWind,A,9,onwind\n"}, "no-profiles", "generators-p_max_pu.csv"),
        ({"generators__marginal_cost__pw": ",Gas\n,p_pu\n0,1\n"}, "files-unused", "generators-marginal_cost-pw.csv"),
    ],
)
def test_a_partial_export_names_the_file(read, changed, code, file):
    assert file in notes(read(**changed))[code]


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"generators": "name,bus,p_nom\n"}, "generators.csv: this file has no rows"),
        ({"generators": "name,p_nom\nGas,400\n"}, "generators.csv: this column is missing: 'bus'"),
        ({"loads__p_set": None}, "loads-p_set.csv: this file is missing"),
        ({"loads__p_set": by_snapshot(Town=[1, "", 2])}, "loads-p_set.csv, row 3, column Town"),
        ({"links__p_max_pu": by_snapshot(Cable=LOAD)}, "links.csv: this file is missing. links-p_max_pu.csv"),
        ({"generators__marginal_cost": by_snapshot(Oil=LOAD)}, "generators.csv: 'Oil' is missing"),
    ],
)
def test_a_broken_export_is_refused_by_file(read, changed, words):
    with pytest.raises(planning.CaseError, match=words):
        read(**changed)


def test_a_zip_with_a_top_folder_and_a_second_export(tmp_path):
    for name in ("base", "variant"):
        write(tmp_path / "top" / name, EXPORT)
    system = planning.load_system(shutil.make_archive(tmp_path / "runs", "zip", tmp_path, "top"))
    assert system.series[0].total_mw.tolist() == LOAD
    assert "top/variant" in notes(system)["not-carried-over"]
