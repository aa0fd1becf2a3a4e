"""A case's futures, each as a case of its own."""

from dataclasses import dataclass
from typing import Any

from planning.cases import Case, CaseError
from planning.cases.drivers import BASE, BY_FUEL, FUTURES, WITHOUT, fuel_shares, names_in
from planning.what_if.triangles import fuel_text


@dataclass(frozen=True)
class Future:
    name: str
    possibility: float
    case: Case


def futures_of(case: Case) -> list[Future]:
    """`base` is first."""
    found = [Future(BASE, 1.0, case)]
    for row in case.rows(FUTURES):
        cells = {name: value for name in case.schema.driver_named if (value := getattr(row, name)) is not None}
        found.append(Future(row.name, row.possibility, case.updated(cells)))
    return found


def worst_of(futures: list[Future]) -> Case | None:
    """With each driver at its worst among them. None if that would leave nothing to plan."""
    base = futures[0].case
    worst: dict[str, Any] = {}
    for name, driver in base.schema.driver_named.items():
        values = [future.case.settings[name] for future in futures]
        if driver.worse:
            worst[name] = max(values) if driver.worse > 0 else min(values)
        elif name == BY_FUEL.name:
            shares = list(map(fuel_shares, values))
            worst[name] = fuel_text({fuel: max(s.get(fuel, 100.0) for s in shares) for each in shares for fuel in each})
        elif name == WITHOUT.name:
            known = base.names_for(name)
            worst[name] = "+".join(dict.fromkeys(lost for text in values for lost in names_in(text, known)))
        else:
            worst[name] = next((value for value in values if value != values[0]), values[0])
    try:
        return base.updated(worst)
    except CaseError:
        return None
