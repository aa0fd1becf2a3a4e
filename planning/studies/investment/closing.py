"""The driver `close`: the first year with no existing unit of a fuel."""

from planning.cases.drivers import SINCE
from planning.cases.fields import Driver, Field, Figures, Rows
from planning.text.words import suggestion

USUAL_YEAR = 2035  # of pledges to close coal. The control starts on the stage that is nearest


def closing_years(text: str) -> dict[str, int]:
    """The years in 'coal:2035+oil:2040', by each fuel's name in lower case."""
    years: dict[str, int] = {}
    for part in text.split("+"):
        fuel, _, year = (piece.strip() for piece in part.rpartition(":"))
        if not fuel or not year.isdecimal() or not 0 < float(year) < 10_000:
            raise ValueError(f"'{part.strip()}' is not a fuel and a year. Write them as in coal:2035.")
        if fuel.casefold() in years:
            raise ValueError(f"'{fuel}' is named twice.")
        years[fuel.casefold()] = int(year)
    return years


def _fuels(rows: Rows) -> list[str]:
    return list(dict.fromkeys(unit.fuel for unit in rows["units"] if unit.fuel))


def _check(rows: Rows, text: str) -> None:
    known = _fuels(rows)
    for fuel in closing_years(text):
        if fuel not in map(str.casefold, known):
            raise ValueError(f"no unit has the fuel '{fuel}'. {suggestion(fuel, known)}".strip())


def _apply(figures: Figures, text: str) -> None:
    """A unit that would retire sooner still does, and one that would come later never does."""
    years = closing_years(text)
    units = []
    for unit in figures.rows["units"]:
        closed = years.get((unit.fuel or "").casefold())
        if closed is None or (unit.last_year is not None and unit.last_year < closed):
            units.append(unit)
        elif (unit.first_year or 0) < closed:
            units.append(unit._replace(last_year=closed - 1))
    figures.rows["units"] = tuple(units)


def _year(rows: Rows) -> Field:
    years = [stage.year for stage in rows["stages"]]
    meaning = "The first year with no existing unit of this fuel."
    span = (min(years), max(years) + 1, 1)
    usual = min(years, key=lambda year: abs(year - USUAL_YEAR))
    return Field("year", "Close {name} by", "number", meaning, default=float(usual), slider=span)


CLOSE = Driver(
    Field("close", "Closing", "text", "The first year with no existing unit of a fuel: coal:2035.", since=SINCE),
    _apply,
    lambda rows, settings: bool(_fuels(rows)),
    names=_fuels,
    check=_check,
    per_name=_year,
    in_words=lambda text: ", ".join(f"{fuel} closed by {year}" for fuel, year in closing_years(text).items()),
)
