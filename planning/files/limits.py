"""How much is read. Each limit is well above real use, and is tested before the work that it guards."""

import gzip
import io
import zipfile
import zlib
from pathlib import Path

from planning.cases import CaseError, Problem

FILE_BYTES = 50_000_000
UNPACKED_BYTES = 150_000_000
MEMBERS = 1000
ROWS = 500_000
COLUMNS = 700
CELLS = 4_000_000


def refuse(file: str, message: str, row: int | None = None, column: str = "") -> CaseError:
    return CaseError([Problem(message, row=row, column=column, file=file)])


def within(file: str, count: int, most: int, things: str) -> None:
    if count > most:
        raise refuse(file, f"this is too large: it has {count:,} {things}, and the limit is {most:,}.")


def within_cells(file: str, height: int, width: int, in_other_sheets: int = 0) -> None:
    within(file, height, ROWS, "rows")
    within(file, width, COLUMNS, "columns")
    within(file, in_other_sheets + height * width, CELLS, "cells")


def read_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise refuse(path.name, "this is not an ordinary file.")
        within(path.name, path.stat().st_size, FILE_BYTES, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise refuse(path.name, f"this file cannot be read: {error.strerror}.") from None


def unzip(file: str, content: bytes) -> dict[str, bytes]:
    """An archive's files, in memory. Nothing is ever written, so no name in it can lead anywhere."""
    within(file, content.count(b"PK\x01\x02"), MEMBERS, "files inside")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [member for member in archive.infolist() if not member.is_dir()]
            within(file, sum(member.file_size for member in members), UNPACKED_BYTES, "bytes when unpacked")
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise refuse(file, "this archive uses an unusual compression. Make it again as an ordinary zip file.")
            # Asking for the stated size, and no more, holds an archive that understates it.
            return {m.filename.replace("\\", "/"): archive.open(m).read(m.file_size + 1) for m in members}
    except CaseError:
        raise
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, ValueError, OverflowError) as error:
        raise refuse(file, f"this archive is damaged or has a password ({error}).") from None


def gunzip(file: str, content: bytes) -> bytes:
    try:
        unpacked = gzip.GzipFile(fileobj=io.BytesIO(content)).read(FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise refuse(file, f"this gzip file is damaged ({error}). Download it again.") from None
    if len(unpacked) > FILE_BYTES:
        raise refuse(file, f"this is too large: it has more than the limit of {FILE_BYTES:,} bytes when unpacked.")
    return unpacked
