"""Unit lists and outage logs, by `inspect` and as a study's table."""

from pathlib import Path

import pytest

import planning
from planning.cases.fuels import fuel_of
from planning.files.columns import Conventions
from planning.importers.assembly.case import planned_outages
from planning.importers.assembly.questions import Interview
from planning.importers.assembly.sheets import outcome_of
from planning.importers.assembly.study_table import unit_table
from planning.importers.inspection import inspect
from planning.importers.reader import Expected, propose
from planning.importers.reading import Reading
from planning.importers.recognise import read_file
from planning.importers.tables import fixed_tables
from planning.studies import schema_named
from tests.support import loads, make_case

SAMPLES = Path(__file__).parents[1] / "samples"
WEEKS = {"period_name": "week"}


def grids(source):
    content = source.encode() if "\n" in source else (SAMPLES / source).read_bytes()
    return read_file("list", content, Conventions())


def inspected(source, **options):
    return inspect(grids(source), options.pop("column", None), Conventions(), **options)


def form(source, study="maintenance", settings=WEEKS, answers=(), **stated):
    """The study's table of units from this file alone."""
    schema, ask = schema_named(study), Interview(dict(answers))
    outcome = outcome_of(grids(source)[0], Reading(**stated), Expected(fixed_tables(schema)))
    table = schema.table("units")
    if outcome.error:
        raise outcome.error
    if study == "maintenance" and outcome.reading.kind == "outages":
        return planned_outages(outcome.contents, table, settings, ask)
    return unit_table(outcome.contents, table, settings, ask)


def made(table, *names):
    return [tuple(row[name] for name in names) for row in table.records()]


def notes(table):
    return " ".join(note.text for note in table.sheet.notes)


def sizes(table):
    return [(name, float(size)) for name, size in made(table, "name", "capacity_mw")]


@pytest.mark.parametrize("file", ["list_on_third_sheet.xlsx", "power_station_heading.csv"])
def test_a_list_is_found_on_any_sheet_and_under_any_heading(file):
    report = inspected(file)
    assert (report["kind"], report["units"], report["capacity_mw"]) == ("units", 2, 650)


def test_a_sheet_can_be_chosen():
    assert inspected("list_on_third_sheet.xlsx", sheet="existing")["units"] == 2
    with pytest.raises(planning.CaseError, match="Looked for names with capacities"):
        inspected("list_on_third_sheet.xlsx", sheet="Change Log")
    with pytest.raises(planning.CaseError, match="Did you mean 'Existing'"):
        inspected("list_on_third_sheet.xlsx", sheet="Existng")


def test_repeated_names_are_numbered():
    assert sizes(form("repeated_names.csv")) == [("Alder (1)", 1400), ("Alder (2)", 400), ("Birch", 250)]
    assert [name for name, _ in sizes(form("name,MW\nA,1\nA,2\nA (1),3"))] == ["A (2)", "A (3)", "A (1)"]


def test_rows_without_a_capacity_are_left_out_with_a_warning():
    table = form("blank_and_repeated.csv")
    assert sizes(table) == [("Alder (1)", 400), ("Alder (2)", 400), ("Row 4", 30), ("Birch", 250)]
    assert "Warning: left out row 5" in notes(table)


def test_outage_lengths_follow_the_fuel():
    assert made(form("fuel_words.csv"), "duration") == [(2,), (2,), (2,)]
    table = form("primary_fuel.csv")
    assert made(table, "duration") == [(6,), (0,)] and "reserve is overstated" in notes(table)
    assert made(form("primary_fuel.csv", settings={"period_name": "month"}), "duration") == [(2,), (0,)]
    assert made(form("name,MW,Duration (days)\nA,5,15"), "duration") == [(3,)]


@pytest.mark.parametrize(
    ("kind", "words"),
    {
        "gas": "Fossil Gas|Erdgas|NG|Coal Seam Methane|Ciclo combinado|火力（ガス）|燃气|Природный газ",
        "coal": "Braunkohle|Fossil Hard coal|BIT|Carbón|Charbon|燃煤|Уголь|석탄가스화에너지",
        "oil": "Gas oil|Mineralölprodukte|Fioul|DFO|Мазут|중유",
        "hydro": "Storage Hydro|Laufwasser|Hydraulique|Hidráulica|WAT|水电|ГЭС",
        "pumped storage": "Hydro Pumped Storage|Pumpspeicher|Bombeo|揚水|ГАЭС",
        "nuclear": "Kernenergie|Nucléaire|NUC|核电|АЭС",
        "wind": "Wind Offshore|Éolien|Eólica|风电",
        "other": "Hydrogen|Boiler|Unknown",
    }.items(),
)
def test_fuels_in_other_words(kind, words):
    assert {word: fuel_of(word).name for word in words.split("|")} == dict.fromkeys(words.split("|"), kind)


def test_names_sizes_and_fuels_are_enough_for_a_commitment():
    text = "name,MW,fuel,Min Up Time Hr\nA,500,coal,4.5\nB,200,gas,2"
    table = form(text, "commitment", {"per_dollar": 1000})
    assert made(table, "min_mw", "min_up") == [(200, 5), (80, 2)] and "US dollars, converted at 1000" in notes(table)
    case = make_case("commitment", units=table.records(), periods=loads(700))
    assert planning.solve(case).metrics["cost"] == pytest.approx(1000 * (500 * 35 + 200 * 80))


def test_a_lists_own_heat_rates_give_its_costs():
    text = (
        "GEN UID,Fuel,PMax MW,Fuel Price $/MMBTU,Output_pct_0,Output_pct_1,HR_avg_0,HR_incr_1,VOM,"
        "Start Heat Cold MBTU\nA,Coal,100,2,0.4,1,12000,9000,1,500\nB,Hydro,50,0,1,NA,3412,NA,0,0"
    )
    assert made(form(text, "commitment", {}), "cost_linear", "cost_fixed", "start_cost")[0] == (19, 240, 1000)
    assert made(form(text, "reliability", {}), "cost_per_mwh") == [(21.4,), (5,)]
    simple = "name,MW,Heat rate (Btu/kWh),Fuel cost ($/MMBtu)\nA,100,7000,4"
    assert made(form(simple, "reliability", {}), "cost_per_mwh") == [(28,)]


#: Laid out as these publishers' registers are, with invented plants: 400 MW of gas and 250.5 MW of coal.
REGISTERS = {
    "ENTSO-E": "Production type,Code,Name,Installed Capacity at the beginning of the year (MW),"
    "Current Installed Capacity (MW),Voltage Connection (kV),Commissioning Date,Decommissioning Date\n"
    "Fossil Gas,11W1,Alder,390,400,380,01.01.2001,\nFossil Hard coal,11W2,Birch,250,250.5,220,01.06.1985,31.12.2038",
    "BNetzA": "Kraftwerksliste;;;;;;\nEinheitMastrNummer;Anlagenbetreiber;Anzeigename;Energieträger;"
    "Jahr der Inbetriebnahme;Bruttoleistung in MW;Nettonennleistung (elektrische Wirkleistung) in MW\n"
    "SEE1;Werke AG;Erle;Erdgas;2001;410,0;400,0\nSEE2;Werke AG;Birke;Steinkohle;1985;270,0;250,5",
    "EIA-860": "Utility ID,Utility Name,Plant Code,Plant Name,Generator ID,Technology,Unit Code,"
    "Nameplate Capacity (MW),Nameplate Power Factor,Summer Capacity (MW),Minimum Load (MW),Status,Energy Source 1\n"
    "7,Elm Co,3,Alder,1,Natural Gas Fired Combined Cycle,,400,0.85,380,90,OP,NG\n"
    "7,Elm Co,3,Alder,2,Conventional Steam Coal,,250.5,0.85,240,55,OP,BIT",
    "DUKES": "Table 5.11,,,,,\nCompany Name,Site Name,Technology,Primary Fuel,InstalledCapacity (MW),"
    "Year Commissioned\nElm,Alder,Fossil Fuel,Natural Gas,400,2001\nOak,Birch,Fossil Fuel,Coal,250.5,1985",
    "AEMO": "Participant,Station Name,Fuel Source - Primary,Fuel Source - Descriptor,Units,DUID,"
    "Reg Cap generation (MW),Max Cap generation (MW),Max ROC/Min generation,Reg Cap consumption (MW)\n"
    "Elm,Alder Power Station,Fossil,Natural Gas,1,ALD1,400,420,20,-\n"
    "Elm,Alder Power Station,Fossil,Black Coal,2,ALD2,250.5,260,5,-",
    "Japan": "エリア,発電事業者,発電所コード,発電所名,発電形式,ユニット名,認可出力\n"
    '東京,甲電力,101,青葉,火力（ガス）,1号機,"400,000"\n東京,甲電力,101,青葉,火力（石炭）,2号機,"250,500"',
    "China": "序号,电厂名称,类型,装机容量（万千瓦）,投产年份\n1,青山,燃气,40,2001\n2,白河,燃煤,25.05,1985",
    "Spain": "Central;Titular;Tecnología;Potencia bruta (MW);Potencia neta (MW)\n"
    "Aliso;Olmo;Ciclo combinado;410;400\nAbedul;Olmo;Carbón;260;250,5",
    "France": "nomInstallation;commune;filiere;puisMaxInstallee\nAulne;Ici;Gaz;400000\nBouleau;Là;Charbon;250500",
    "Russia": "№;Наименование электростанции;Топливо;Установленная мощность, тыс. кВт;Тепловая мощность, Гкал/ч\n"
    "1;Ольховская;Газ;400;120\n2;Берёзовая;Уголь;250,5;300",
    "WRI": "country,name,gppd_idnr,capacity_mw,latitude,primary_fuel,other_fuel1,commissioning_year,"
    "year_of_capacity_data,generation_gwh_2017\nALB,Alder,W1,400.0,42.2,Gas,Oil,1978.5,2017,1500\n"
    "DZA,Birch,W2,250.5,35.8,Coal,,,2017,",
    "powerplantmatching": "id,Name,Fueltype,Technology,Country,Capacity,DateIn,Duration,StorageCapacity_MWh,projectID\n"
    "0,Alder,Natural Gas,CCGT,Spain,400.0,2005.0,,0.0,{'GEM': {'G4'}}\n"
    "1,Birch,Hard Coal,Steam Turbine,Spain,250.5,1985.0,0.0,0.0,{'GEM': {'G2'}}",
    "a unit in the title": "単位：万kW,,\n発電所名,燃料,出力\n青葉,LNG,40\n若葉,石炭,25.05",
    "no known heading": "a,b,c,d,e\n1,Alder,gas,2001,400\n2,Birch,coal,1985,250.5",
}


@pytest.mark.parametrize("register", REGISTERS)
def test_registers_of_other_operators(register):
    report = inspected(REGISTERS[register])
    assert (report["kind"], report["units"], report["by_fuel_mw"]) == ("units", 2, {"gas": 400, "coal": 250.5})
    assert not any("numbered" in note for note in report["notes"])
    table = form(REGISTERS[register], "reliability", {})
    assert [(float(size), weeks) for size, weeks in made(table, "capacity_mw", "duration")] == [(400, 3), (250.5, 5)]


def test_columns_that_only_sound_like_a_field_are_given_no_role():
    text = "name,MW,shutdown,projectID,Kraftwerksnummer\nAlder,400,2021,a7,B1\nBirch,250,2019,c9,B2"
    assert inspected(text)["reading"]["roles"] == {"name": ("name",), "capacity_mw": ("MW",)}


def test_a_second_column_tells_oil_from_gas():
    text = "Type,Name,MW,Fuel\noil/gas,Alder,400,natural gas\noil/gas,Birch,30,fuel oil\nwind,Cedar,50,"
    assert inspected(text)["by_fuel_mw"] == {"gas": 400, "wind": 50, "oil": 30}


def test_a_unit_that_is_to_be_withdrawn_is_in_service_and_a_project_is_not():
    text = "Site Name,MW,Unit Status\nAlder,660,Announced Withdrawal\nBirch,250,Committed\nCedar,90,Publicly Announced"
    assert sizes(form(text)) == [("Alder", 660)]


def test_a_multiplier_that_is_not_understood_is_asked_about():
    text = "name,capacity (zig kW)\nA,40"
    with pytest.raises(planning.CaseError, match="not understood"):
        inspected(text)
    assert sizes(form(text, unit="GW")) == [("A", 40_000)]


def test_a_refusal_says_what_is_missing():
    with pytest.raises(planning.CaseError, match=r"capacities are missing\. Looked for .* found 'Plant' and 'Owner'"):
        inspected("Plant,Owner\nAlder,Elm\nBirch,Oak")


def test_some_rows_of_a_large_register_can_be_kept():
    rows = (f"U{n},10,{'AB'[n % 100 > 0]},{'retired' if n == 100 else 'operating'}" for n in range(2300))
    text = "name,MW,country,status\n" + "\n".join(rows)
    with pytest.raises(planning.CaseError, match=r"2,299 rows.*Keep only some rows"):
        form(text, "reliability", {})
    table = form(text, "reliability", {}, keep={"country": ("A",)})
    assert made(table, "name") == [(f"U{n}",) for n in range(0, 2300, 100) if n != 100]


def test_a_log_of_outages():
    report = inspected("outage_log.csv")
    assert [report[key] for key in ("kind", "outages", "units", "capacity_mw")] == ["outages", 3, 2, 400]
    assert made(form("outage_log.csv"), "unit", "planned_start", "duration", "earliest_start", "latest_end") == [
        ("가람#1", 10, 2, 2, 19),
        ("가람#1", 41, 1, 33, 49),
        ("나루#1", 19, 3, 11, 29),
    ]
    assert sizes(form("outage_log.csv", "reliability", {})) == [("가람#1", 100), ("나루#1", 300)]


def test_a_stray_year_is_named_by_its_row():
    with pytest.raises(planning.CaseError, match="row 3, column start date: 2001-04-01"):
        made(form("one_stray_year.csv"))


def test_a_log_without_capacities():
    report = inspected("overhaul_history.csv")
    assert (report["kind"], report["outages"], report["capacity_mw"]) == ("outages", 4, None)
    assert "capacities are missing" in report["notes"][-1]
    with pytest.raises(planning.CaseError, match="capacities are missing"):
        made(form("overhaul_history.csv", "reliability", {}))


def test_a_log_is_cut_to_the_horizon_and_merged():
    log = (
        "unit,MW,from,to\nA,9,2001-01-01,2024-01-10\nA,9,2024-01-09,2024-01-21\nA,9,2024-12-20,2025-02-01\n"
        "B,7,2025-03-01,2025-03-20\nC,5,2024-02-05,2024-02-05"
    )
    table = form(log)
    expected = [("A (1)", 1, 3), ("A (2)", 51, 2), ("B", None, 0), ("C", 6, 1)]
    assert made(table, "name", "planned_start", "duration") == expected and "row 2 (2001-01-01)" in notes(table)
    assert made(table, "fixed_start") == [(1,), (51,), (None,), (None,)]
    assert made(form(log, answers={("", "Leave out 1 outage of less than half a week"): True}), "duration")[-1] == (0,)


@pytest.mark.parametrize(
    "text",
    [
        "Status,Unavailability period (Start - End),Unit Name,Installed (MW),Available (MW)\n"
        "Active,04.03.2024 06:00 - 18.03.2024 00:00 (CET/CEST),Alder,400,100\n"
        "Cancelled,06.05.2024 00:00 - 20.05.2024 00:00 (CET/CEST),Alder,400,0",
        "発電所名,ユニット名,認可出力,低下量,停止日時,復旧予定日\n青葉,1号機,400000,300000,2024/03/04 09:00,2024/03/17",
        "Unit,Capacity,Unavailable capacity,Start,Days\nAlder,400,300,2024-03-04,14",
        "Unit,Capacity,Unavailable capacity,Start,End\nAlder,４００,300,45355,45368",
    ],
)
def test_other_logs_with_partial_outages(text):
    assert made(form(text), "capacity_mw", "planned_start", "duration", "derate_pct") == [(400, 10, 2, 75)]


@pytest.mark.parametrize(
    "text",
    [
        "zones_long.csv",
        "start,end,area name,MW\n" + "\n".join(f"2024-01-01 {h:02}:00,2024-01-01 {h + 1:02}:00,N,5" for h in range(24)),
        "name,from_bus,to_bus,capacity_mw,existing,max_new\nL,1,2,100,1,0",
    ],
)
def test_series_and_branches_are_neither_units_nor_outages(text):
    assert propose(grids(text)[0], Reading()).kind in ("load", "table")
