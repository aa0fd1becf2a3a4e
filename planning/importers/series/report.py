"""What `gridplan inspect` says of a series: a demand, prices, or output."""

from typing import Any

import numpy as np

from planning.importers.reading import HEAT, LOAD, PRICES, PROFILE, Reading
from planning.importers.series.clocks import clock_name
from planning.importers.series.headings import quantity_in
from planning.importers.series.profile_units import usual_scale
from planning.importers.series.profiles import Profiles
from planning.importers.series.time_series import SUM_OF_ALL, Series
from planning.importers.series.values import CONVERTED, MAIN_ROLE, MW
from planning.text.notes import Note, information, warning


def report(found: Series | Profiles, reading: Reading, column: str | None = None) -> dict[str, Any]:
    """`column` may pick one of several outputs."""
    if isinstance(found, Profiles):
        return _of_profiles(found, (column or "").strip().casefold())
    name, notes = found.roles[MAIN_ROLE[reading.kind]], list(found.notes)
    values = found.values(name)
    told = {"kind": PRICES if reading.kind == PRICES else LOAD} | _extent(found, name, values, notes)
    if reading.kind == PRICES:
        told |= {"lowest_price": float(np.nanmin(values)), "highest_price": float(np.nanmax(values))}
        told["mean_price"] = round(float(np.nanmean(values)), 6)
    else:
        told |= _power(found, values)
    if reading.kind == HEAT or quantity_in(name) == "heat":
        told["heat"] = True
    if reading.kind == HEAT and "load_mw" not in found.roles:
        notes.append(information("heat-alone", "'{column}' is heat, and the file has no electric load.", column=name))
    told |= {key: list(names) for key, names in (("zones", found.zones), ("areas", found.areas)) if names}
    return told | {"columns": found.offered, "notes": notes}


def _extent(series: Series, name: str, values: np.ndarray, notes: list[Note]) -> dict[str, Any]:
    if missing := int(np.isnan(values).sum()):
        sentence = "Warning: {missing} values of '{name}' are missing."
        notes.append(warning("values-missing", sentence, missing=missing, name=name))
    hours = round(float((len(values) - missing) * series.step_hours), 6)
    told = {"column": name, "hours": int(hours) if hours.is_integer() else hours}
    if series.dated:
        told |= {"first": str(series.times[0]), "last": str(series.times[-1]), "clock": clock_name(series.utc_offset)}
    return told


def _power(series: Series, values: np.ndarray) -> dict[str, Any]:
    told = {
        "peak_mw": round(float(np.nanmax(values)), 9),
        "energy_mwh": round(float(np.nansum(values) * series.step_hours), 6),
    }
    return told | {"peak_at": str(series.times[np.nanargmax(values)])} if series.dated else told


def _of_profiles(profiles: Profiles, wanted: str) -> dict[str, Any]:
    """The figures are those of the column that is wanted, or else of all the output."""
    series, (scale, doubt) = profiles.first, usual_scale(profiles, {})
    said = {note.code for note in series.notes}
    notes = [*series.notes, *(note for note in profiles.notes if note.code not in said), *profiles.night_sun()]
    names = [name for name in profiles.columns if name.casefold() == wanted] or profiles.columns
    whole = np.sum([series.values(name) for name in names], axis=0)
    told = {"kind": PROFILE} | _extent(series, names[0] if len(names) == 1 else profiles.total, whole, notes)
    if scale != MW:
        means = {name: float(np.nanmean(profiles.values(name))) * profiles.factor(scale) for name in names}
        told["capacity_factors"] = {name: round(mean, 4) for name, mean in means.items()}
        notes = [note for note in notes if note.code != CONVERTED]
    elif not np.isnan(whole).all():
        told |= _power(series, whole)
    if doubt and profiles.total == SUM_OF_ALL:  # nobody adds up per cent
        notes.append(warning("may-be-per-cent", "Warning: no value is above 100, so they may be per cent of capacity."))
    told |= {"columns": profiles.offered, "profiles": profiles.columns, "values": scale}
    if len(profiles.years) > 1:
        told["weather_years"] = list(profiles.years)
    if any(year.series is not series for year in profiles.years.values()):
        sentence = "The figures are those of the weather year '{year}'."
        notes.append(information("weather-year-shown", sentence, year=next(iter(profiles.years))))
    return told | {"notes": notes}
