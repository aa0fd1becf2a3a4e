"""What a row of units means, and the figures that are assumed by fuel where it has none."""

from collections.abc import Iterable, Mapping, Sequence

from planning.cases.fields import Row
from planning.cases.fuels import PER_MW, fuel_of, usual_figure
from planning.text.words import counted, listing, number

Figures = Mapping[tuple[str, str], float]  # by column and fuel
COST_SHAPE = ("cost_fixed", "cost_linear", "cost_quadratic", "curve_cost")


def is_thermal(unit: Row) -> bool:
    """Whether it can give its capacity in any hour: it has no profile, reservoir or store."""
    return unit.profile is None and unit.weekly_energy_mwh is None and unit.energy_mwh is None


def usable_mw(unit: Row) -> float:
    return float(unit.capacity_mw if unit.max_output_pct == 100 else unit.capacity_mw * unit.max_output_pct / 100)


def kind_of(unit: Row) -> str:
    """The kind of its fuel, such as `wind`, `sun` or `hydro`. Without a fuel, its name may tell."""
    return fuel_of(unit.fuel or unit.name).name


def described(units: Sequence[Row]) -> str:
    names = listing((f"'{unit.name}'" for unit in sorted(units, key=lambda unit: -unit.capacity_mw)), 4)
    return f"{counted(len(units), 'unit')} of {number(sum(unit.capacity_mw for unit in units))} MW ({names})"


def has_cost_shape(unit: Row) -> bool:
    return any(getattr(unit, column) is not None for column in COST_SHAPE)


def shape_cost_per_mwh(unit: Row) -> float:
    """The mean cost at full output, by its fixed, linear and quadratic costs and its curve."""
    full_mw = usable_mw(unit)
    cost = (unit.cost_linear or 0) + (unit.cost_quadratic or 0) * full_mw
    if full_mw:
        cost += (unit.cost_fixed or 0) / full_mw
    if unit.curve_cost and unit.curve_mw[-1]:
        cost += unit.curve_cost[-1] / unit.curve_mw[-1]
    return float(cost)


def _needed(unit: Row) -> Iterable[str]:
    """The columns that some study needs of this unit."""
    if not unit.capacity_mw:
        return
    if unit.energy_mwh is not None:
        yield "efficiency"
    if not is_thermal(unit):
        return
    if fuel_of(unit.fuel or "").name == "batteries":
        yield from ("energy_mwh", "efficiency")
        return
    yield from ("forced_outage_rate", "co2_per_mwh", "min_up", "min_down", "duration")
    if not unit.curve_mw:
        yield "min_mw"
    if not has_cost_shape(unit):
        yield "cost_per_mwh"
    if unit.start_costs is None:
        yield "start_cost"


def assumed_columns(unit: Row) -> list[str]:
    return [column for column in _needed(unit) if getattr(unit, column) is None]


def completed(unit: Row, columns: Iterable[str], figures: Figures, areas: Mapping[str, str | None]) -> Row:
    """With the assumed figures, and with what follows from its other cells."""
    cells = {"area": unit.area or areas.get(unit.bus)}
    for column in columns:
        figure = figures[column, unit.fuel or ""]
        cells[column] = round(figure * PER_MW[column] * usable_mw(unit), 6) if column in PER_MW else figure
    if unit.min_mw is None and unit.curve_mw:
        cells["min_mw"] = min(unit.curve_mw[0], usable_mw(unit))
    if unit.cost_per_mwh is None and has_cost_shape(unit):
        cells["cost_per_mwh"] = shape_cost_per_mwh(unit)
    return unit._replace(**cells)


def figures_for(units: Iterable[Row], stated: Figures, per_dollar: float) -> Figures:
    """Every figure that these units need: as stated, or else the usual one."""
    wanted = {(column, unit.fuel or "") for unit in units for column in assumed_columns(unit)}
    return {
        (column, fuel): stated.get((column, fuel), usual_figure(fuel, column, per_dollar))
        for column, fuel in sorted(wanted)
    }
