"""The files of a system, from a folder, a zip file or an upload, and their CSV tables."""

import codecs
import csv
import io
import os
import posixpath
import zipfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, TypeVar

import numpy as np

from planning.cases import CaseError
from planning.cases.tables import Sheet
from planning.files import limits
from planning.files.limits import refuse
from planning.text.words import listing

if TYPE_CHECKING:
    import pandas as pd

MOST_FILES = 20_000
MOST_COLUMNS = 20_000
Parsed = TypeVar("Parsed")


@dataclass(frozen=True)
class Folder:
    """Files by their paths within it. A path is found whatever its case, and a file is read only when asked for."""

    name: str
    readers: Mapping[str, Callable[[], bytes]]
    home: str = ""  # the folder within it that a path to be found or read starts from

    @classmethod
    def at(cls, path: Path) -> "Folder":
        readers: dict[str, Callable[[], bytes]] = {}
        for home, folders, names in os.walk(path):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            for file in (Path(home, name) for name in sorted(names)):
                readers[file.relative_to(path).as_posix()] = partial(limits.read_bytes, file)
            limits.within(str(path), len(readers), MOST_FILES, "files")
        return cls(path.resolve().name, readers)

    @classmethod
    def of(cls, name: str, files: Mapping[str, bytes]) -> "Folder":
        return cls(name, {path: partial(bytes, data) for path, data in files.items() if "__MACOSX" not in path})

    @classmethod
    def zipped(cls, file: str, content: bytes) -> "Folder":
        return cls.of(posixpath.splitext(file)[0], limits.unzip(file, content))

    def homes(self, *names: str) -> list[str]:
        """The folders that hold a file of any of these names."""
        parts = map(posixpath.split, self.readers)
        return sorted({home for home, name in parts if name.lower() in names}, key=lambda home: (len(home), home))

    def inside(self, home: str) -> "Folder":
        return replace(self, home=home)

    def find(self, path: str) -> str | None:
        wanted = self._whole(path).lower()
        return next((each for each in self.readers if each.lower() == wanted), None)

    def read(self, path: str, why: str = "") -> bytes:
        if (found := self.find(path)) is None:
            raise refuse(self._whole(path), f"this file is missing. {why}".strip())
        return self.readers[found]()

    def sheet(self, path: str, why: str = "", needs: Iterable[str] = ()) -> Sheet:
        """A CSV file as text, with the columns that it `needs`."""
        name = posixpath.basename(path)
        csv.field_size_limit(limits.FILE_BYTES)  # a line's shape on the map can be one long cell
        header, *rows = self._parsed(path, why, lambda text: list(filter(None, csv.reader(text))))
        header = [heading.strip() for heading in header]
        _require(name, header, needs)
        for place, row in enumerate(rows, 2):
            if len(row) != len(header):
                message = f"it has {len(row)} cells under {len(header)} headings. The file may have been cut short."
                raise refuse(name, message, place)
        return Sheet(header, rows, name)

    def frame(self, path: str, why: str = "", needs: Iterable[str] = (), **options: Any) -> "pd.DataFrame":
        """A CSV file of numbers, with the columns that it `needs`. The options are those of `pandas.read_csv`."""
        import pandas as pd

        if pd.__version__.startswith("3.0."):  # later releases read the last digit exactly, and deprecate the option
            options["float_precision"] = "round_trip"
        frame = self._parsed(path, why, lambda text: pd.read_csv(text, index_col=False, low_memory=False, **options))
        _require(posixpath.basename(path), frame.columns, needs)
        return frame

    def _whole(self, path: str) -> str:
        return posixpath.normpath(posixpath.join(self.home, path.replace("\\", "/")))

    def _parsed(self, path: str, why: str, parse: Callable[[TextIO], Parsed]) -> Parsed:
        name = posixpath.basename(path)
        content = self.read(path, why)
        if not content.removeprefix(codecs.BOM_UTF8).strip():
            raise refuse(name, "this file is empty.")
        limits.within(name, content.partition(b"\n")[0].count(b","), MOST_COLUMNS, "columns")
        try:
            return parse(io.TextIOWrapper(io.BytesIO(content), "utf-8-sig", newline=""))
        except UnicodeDecodeError:
            raise refuse(name, "this is not a CSV file in UTF-8. Export it again.") from None
        except (ValueError, csv.Error):
            raise refuse(name, "its rows do not all have the same columns. Export it again.") from None


def _require(name: str, header: Iterable[str], needs: Iterable[str]) -> None:
    present = set(header)
    if absent := [f"'{column}'" for column in needs if column not in present]:
        raise refuse(name, f"{'these columns are' if absent[1:] else 'this column is'} missing: {listing(absent)}.")


def numbers(frame: "pd.DataFrame", column: str, file: str) -> np.ndarray:
    """A column in which every cell must be a number."""
    import pandas as pd

    values: np.ndarray = pd.to_numeric(frame[column], errors="coerce").to_numpy(float)
    if (wrong := ~np.isfinite(values)).any():
        raise refuse(posixpath.basename(file), "a number is needed here.", int(wrong.argmax()) + 2, column)
    return values


def zipped(files: Mapping[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def write_files(files: Mapping[str, bytes], path: Path, header: str) -> None:
    """As a zip file, or into a folder that is new, empty, or holds an earlier version with this `header` file."""
    if path.suffix.lower() == ".zip":
        write_file(zipped(files), path)
        return
    if path.is_dir() and any(path.iterdir()) and not (path / header).exists():
        raise CaseError(f"'{path}' holds other files, and no {header}. Choose a new or an empty folder.")
    for name, content in files.items():
        write_file(content, path / name)


def write_file(content: bytes, path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise CaseError(f"'{path}' cannot be written: {error.strerror}.") from None
