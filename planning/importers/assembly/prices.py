"""A file of prices alone, put into the hours of a cogeneration site."""

from collections.abc import Sequence
from dataclasses import replace

from planning.cases import Case, CaseError
from planning.cases.tables import Sheet
from planning.importers.assembly.imported import ImportedTable
from planning.importers.assembly.load_tables import PRICE_FIELDS, columns_for
from planning.importers.assembly.profile_tables import spans_of
from planning.importers.series import resampling
from planning.importers.series.alignment import fitted, on_clock_of
from planning.importers.series.profiles import Profiles, weather_years
from planning.importers.series.time_series import Series
from planning.text.notes import assumption, information
from planning.text.words import listing


def with_prices(tables: Sequence[ImportedTable], prices: Series, case: Case | None) -> list[ImportedTable]:
    """The prices replace those of the uploaded periods, or else of the open case's."""
    periods = next((table for table in tables if table.table == "periods"), None)
    if periods is None and case is not None:
        periods = ImportedTable("periods", replace(Sheet.of(case.records("periods")), file=prices.file), amends=True)
    if periods is None:
        raise CaseError(f"{prices.file} has prices, and the site's demand is missing. Add a file of its heat demand.")
    if set(periods.numbers("hours")) != {1}:
        raise CaseError(f"The prices of {prices.file} need periods of one hour. Upload an hourly demand with them.")
    chosen, span, notes = columns_for(prices, PRICE_FIELDS), spans_of(periods)[""], list(prices.notes)
    if span.start is None and prices.dated:
        span = replace(span, start=resampling.days_of(prices)[0], utc_offset=prices.utc_offset)
        sentence = "The demand has no dates, so it is assumed to begin with the prices, on {start}."
        notes.append(assumption("prices-start", sentence, start=span.start))
    hourly = on_clock_of(Profiles(prices.file, weather_years(prices, []), list(prices.columns)), span)
    columns = {name: fitted(hourly, column, "", span, notes).tolist() for name, column in chosen.items()}
    rows = [row | {name: own[hour] for name, own in columns.items()} for hour, row in enumerate(periods.records())]
    sources = listing(f"{name} from {column!r}" for name, column in chosen.items())
    notes.append(information("prices-taken", "{file} gives {sources}.", file=prices.file, sources=sources))
    sheet = replace(Sheet.of(rows), file=periods.sheet.file, notes=periods.sheet.notes)
    priced = replace(periods, sheet=sheet).noted([*dict.fromkeys(notes), *hourly.notes])
    return [*(table for table in tables if table is not periods), priced]
