"""What a case with uploaded tables still has from the bundled case that they were put into."""

from planning.cases import Case
from planning.cases.provenance import Source
from planning.loading import bundled_case
from planning.studies import bundled_cases
from planning.text.words import amount, listing, lower_first, number


def demo_behind(case: Case) -> str:
    """The name of the bundled case that this one is, or that uploads were put into; else blank."""
    if case.provenance.origins:
        return _demo_in_origins(case)
    demos = [name for name, about in bundled_cases().items() if about["study"] == case.study]
    likeness = {name: _likeness(case, bundled_case(name)) for name in demos}
    nearest = max(demos, key=likeness.__getitem__)
    return nearest if likeness[nearest][0] else ""


def is_demo(case: Case, name: str) -> bool:
    """Whether it is that bundled case, perhaps edited, with no table from elsewhere."""
    demo = bundled_case(name)
    return not case.provenance.origins and (case.same_tables(demo) or _likeness(case, demo)[0] > 0)


def _demo_in_origins(case: Case) -> str:
    return next(
        (
            origin.name
            for origin in case.provenance.origins
            if origin.source is Source.DEMO and origin.name in bundled_cases()
        ),
        "",
    )


def _likeness(case: Case, demo: Case) -> tuple[int, bool, int]:
    """How many filled tables they have alike, whether that is all of them, and how many settings."""
    tables = [table.name for table in case.schema.inputs if case.rows(table.name)]
    alike = sum(case.rows(name) == demo.rows(name) for name in tables)
    return alike, case.same_tables(demo), sum(value == demo.settings[name] for name, value in case.settings.items())


def shared(case: Case, other: Case) -> list[str]:
    """The tables, and the figures among the settings, that both cases have alike. Defaults are left out."""
    found = []
    for table in case.schema.inputs:
        if (rows := case.rows(table.name)) and rows == other.rows(table.name):
            peaks = [name for name in ("peak_mw", "load_mw") if name in table.by_name and table.counter]
            peak = f" (peak {number(case.column(table.name, peaks[0]).max())} MW)" if peaks else ""
            found.append(f"the table {table.label}{peak}")
    for field in (case.schema.settings["currency"], *case.schema.own_settings):
        value, label = case.settings[field.name], lower_first(field.label).replace(":", ",")
        if value != other.settings[field.name] or value in (field.default, None, ""):
            continue
        if isinstance(value, int | float):
            found.append(f"{label} ({amount(value, '' if '{' in field.unit else field.unit)})")
        elif field.name == "currency":
            found.append(f"the currency ({value})")
    return found


def lent(case: Case) -> str:
    """A sentence, while uploaded tables stand beside a demo's figures."""
    name = _demo_in_origins(case)
    if not name or not (found := shared(case, bundled_case(name))):
        return ""
    return f"From the demo {name}, and not from your files: {listing(found, 6)}."
