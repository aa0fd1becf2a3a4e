"""Edit, Undo, Redo, reload and download, in any order, against a model that is only two stacks of plain values."""

import csv
import io
import os
import tempfile
import zipfile
from collections import namedtuple

import openpyxl
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

import planning
from planning.cases.cells import as_text
from planning.dashboard.data.table_editor import with_edits
from planning.files.folder import case_zip
from planning.files.workbook import case_workbook
from planning.text.notes import assumption
from planning.workspace import library, store
from planning.workspace.editing import Editing, Version

CHOI = planning.load_case("choi-16")
UNITS = CHOI.schema.table("units")
NOTE = assumption("made-up", "The capacities are assumed.")
GOOD = {"85": "85", "1,200": "1200", "90.5": "90.5"}  # as typed, and as kept
BAD = {"-5": "-5", "1,5": "1,5", "=A1": "=A1"}
Seen = namedtuple("Seen", "capacities goal noted")


def capacities(records):
    return tuple(as_text(record["capacity_mw"]) for record in records)


def type_cell(editing, row, text, column="capacity_mw"):
    edits = {"edited_rows": {row: {column: text}}, "deleted_rows": [], "added_rows": []}
    editing.edit({"units": with_edits(UNITS, editing.records("units"), edits)})


def reloaded(editing):
    """A new session, which has only what an address holds."""
    address = editing.now.address
    draft = library.find(address.token) if address.token else None
    fresh = Editing("choi-16", CHOI)
    fresh.arrive(Version.of(address.origin, draft.case if draft else CHOI, draft))
    fresh.change({key: as_text(value) for key, value in address.changes.items()}, keep=False)
    return fresh


class Planner(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.home = tempfile.TemporaryDirectory()
        os.environ["GRIDPLAN_HOME"] = self.home.name
        store.owner_key()
        self.editing = Editing("choi-16", CHOI)
        self.now = self.bundled = Seen(capacities(CHOI.records("units")), CHOI.flat()["cost.aspiration"], False)
        self.back, self.forward = [], []
        self.uploads = 0

    def teardown(self):
        self.home.cleanup()

    def step(self, to, is_edit):
        self.back.append((self.now, is_edit))
        self.forward = []
        self.now = to

    def move(self, source, target):
        to, is_edit = source.pop()
        target.append((self.now, is_edit))
        self.now = to._replace(goal=self.now.goal) if is_edit else to

    @rule(row=st.integers(0, 2), text=st.sampled_from([*GOOD, *BAD]))
    def edit(self, row, text):
        type_cell(self.editing, row, text)
        cells = list(self.now.capacities)
        cells[row] = (GOOD | BAD)[text]
        if tuple(cells) != self.now.capacities:
            self.step(self.now._replace(capacities=tuple(cells)), is_edit=True)

    @rule(goal=st.sampled_from([160, 175.5, 200]))
    def move_a_goal(self, goal):
        self.editing.change({"cost.aspiration": goal})
        self.now = self.now._replace(goal=goal)

    @precondition(lambda self: self.uploads < 2)
    @rule()
    def upload(self):
        self.uploads += 1
        units = CHOI.records("units")
        units[5]["capacity_mw"] += self.uploads
        self.editing.take_upload(CHOI.edited({"units": units}).noted([NOTE]))
        self.step(Seen(capacities(units), self.bundled.goal, True), is_edit=False)

    @precondition(lambda self: self.back)
    @rule()
    def undo(self):
        self.editing.undo()
        self.move(self.back, self.forward)

    @precondition(lambda self: self.forward)
    @rule()
    def redo(self):
        self.editing.redo()
        self.move(self.forward, self.back)

    @rule()
    def reload(self):
        self.editing = reloaded(self.editing)

    @rule(as_workbook=st.booleans())
    def download(self, as_workbook):
        case = self.editing.for_download
        if as_workbook:
            book = openpyxl.load_workbook(io.BytesIO(case_workbook(case)), read_only=True)
            header, *rows = book["units"].values
            records, noted = [dict(zip(header, row)) for row in rows], "provenance" in book
        else:
            files = zipfile.ZipFile(io.BytesIO(case_zip(case)))
            records = csv.DictReader(io.StringIO(files.read("units.csv").decode("utf-8-sig")))
            noted = NOTE.text in files.read("case.toml").decode()
        assert (capacities(records), noted) == (self.now.capacities, self.now.noted)

    @invariant()
    def nothing_is_lost(self):
        editing, case = self.editing, self.editing.now.case
        assert (
            Seen(capacities(editing.records("units")), case.flat()["cost.aspiration"], NOTE in case.messages)
            == self.now
        )
        assert (len(editing.history), len(editing.undone), editing.unkept) == (len(self.back), len(self.forward), "")

    @invariant()
    def every_bad_cell_is_named(self):
        problems = self.editing.error.problems if self.editing.error else ()
        bad = {(row + 2, "capacity_mw") for row, cell in enumerate(self.now.capacities) if cell in BAD}
        assert {(problem.row, problem.column) for problem in problems} == bad

    @invariant()
    def the_menu_opens_what_is_in_the_editor(self):
        if draft := self.editing.now.draft:
            listed, case = library.latest(draft.entry)
            assert capacities(listed.unsound.get("units") or case.records("units")) == self.now.capacities
            assert draft.entry in [entry.id for entry in library.entries("maintenance") if not entry.deleted]


@pytest.mark.parametrize("examples", [15, pytest.param(60, marks=pytest.mark.long)])
def test_no_order_of_moves_loses_work(examples):
    unshrunk = settings(max_examples=examples, stateful_step_count=25, phases=[Phase.generate])
    run_state_machine_as_test(Planner, settings=unshrunk)


def test_another_row_is_named_as_the_editor_numbers_it():
    editing = Editing("choi-16", CHOI)
    type_cell(editing, 2, CHOI.rows("units")[0].name, "name")
    assert "duplicate of row 1." in str(editing.error)


def test_undo_takes_back_the_settings_of_an_edit_and_no_others():
    editing = Editing("choi-16", CHOI)
    editing.edit({"units": CHOI.records("units")[:-1]}, {"delay_cost": 2.5})
    editing.change({"cost.aspiration": 160})
    editing = reloaded(editing)
    editing.undo()
    assert editing.now.case == CHOI.updated({"cost.aspiration": 160})
    editing.redo()
    assert editing.now.case.settings["delay_cost"] == 2.5
