"""When a unit or a bus gets another name, the rows that refer to it follow."""

from collections.abc import Mapping

from planning.cases.cells import as_text
from planning.system.fields import REFERENCES
from planning.system.model import Records, System, records


def following(system: System, table: str, names: Mapping[str, str]) -> dict[str, Records]:
    """The other tables, once these rows of `table` have their new `names`. Those that do not change are left out."""
    places = [(other, column) for other, column, named in REFERENCES if named == table]
    if table == "buses":
        places += [(other, "bus") for other in system.rules]
    elif table == "units":  # a study's table that is about units names nothing else
        units = {unit.name for unit in system.units}
        places += [
            (o, "name") for o, rows in system.rules.items() if all(as_text(r.get("name")) in units for r in rows)
        ]
    changed: dict[str, Records] = {}
    for other, column in places:
        rows = changed.get(other) or system.rules.get(other) or records(system.given.get(other, ()))
        if any(as_text(row.get(column)) in names for row in rows):
            changed[other] = [{**row, column: names.get(as_text(row.get(column)), row.get(column))} for row in rows]
    return changed
