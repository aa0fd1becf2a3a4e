"""How a maintenance case adapts to an uploaded fleet, plan or load."""

from planning.cases import Case
from planning.cases.cells import as_text
from planning.cases.tables import Sheet
from planning.files.numerals import as_number
from planning.studies.base.uploads import FLEET, Change, FromSeries, Uploads
from planning.studies.maintenance import periods
from planning.studies.maintenance.in_force import with_upload_recorded
from planning.text.notes import information, warning
from planning.text.words import counted, listing


def adapt(change: Change) -> None:
    if "units" in change.uploaded:
        _choose_aim(change)
    if change.before and "periods" in change.uploaded:
        _warn_of_new_dates(change, change.before)
        _fit_periods(change, change.before)


def _choose_aim(change: Change) -> None:
    """Planned starts are the plan in force. A fleet with no costs has none to weigh, so it opens on an even reserve."""
    case, settings = change.before, change.settings
    sheet = change.uploaded["units"]
    units = [dict(zip(sheet.header, row)) for row in sheet.cells]
    prices = (("units", "delay_cost"), ("periods", "outage_price"), ("start_costs", "cost"))
    is_priced = any(any(change.numbers(*price)) for price in prices)
    if case and (case.settings["method"] == "given" or any(goal.name == "moves" for goal in case.goals_in_use)):
        objective = "compromise" if is_priced or settings["delay_cost"] else "level"
        settings |= {"method": "search", "use_goals": None, "objective": objective}
    if case is None:
        settings |= {"delay_cost": 0} if is_priced else {"delay_cost": 0, "objective": "level"}
    elif change.demo and not is_priced and settings["delay_cost"] == change.demo.settings["delay_cost"]:
        own = {unit.name for unit in change.demo.rows("units")}
        if sum(as_text(row.get("name")) in own for row in units) <= len(units) / 2:  # not the demo's fleet, edited
            settings |= {"delay_cost": 0, "objective": "level", "currency": ""}
    if not change.numbers("units", "planned_start"):
        return
    unplaced = [
        f"'{row.get('name')}'"
        for row in units
        if as_number(row.get("duration"), ".")
        and all(as_number(row.get(name), ".") is None for name in ("planned_start", "fixed_start"))
    ]
    settings |= {"method": "search" if unplaced else "given", "use_goals": "moves+reserve", "objective": "compromise"}
    if unplaced:
        sentence = (
            "With no planned start for {outages}, the plan cannot be scored as given. The search places the rest."
        )
        outages = f"{counted(len(unplaced), 'outage')} ({listing(unplaced, 3)})"
        change.notes.append(information("starts-lacking", sentence, outages=outages))
    else:
        sentence = "The planned starts are the plan in force, and open scored as given."
        change.notes.append(information("plan-in-force", sentence))


def _warn_of_new_dates(change: Change, case: Case) -> None:
    """Starts count from the first day, so a load that begins on another day moves every planned outage."""
    before = case.settings["first_day"]
    first_day = change.settings.get("first_day")
    planned = sum(unit.planned_start is not None or unit.fixed_start is not None for unit in case.rows("units"))
    if not planned or not before or first_day == before or "units" in change.replaced:
        return
    figures = {"before": before, "outages": counted(planned, "outage")}
    if first_day:
        sentence = (
            "Warning: the plan began on {before}, and this load begins on {first_day}. That gave other dates to "
            "{outages}, which kept their places in the year."
        )
        note = warning("plan-redated", sentence, first_day=first_day, **figures)
    else:
        sentence = (
            "Warning: the plan began on {before}, and this load has no dates. That took the dates from {outages}."
        )
        note = warning("plan-undated", sentence, **figures)
    change.notes.append(note.about("units"))


def _fit_periods(change: Change, case: Case) -> None:
    """Windows that ran to the last period still do."""
    before = len(case.rows("periods"))
    horizon = len(change.uploaded["periods"].cells)
    converted = periods.convert(change.tables, change.settings, case.settings["period_name"], before, change.uploaded)
    change.notes += converted
    units = change.tables["units"]
    if converted or isinstance(units, Sheet) or horizon == before:
        return
    if any(row["latest_end"] == before for row in units):
        change.tables["units"] = [
            row | {"latest_end": horizon} if row["latest_end"] == before else row for row in units
        ]
        sentence = "Windows that ended in the last period, {before}, now end in {horizon}."
        change.notes.append(information("windows-fitted", sentence, before=before, horizon=horizon))


UPLOADS = Uploads(
    needs={
        "units": (FLEET[0], f"{FLEET[1]} Or outages, with their start and end dates."),
        "periods": ("The load", "A year of hourly or daily load, or a peak for each week or month."),
    },
    series=FromSeries("periods", {"load_mw": "load_mw"}, ("week", "day", "month"), takes_peaks=True),
    about_units=("groups", "start_costs"),
    adapt=adapt,
    record_days=with_upload_recorded,
)
