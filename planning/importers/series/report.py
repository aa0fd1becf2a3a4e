"""What `gridplan inspect` says of a series: a load, or output."""

from dataclasses import replace
from typing import Any

import numpy as np

from planning.files.limits import refuse
from planning.importers.series.headings import role_of
from planning.importers.series.profile_units import usual_scale
from planning.importers.series.profiles import MW, Profiles
from planning.importers.series.time_series import Series
from planning.importers.series.values import CONVERTED, TAKEN_AS_MW
from planning.text.notes import information, warning


def series_report(series: Series, column: str | None) -> dict[str, Any]:
    """`column` may also name a zone, or both: 'Load: North'."""
    zones, asked = list(series.zones), (column or "").strip().casefold()
    for zone in zones:
        if column and (asked == zone.casefold() or asked.endswith(f": {zone.casefold()}")):
            series, column = series.in_zone(zone), column.strip()[: -len(zone)].rstrip(": ") or None
            break
    name, why = series.choose(column)
    if series.zones:
        why.append(information("zone-option", "To take one zone alone, name it with --column."))
    values = series.values(name)
    known, hours = ~np.isnan(values), series.step_hours
    if not known.any():
        raise refuse(series.file, "this column has no values.", column=name)
    notes = [*series.said_of([name]), *why]
    if missing := int((~known).sum()):
        notes.append(
            warning("values-missing", "Warning: {missing} values of '{name}' are missing.", missing=missing, name=name)
        )
    lived = round(float(known.sum() * hours), 6)
    report: dict[str, Any] = {"kind": "load", "column": name, "hours": int(lived) if lived.is_integer() else lived}
    report |= {"peak_mw": float(values[known].max()), "energy_mwh": round(float(values[known].sum() * hours), 6)}
    if series.dated:
        report |= {
            "first": str(series.times[0]),
            "last": str(series.times[-1]),
            "peak_at": str(series.times[np.nanargmax(values)]),
        }
    report |= {"zones": zones} if zones else {}
    report |= {"heat": True} if role_of(name) == "heat" else {}
    return report | {"columns": list(series.columns), "notes": notes}


def profiles_report(profiles: Profiles, column: str | None) -> dict[str, Any]:
    """The figures are those of `column`, or else of all the output: the file's own sum, if it has one."""
    each = list({id(year.series): year.series for year in profiles.years.values()}.values())
    series, (scale, doubt) = each[0], usual_scale(profiles, {})
    said = {note.code for note in series.notes}
    notes = [*series.notes, *(note for note in profiles.notes if note.code not in said)]
    report: dict[str, Any] = {}
    if scale == MW:
        whole = np.sum([series.values(name) for name in profiles.columns], axis=0)
        near = 1e-3 * np.nan_to_num(whole).max()
        sums = [name for name, own in series.columns.items() if np.allclose(own, whole, 0, near, equal_nan=True)]
        name = column or (sums[-1] if sums else "Sum of all")
        report = series_report(series if column or sums else replace(series, columns={name: whole}), name)
        notes += [note for note in report["notes"] if note.code == "values-missing"]
        if len(each) > 1:
            notes.append(
                information(
                    "weather-year-shown",
                    "The figures are those of the weather year '{year}'.",
                    year=next(iter(profiles.years)),
                )
            )
        if doubt:
            notes.append(
                warning("may-be-per-cent", "Warning: no value is above 100, so they may be per cent of capacity.")
            )
    else:
        names = [series.choose(column)[0]] if column else profiles.columns
        means = {name: float(np.nanmean(profiles.values(name))) * profiles.factor(scale) for name in names}
        report["hours"] = round(len(series.times) * series.step_hours)
        report |= {"first": str(series.times[0]), "last": str(series.times[-1])} if series.dated else {}
        report["capacity_factors"] = {name: round(mean, 4) for name, mean in means.items()}
        notes = [note for note in notes if note.code not in (CONVERTED, TAKEN_AS_MW)]
    report |= {"columns": list(series.columns), "profiles": profiles.columns, "values": scale}
    report |= {"weather_years": list(profiles.years)} if len(profiles.years) > 1 else {}
    notes.append(
        information(
            "profile-use",
            "Upload it with the units and the load: a column serves the unit that it names, or else a whole fuel.",
        )
    )
    return {"kind": "profile"} | {k: v for k, v in report.items() if k not in ("kind", "notes")} | {"notes": notes}
