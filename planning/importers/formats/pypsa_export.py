"""The files that PyPSA's `export_to_csv_folder` writes: components, and their series laid out as hours."""

import math
import posixpath
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import groupby

import numpy as np
import pandas as pd

from planning.files.limits import refuse, within
from planning.importers.formats.records import Record, records_of
from planning.system.folder import Folder, numbers
from planning.system.series import MOST_VALUES
from planning.text.notes import Note, assumption, warning
from planning.text.words import counted, number

MOST_HOURS = 1_000_000
COMPONENTS = ("generators", "loads", "storage_units", "stores", "lines", "transformers", "links")
#: Inputs that may change by snapshot there. Where a system holds no such series, it takes the mean.
AVERAGED = (
    "p_min_pu", "p_max_pu", "s_max_pu", "e_min_pu", "e_max_pu", "marginal_cost", "marginal_cost_quadratic",
    "stand_by_cost", "start_up_cost", "shut_down_cost", "efficiency", "efficiency_store", "efficiency_dispatch",
    "ramp_limit_up", "ramp_limit_down", "standing_loss", "inflow", "phase_shift",
)  # fmt: skip


def exports_in(folder: Folder) -> list[Folder]:
    """A case has buses and generators too, but no such file as these."""
    homes = folder.homes("network.csv", "snapshots.csv", "loads.csv", "loads-p_set.csv", "generators-p_max_pu.csv")
    marks = {"network.csv": b"pypsa_version", "generators.csv": b"p_nom", "lines.csv": b"bus0"}
    return [
        export
        for export in map(folder.inside, homes)
        if any(export.find(name) and mark in export.read(name).partition(b"\n")[0] for name, mark in marks.items())
    ]


class Export:
    """One export, in its first investment period."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        paths = map(posixpath.split, folder.readers)
        self.names = sorted(name[:-4] for home, name in paths if home == folder.home and name.endswith(".csv"))
        self.notes: list[Note] = []
        self.left_out: list[str] = []
        self.period: int | None = None
        self._read_snapshots()

    def records(self, name: str, why: str = "", needs: Sequence[str] = (), hourly: Sequence[str] = ()) -> list[Record]:
        """With no reason why it is needed, a file may be absent, unless it has series. The first column is the name.

        A figure that has a series is that series' mean, unless the caller reads it `hourly`.
        """
        if not why and name not in self.names:
            if not (series := [each for each in self.names if each.startswith(f"{name}-")]):
                return []
            why = f"{series[0]}.csv has hours for what it lists."
        sheet = self.folder.sheet(f"{name}.csv", why, needs)
        if why and not sheet.cells:
            raise refuse(sheet.file, f"this file has no rows. {why}")
        found = [replace(r, cells={**r.cells, "name": row[0]}) for r, row in zip(records_of(sheet), sheet.cells)]
        for column in AVERAGED:
            if column not in hourly and (changing := self.series(f"{name}-{column}", found)):
                found = [self.with_mean(record, column, changing.get(record.text("name"))) for record in found]
        return found

    def with_mean(self, record: Record, column: str, values: np.ndarray | None) -> Record:
        if values is None:
            return record
        if np.ptp(values):
            self.left_out.append(f"the changes in {record.file[:-4]}-{column}.csv, of which the mean is kept")
        mean = np.average(values, weights=self.weights).clip(values.min(), values.max())
        return replace(record, cells={**record.cells, column: str(mean)})

    def is_active(self, record: Record) -> bool:
        built = record.number("build_year", 0)
        in_period = self.period is None or built <= self.period < built + record.number("lifetime", math.inf)
        return record.flag("active", True) and in_period

    def _read_snapshots(self) -> None:
        has_series = any(name.partition("-")[0] in COMPONENTS and "-" in name for name in self.names)
        why = "It says which hours the series are for." if has_series else ""
        rows = self.records("snapshots", why) or [Record("snapshots.csv", 2, {})]
        self.labels = [row.text("name") for row in rows]
        kept = [place for place, row in enumerate(rows) if row.text("period") == rows[0].text("period")]
        if rows[0].text("period"):
            self.period = int(rows[0].number("period"))
        if len(kept) < len(rows):
            self.left_out.append(f"the investment periods after {self.period}")
        weights = np.array([row.number("generators", row.number("weightings", 1)) for row in rows])
        if weights[kept].min() < 0 or weights[kept].sum() <= 0:
            raise refuse("snapshots.csv", "the snapshots' weightings must be hours: none below 0, and some above.")
        within("snapshots.csv", int(weights[kept].sum()), MOST_HOURS, "hours")
        # A typical day weighs a whole number of times the hours that pass for a store, and is repeated as a day.
        ratios = weights / [max(row.number("stores", 0), 0) or math.inf for row in rows]
        repeats = np.where((ratios == ratios.round()) & (ratios <= weights), ratios, 1).clip(1).astype(int)
        self.order = np.concatenate([np.tile(list(run), count) for count, run in groupby(kept, repeats.__getitem__)])
        self.weights = (weights / repeats)[self.order]
        self.hours = max(1, round(self.weights.sum()))
        self.start = self._start([rows[place] for place in kept[:2]])
        if (weights[kept] != 1).any():
            sentence = "The {snapshots} stand for {hours}, which are assumed to follow each other in that order."
            figures = {"snapshots": counted(len(kept), "snapshot"), "hours": counted(self.hours, "hour")}
            self.notes.append(assumption("snapshots-weighted", sentence, **figures))

    def _start(self, first_two: Sequence[Record]) -> datetime:
        labels = [row.text("timestep") or row.text("snapshot") or row.text("name") for row in first_two]
        try:
            times = [datetime.fromisoformat(label if "-" in label else "").replace(tzinfo=None) for label in labels]
        except ValueError:
            year = self.period if self.period and 1000 < self.period < 9000 else date.today().year
            sentence = "The snapshots have no dates, so they are assumed to begin with {year}."
            self.notes.append(assumption("year-assumed", sentence, year=year))
            return datetime(year, 1, 1)
        if (step := (times[-1] - times[0]).total_seconds() / 3600) not in (0, 1) and (self.weights == 1).all():
            sentence = "Warning: the snapshots are {step} hours apart, but each weighs one hour, and counts as that."
            self.notes.append(warning("snapshots-unweighted", sentence, step=number(step)))
        return times[0]

    def series(self, name: str, records: Sequence[Record]) -> dict[str, np.ndarray]:
        """By snapshot, for each component that has a column. `records` are all that their own file lists."""
        if name not in self.names:
            return {}
        file = f"{name}.csv"
        frame = self.folder.frame(file).rename(columns=str.strip)
        if len(frame) != len(self.labels):
            raise refuse(file, f"it has {counted(len(frame), 'row')}, but snapshots.csv has {len(self.labels):,}.")
        within(file, self.hours * frame.shape[1], MOST_VALUES, "hourly values")
        labels = pd.Index(frame.iloc[:, 0].astype(str))
        order = self.order
        if labels.is_unique and set(labels) == set(self.labels):
            order = labels.get_indexer(pd.Index(self.labels))[order]
        if "-ramp_limit" in name:  # a blank is no limit, which is the whole capacity
            frame = frame.fillna(1)
        known = {record.text("name") for record in records}
        columns = [column for column in frame.columns[1:] if column in known or column not in ("timestep", "snapshot")]
        if strange := [column for column in columns if column not in known]:
            raise refuse(f"{name.partition('-')[0]}.csv", f"'{strange[0]}' is missing, though {file} has its hours.")
        return {column: numbers(frame, column, file)[order] for column in columns}

    def hourly(self, values: np.ndarray) -> np.ndarray:
        """A snapshot is repeated for its hours, and parts of an hour are averaged, so that the energy is kept."""
        if (self.weights == self.weights.round()).all():
            return np.repeat(values, self.weights.astype(int))
        edges = np.r_[0, self.weights.cumsum()]
        energy = np.interp(np.linspace(0, edges[-1], self.hours + 1), edges, np.r_[0, (values * self.weights).cumsum()])
        return np.asarray(np.diff(energy) * self.hours / edges[-1]).clip(values.min(), values.max())
