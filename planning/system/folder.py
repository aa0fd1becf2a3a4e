"""The files of a system, from a folder, a zip file or an upload, and their CSV tables."""

import csv
import io
import os
import posixpath
import zipfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from planning.cases import CaseError
from planning.files import limits
from planning.files.limits import refuse
from planning.text.words import listing

if TYPE_CHECKING:
    import pandas as pd

MOST_FILES = 20_000
MOST_COLUMNS = 20_000


@dataclass(frozen=True)
class Folder:
    """Files by their paths within it. A path is found whatever its case, and a file is read only when asked for."""

    name: str
    readers: Mapping[str, Callable[[], bytes]]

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

    def find(self, path: str) -> str | None:
        wanted = posixpath.normpath(path.replace("\\", "/")).lower()
        return next((each for each in self.readers if each.lower() == wanted), None)

    def read(self, path: str, why: str = "") -> bytes:
        if (found := self.find(path)) is None:
            raise refuse(posixpath.normpath(path), f"this file is missing. {why}".strip())
        return self.readers[found]()

    def table(self, path: str, why: str = "", needs: Iterable[str] = (), *, text: bool = True) -> "pd.DataFrame":
        """A CSV file, with the columns that it `needs`. As text, a blank cell is an empty string."""
        import pandas as pd

        name = posixpath.basename(path)
        content = self.read(path, why)
        limits.within(name, content.partition(b"\n")[0].count(b","), MOST_COLUMNS, "columns")
        try:
            if text:
                return _text_table(name, content.decode("utf-8-sig"), needs)
            frame = pd.read_csv(io.BytesIO(content), index_col=False, low_memory=False)
        except UnicodeDecodeError:
            raise refuse(name, "this is not a CSV file in UTF-8. Export it again.") from None
        except pd.errors.EmptyDataError:
            raise refuse(name, "this file is empty.") from None
        except (pd.errors.ParserError, csv.Error):
            raise refuse(name, "its rows do not all have the same columns. Export it again.") from None
        _require(name, frame.columns, needs)
        return frame


def _text_table(name: str, text: str, needs: Iterable[str]) -> "pd.DataFrame":
    import pandas as pd

    csv.field_size_limit(limits.FILE_BYTES)  # a line's shape on the map can be one long cell
    rows = [row for row in csv.reader(io.StringIO(text, newline="")) if row]
    if not rows:
        raise refuse(name, "this file is empty.")
    header = [heading.strip() for heading in rows[0]]
    _require(name, header, needs)
    for place, row in enumerate(rows[1:], 2):
        if len(row) != len(header):
            message = f"it has {len(row)} cells under {len(header)} headings. The file may have been cut short."
            raise refuse(name, message, place)
    return pd.DataFrame(rows[1:], columns=header, dtype=object)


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
