import json
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import planning
from planning.workspace import library, reports, scenarios, store
from planning.workspace.editing import Editing, Version
from planning.workspace.workshop import group, rooms

STORED = Path(__file__).parents[1] / "stored"
CHOI = planning.load_case("choi-16")
posix = pytest.mark.skipif(os.name != "posix", reason="Windows has no such permissions")


def install(name):
    store.location().parent.mkdir()
    shutil.copy(STORED / name, store.location())


def contents(path):
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
        database.row_factory = sqlite3.Row
        tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        rows = {table: list(map(dict, database.execute(f"SELECT * FROM {table}"))) for table in tables}
        return database.execute("PRAGMA user_version").fetchone()[0], rows


@pytest.mark.parametrize("name", ["workspace-1.sqlite", "workspace-1-with-deleted.sqlite", "workspace-2.sqlite"])
def test_migration_keeps_every_row_and_every_scenario_reopens_as_saved(name):
    install(name)
    assert len(library.entries("maintenance")) == 2 * (name == "workspace-2.sqlite")
    (was, before), (now, after) = contents(STORED / name), contents(store.location())
    added = {
        "rooms": {"closed": None, "workshop": None},
        "rounds": {"notes": "", "plans": None, "drivers": None, "menu_before": None},
        "people": {"role": None},
    }
    widened = {table: [row | added.get(table, {}) for row in rows] for table, rows in before.items()}
    added = {table: [] for table in ("cases", "drafts", "work", "systems", "versions")}
    assert (str(was), now) == (name[10], 4) and after == added | widened
    for code, *_ in rooms.listed():
        assert next(group.minutes(rooms.load(code))).heading == "The decision"
    for entry in scenarios.entries():
        scenario = scenarios.load(entry)
        assert scenario.result.metrics == scenario.content["metrics"] and scenario.result.view.point is scenario.point
        assert b"Plotly.newPlot(" in reports.html_report(scenario.result) and scenario.result.to_dict()["tables"]


def test_version_1_keeps_its_deleted_scenario_and_its_room():
    install("workspace-1-with-deleted.sqlite")
    scenarios.restore(scenarios.entries(deleted=True)[0].id)
    saved = {entry.name: scenarios.load(entry).result for entry in scenarios.entries()}
    assert set(saved) == {"Defaults", "Own tables", "Stated", "Plant", "Gone"}
    assert [(goal.aspiration, goal.tolerance, goal.weight) for goal in saved["Stated"].view.goals] == [
        (150, 200, None),
        (320, None, 4),
    ]
    assert saved["Plant"].view.goals == planning.solve(planning.load_case("lee-8")).view.goals
    room = rooms.load(rooms.listed()[0][0])
    assert len(room.candidates.points) == 3 and room.now.preferences[0].goals["cost.aspiration"] == 200


def test_version_2_opens_whole():
    install("workspace-2.sqlite")
    mine, dropped = library.entries("maintenance")
    assert [(each.name, each.deleted) for each in (mine, dropped)] == [("Mine", False), ("Dropped", True)]
    case = library.latest(mine.id)[1]
    assert case.rows("units")[0].capacity_mw == CHOI.rows("units")[0].capacity_mw + 20
    assert case.settings["delay_cost"] == 2.5
    assert scenarios.import_file((STORED / "scenarios-2.json").read_bytes()) == ["Defaults (2)"]
    for entry in scenarios.entries():
        view = scenarios.load(entry).result.view
        assert [point.metrics["cost"] for point in view.archive.points] == [150, 210, 530]  # those found by then
        assert view.point.metrics["cost"] == 210 and view.goals == planning.solve(CHOI).view.goals


def test_version_3_opens_whole():
    install("workspace-3.sqlite")
    room = rooms.load(rooms.listed()[0][0])
    assert room.closed and [each.notes for each in room.rounds] == ["Too dear.", "Agreed."]
    assert [stated.label for stated in room.now.preferences] == ["Finance", "A for Operations"]
    assert room.workshop.roles[1].goals["reserve.aspiration"] == 320
    table = group.rounds_table(room)
    assert table["Plans to choose from"] == [2, 3] and table["Least satisfaction"] == [0.3, 0.7]
    assert scenarios.load(scenarios.entries()[0]).result.metrics["cost"] == 210


def test_version_4_opens_with_its_bad_cell_its_steps_and_its_origins():
    install("workspace-4.sqlite")
    draft, case = library.latest(library.entries("maintenance")[0].id)
    editing = Editing("choi-16", CHOI)
    editing.arrive(Version.of(draft.origin, case, draft))
    assert [row["capacity_mw"] for row in editing.records("units")[:3]] == [101, "-5", "115"] and editing.error
    editing.redo()
    assert editing.records("units")[3]["capacity_mw"] == "90"
    for _ in range(3):
        editing.undo()
    case = editing.now.case
    assert editing.error is None and case.rows("units")[1:] == CHOI.rows("units")[1:]
    assert case.settings["delay_cost"] == 2.5
    assert case.provenance.in_words(case.schema) == [
        "Outages: from fleet.csv. Assumed: crew.",
        "The capacities are assumed.",
    ]


def test_a_failed_migration_changes_nothing(monkeypatch):
    install("workspace-1.sqlite")
    monkeypatch.setattr(store, "MIGRATIONS", (store.MIGRATIONS[0], (*store.MIGRATIONS[1], "not a statement")))
    with pytest.raises(planning.CaseError, match="Nothing in it was changed"):
        scenarios.entries()
    assert contents(store.location()) == contents(STORED / "workspace-1.sqlite")


@posix
@pytest.mark.parametrize("existing", [False, True])
def test_only_its_owner_can_read_the_workspace(existing):
    folder = store.location().parent
    if existing:
        install("workspace-1.sqlite")
        folder.chmod(0o755)
        store.location().chmod(0o644)
    with store.transaction(write=True) as database:
        database.execute("INSERT INTO secrets VALUES ('a', 'b')")
        modes = {path.name: path.stat().st_mode & 0o777 for path in (folder, *folder.iterdir())}
        assert database.execute("PRAGMA synchronous").fetchone()[0] == 3  # EXTRA
    assert modes == {"home": 0o700, "workspace.sqlite": 0o600, "workspace.sqlite-journal": 0o600}


@posix
def test_a_folder_with_other_uses_stays_open_to_others():
    install("workspace-1.sqlite")
    folder = store.location().parent
    (folder / "minutes.txt").touch()
    folder.chmod(0o755)
    scenarios.entries()
    assert (folder.stat().st_mode & 0o777, store.location().stat().st_mode & 0o777) == (0o755, 0o600)


def damage(statement):
    with closing(sqlite3.connect(store.location())) as database, database:
        database.execute(statement)


def test_a_commit_is_flushed_through_the_drives_cache():
    with store.transaction() as database:
        assert database.execute("PRAGMA fullfsync").fetchone()[0] == 1


@pytest.mark.parametrize(
    "change",
    [
        "content = substr(content, 1, 100)",
        "content = '[]'",
        "content = CAST(x'7bff' AS TEXT)",
        "content = json_remove(content, '$.metrics')",
        "content = json_set(content, '$.plan', json('[1]'))",
        "content = json_set(content, '$.front', 7)",
        "content = json_set(content, '$.case.study', 'none')",
    ],
)
def test_a_damaged_scenario_is_named_and_the_rest_are_exported(change):
    result = planning.solve(CHOI)
    for name in "ABC":
        scenarios.save(name, result)
    damage(f"UPDATE scenarios SET {change} WHERE name = 'B'")
    saved = scenarios.entries()
    file = scenarios.export(saved)
    (fault,) = json.loads(file)["left_out"]
    assert "'B'" in fault and scenarios.faults(saved) == {saved[1]: fault}
    assert scenarios.import_file(file) == ["C (2)", "A (2)"]
    with pytest.raises(planning.CaseError, match="scenario 'B'"):
        assert scenarios.load(saved[1]).result
    scenarios.delete(saved[1].id)
    assert not scenarios.faults(scenarios.entries())


def test_a_damaged_name_does_not_hide_the_list():
    scenarios.save("A", planning.solve(CHOI))
    damage("UPDATE scenarios SET name = CAST(x'41ff' AS TEXT)")
    assert [entry.name for entry in scenarios.entries()] == ["A\N{REPLACEMENT CHARACTER}"]


@pytest.mark.parametrize("statement", ["UPDATE drafts SET content = x'00'", "UPDATE cases SET changes = '{'"])
def test_a_damaged_case_is_named_and_can_be_added_again(statement):
    draft = library.add(CHOI, "Mine", "choi-16")
    damage(statement)
    with pytest.raises(planning.CaseError, match="case 'Mine' is damaged"):
        library.latest(draft.entry)
    again = library.add(CHOI, "Mine", "choi-16")
    assert library.latest(again.entry)[1] == library.holding(CHOI).case == CHOI
