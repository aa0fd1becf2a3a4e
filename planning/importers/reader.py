"""Proposing how a sheet is read, and reading it under a given reading."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from planning.cases import CaseError, Problem, Table
from planning.cases.cells import as_text, is_blank
from planning.files import columns
from planning.files.dates import moment
from planning.files.layout import Layout, header_row_of, headings_of, under_header
from planning.files.limits import refuse
from planning.files.numerals import as_number
from planning.files.raw_sheet import RawSheet
from planning.importers import tables
from planning.importers.outages import log_columns, logs
from planning.importers.reading import DECISIONS, KINDS, OUTAGES, SERIES_KINDS, TABLE, UNITS, Reading, Role, role_for
from planning.importers.series import guessing
from planning.importers.series import reader as series
from planning.importers.series.profiles import Profiles
from planning.importers.series.survey import survey
from planning.importers.series.time_series import Series
from planning.importers.units import unit_list, unit_rows
from planning.importers.units.unit_columns import UNIT_LIST, holds_dates, words_in
from planning.text.notes import Note, information
from planning.text.words import listing, lower_first, spans, suggestion

Contents = unit_list.Units | logs.Log | tables.Rows | Series | Profiles
GLANCE = 2000  # rows that are enough to tell a file's kind


@dataclass(frozen=True)
class Expected:
    """What is known of where the file goes. It only guides the guesses."""

    tables: Sequence[Table] = ()  # of one study; or else those of every study
    unit_names: Collection[str] = ()  # which a profile's columns may be named after
    column: str | None = None  # the one that holds the capacity, or a series' values

    @property
    def all_tables(self) -> Sequence[Table]:
        return self.tables or tables.study_tables()


ANYTHING = Expected()


def propose(sheet: RawSheet, stated: Reading, expected: Expected = ANYTHING) -> Reading:
    """With a guess for all that is not stated. Its kind is blank if the sheet looks like nothing that is known."""
    reading = with_layout(sheet, stated)
    layout = layout_of(sheet, reading)
    reading = _with_kind(layout, replace(reading, roles=_named_exactly(layout, reading)), expected)
    if reading.kind:
        reading = _with_roles(layout, reading, expected)
    return reading


def with_layout(sheet: RawSheet, stated: Reading) -> Reading:
    """With the header row and the rows left out, which do not depend on the kind."""
    reading = replace(stated, sheet=sheet.sheet)
    if sheet.encoding:
        reading = reading.guessing("encoding", sheet.encoding)
    if reading.header_row is None:
        reading = reading.guessing("header_row", header_row_of(sheet, lambda row: _recognised(row, stated)))
    return _with_rows_left_out(under_header(sheet, reading.header_row or 0), reading)


def read(sheet: RawSheet, reading: Reading, expected: Expected = ANYTHING) -> Contents:
    """Nothing is guessed. A question that is still open is refused."""
    layout = layout_of(sheet, reading)
    if not reading.kind:
        raise refuse(sheet.file, _unknown_kind(layout))
    with saying_kind(sheet, reading):
        labels = {role.name: lower_first(role.label) for role in roles_of(layout, reading, expected)}
        if questions := reading.questions:
            refusals = [question.refusal(sheet.file, labels.get(question.decision, "")) for question in questions]
            raise CaseError(problem for refusal in refusals for problem in refusal.problems)
        layout = replace(layout, notes=[*layout.notes, *_guesses_listed(layout, reading, labels)])
        if reading.kind == UNITS:
            return unit_list.read_units(layout, reading)
        if reading.kind == OUTAGES:
            return logs.read_log(layout, reading)
        if reading.kind == TABLE:
            return tables.read_rows(layout, reading, tables.table_named(reading.table, layout, expected.all_tables))
        return series.read(layout, reading)


def layout_of(sheet: RawSheet, reading: Reading) -> Layout:
    """The rows that are read."""
    layout = under_header(sheet, reading.header_row or 0).without(reading.left_out or ())
    for column, values in reading.keep.items():
        if values:
            layout = unit_rows.with_values(layout, layout.index_of(column), values)
    return layout


def roles_of(layout: Layout, reading: Reading, expected: Expected = ANYTHING) -> tuple[Role, ...]:
    if reading.kind == TABLE:
        return tuple(map(role_for, tables.table_named(reading.table, layout, expected.all_tables).fields))
    return {UNITS: unit_list.roles(), OUTAGES: logs.ROLES, **series.ROLES}.get(reading.kind, ())


def is_understood(sheet: RawSheet, reading: Reading, expected: Expected = ANYTHING) -> bool:
    """Whether it is of a known kind, with the columns that the kind needs. A cover sheet is not."""
    if reading.kind == TABLE:
        return sum(map(bool, reading.roles.values())) > 1
    needed = [role for role in roles_of(layout_of(sheet, reading), reading, expected) if role.required]
    return bool(reading.kind) and all(reading.roles.get(role.name) for role in needed)


@contextmanager
def saying_kind(sheet: RawSheet, reading: Reading) -> Iterator[None]:
    """A refusal may only mean that the file was taken for the wrong thing."""
    try:
        yield
    except CaseError as error:
        if "kind" not in reading.guesses:
            raise
        taken_for = f"a table of {reading.table}" if reading.kind == TABLE else KINDS[reading.kind]
        others = listing((kind for kind in KINDS if kind != reading.kind), joint="or")
        message = f"this was taken for {taken_for}. If it is not, say what it is (--as {others}, or on the page)."
        raise CaseError([*error.problems, Problem(message, file=sheet.file)]) from None


def _unknown_kind(layout: Layout) -> str:
    found = f"the columns {listing(layout.names, 12)}" if layout.rows else "no rows under a header"
    return (
        "this is no unit list, outage log, load series or table of a study, as far as can be seen. Looked for names "
        f"with capacities, names with start and end dates, and times with numbers, and found {found}. Say what it is "
        f"(--as {listing(KINDS, joint='or')}) and which column is which (--role), or do so on the page."
    )


def _recognised(row: Sequence[str], stated: Reading) -> int:
    """How many of a row's cells mean something as headings. Those that the user has named count most."""
    named = {name.casefold() for names in stated.roles.values() for name in names if not name.isdecimal()}
    own = len(named & {heading.casefold() for heading in headings_of(row)})
    if sum(as_number(cell) is not None for cell in row) > len(row) / 2:
        return 10 * own
    return 10 * own + max(columns.recognised(table, row) for table in (UNIT_LIST, *tables.study_tables()))


def _with_rows_left_out(layout: Layout, reading: Reading) -> Reading:
    def label(row: Sequence[object]) -> str:
        return next((as_text(cell).strip() for cell in row if not is_blank(cell)), "")

    reading = replace(reading, headings=tuple(layout.header))
    if reading.left_out is None:
        labels = set(reading.left_out_labels)
        known = [n for n, row in zip(layout.row_numbers, layout.rows) if label(row) in labels] if labels else []
        return reading.guessing("left_out", tuple(sorted({*layout.summaries, *known})))
    if "left_out" in reading.guesses:
        return reading
    own = set(reading.left_out) - set(layout.summaries)
    gone = {label(row) for number, row in zip(layout.row_numbers, layout.rows) if number in own}
    gone -= {label(row) for number, row in zip(layout.row_numbers, layout.rows) if number not in own}
    return replace(reading, left_out_labels=tuple(sorted(gone)))


def _named_exactly(layout: Layout, stated: Reading) -> dict[str, tuple[str, ...]]:
    """A user may give a column's number, write its heading in another case, or join several with '+'."""
    known = {name.casefold() for name in layout.names}
    roles = {}
    for role, names in stated.roles.items():
        parts = [part for name in names for part in ([name] if name.casefold() in known else name.split("+"))]
        roles[role] = tuple(layout.names[layout.index_of(part)] for part in parts)
    return roles


def _with_kind(layout: Layout, reading: Reading, expected: Expected) -> Reading:
    if not reading.kind:
        kinds, table = _kinds_of(layout, reading, expected)
        reading = replace(reading, table=table)

        def has_stated_roles(kind: str) -> bool:
            return set(reading.roles) <= {role.name for role in roles_of(layout, replace(reading, kind=kind), expected)}

        if reading.roles:
            others = [kind for kind in KINDS if has_stated_roles(kind)]
            kinds = [kind for kind in kinds if kind in others] or others[:1] or kinds
        if kinds:
            reading = reading.guessing("kind", kinds[0], kinds[1:], len(kinds) > 1)
    if reading.kind == TABLE:
        return replace(reading, table=tables.table_named(reading.table, layout, expected.all_tables).name)
    return replace(reading, table="")


def _kinds_of(layout: Layout, stated: Reading, expected: Expected) -> tuple[list[str], str]:
    """The likeliest first, with more than one only for a close call; and which table it would be."""
    if not layout.rows:
        return [], ""
    glance = layout.only(range(min(len(layout.rows), GLANCE)))
    table = tables.whole_table(glance, expected.all_tables)
    any_table = table or tables.whole_table(glance, tables.study_tables())
    listed = unit_list.propose(glance, replace(stated, unit="MW"))
    names = words_in(glance, listed.columns(glance, "name")[0]) if listed.roles["name"] else []
    has_zones = len(set(names)) < len(names) / 10
    is_dated = any(holds_dates(glance, index) for index in range(min(len(glance.header), 12)))
    is_series = is_dated and guessing.is_plain_series(glance, stated)
    may_be_list = not is_series and not (has_zones and is_dated)
    if any_table and "name" in any_table.by_name and not columns.size_field(any_table):
        if may_be_list:
            return [TABLE], any_table.name
    elif not is_series and log_columns.is_log(glance, listed):
        return [OUTAGES], ""
    elif may_be_list:
        is_named = listed.is_headed("name") or bool(names and listed.roles["fuel"])
        if listed.is_headed("name") and not listed.is_headed("capacity_mw") and log_columns.start_columns(glance):
            return [TABLE], tables.START_LIST.name
        if unit_list.is_list(glance, listed) or (is_named and expected.column and not has_zones):
            return [UNITS], ""
    kinds = guessing.kinds_of(layout, stated, expected.unit_names)
    # Undated rows that count weeks or years are a study's table, and not hours.
    if table and (not kinds or not survey(glance, stated).dated) and len(layout.rows) <= table.most_rows:
        is_hours = table.name == "load" and not expected.tables
        if not (kinds and is_hours):
            return [TABLE], table.name
    if kinds:
        return kinds, ""
    if table:
        return [TABLE], table.name
    return [UNITS] if listed.is_headed("name") or (listed.is_headed("capacity_mw") and names) else [], ""


def _with_roles(layout: Layout, reading: Reading, expected: Expected) -> Reading:
    known = [role.name for role in roles_of(layout, reading, expected)]
    for role in reading.roles:
        if role not in known:
            raise CaseError(f"'{role}' is no role in {KINDS[reading.kind]}. {suggestion(role, known)}")
    if reading.kind in SERIES_KINDS:
        stated = guessing.with_column(layout, reading, expected.column) if expected.column else reading
        return guessing.propose(layout, stated)
    if expected.column and "capacity_mw" in known:
        reading = reading.stating("capacity_mw", [layout.names[layout.index_of(expected.column)]])
    if reading.kind == UNITS:
        reading = unit_list.propose(layout, reading)
    elif reading.kind == OUTAGES:
        reading = log_columns.propose(layout, reading)
    elif reading.table == tables.START_LIST.name:
        reading = log_columns.propose_starts(layout, reading)
    else:
        reading = tables.propose(layout, reading, tables.table_named(reading.table, layout, expected.all_tables))
    return _asking_for_header(layout, reading)


def _asking_for_header(layout: Layout, reading: Reading) -> Reading:
    """A figure or a date in place of a heading suggests that there is no header, and the first row would be lost."""
    headings = [layout.header[index] for role in ("capacity_mw", "start") for index in reading.columns(layout, role)]
    if "header_row" in reading.guesses and any(as_number(text) or moment(text, True) for text in headings):
        why = "That row has figures, and 0 means that there is no header."
        return replace(reading, header_row=None).guessing("header_row", reading.header_row, ["0"], True, why)
    return reading


def _guesses_listed(layout: Layout, reading: Reading, labels: dict[str, str]) -> list[Note]:
    guesses = []
    for name, guess in reading.guesses.items():
        value = reading.value(name)
        if name == "left_out":
            value = spans("row", value) if value else ""
        elif name == "kind":
            value = KINDS[value]
        elif isinstance(value, tuple):
            value = listing((f"'{column}'" for column in value), 4)
        label = DECISIONS[name][0] if name in DECISIONS else labels.get(name, name)
        if guess.passed_over:
            passed_over = listing((f"'{other}'" for other in guess.passed_over), 4, "or")
            guesses.append(f"{label}: {value or 'none'}, and not {passed_over}")
        elif value:
            guesses.append(f"{label}: {value}")
    notes = []
    if guesses:
        sentence = "These were guessed for {file}. {guesses}."
        listed = "; ".join(guesses)
        notes.append(information("guessed", sentence, file=layout.file, guesses=listed[0].upper() + listed[1:]))
    used = reading.columns_in_use(layout)
    if unused := [f"'{heading}'" for index, heading in enumerate(layout.header) if heading and index not in used]:
        sentence = "In {file}, these columns were given no role: {columns}."
        notes.append(information("no-role", sentence, file=layout.file, columns=listing(unused, 20)))
    return notes
